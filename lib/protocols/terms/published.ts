import type { Directory } from '@/lib/gate/directory/directory'
import { coversSite, type GateSite, type Offer } from '@/lib/gate/directory/model'
import type { PublisherRow } from '@/lib/gate/directory/rows'
import { atOnce, inSlices, type Steps } from '@/lib/platform/steps'
import type { Policy } from '@/lib/policy/model'
import { isFree } from '@/lib/pricing/price'
import { type FreeUses, freeUsesOf } from './free-uses'
import { RSL_TYPE, type RslFile, writeRsl } from './rsl-file'
import { StaticFile } from './static-file'
import { tdmPolicyUrl, writeTdmPolicy, writeTdmRep } from './tdmrep'

type PublicFacts = Pick<Directory, 'offers' | 'publisher'>

/** All that one site says of its terms. Each part is worked out when it is first asked for. */
export class Published {
  readonly offers: readonly Offer[]
  readonly tdmPolicyUrl: string
  readonly #site: GateSite
  readonly #publisher: PublisherRow | null
  readonly #portalUrl: string
  #freeUses: FreeUses | undefined
  #rsl: RslFile | undefined
  #licenseXml: Promise<StaticFile> | undefined
  #tdmRep: StaticFile | undefined

  constructor(site: GateSite, { offers, publisher }: PublicFacts, portalUrl: string) {
    this.offers = offers.filter(({ terms }) => coversSite(terms, site.id))
    this.tdmPolicyUrl = tdmPolicyUrl(portalUrl, site.slug)
    this.#site = site
    this.#publisher = publisher
    this.#portalUrl = portalUrl
  }

  get freeUses(): FreeUses {
    const { engine, slug, hosts } = this.#site
    this.#freeUses ??= freeUsesOf(engine.policy, { id: slug, host: hosts[0] ?? '' })
    return this.#freeUses
  }

  get rsl(): RslFile {
    this.#rsl ??= atOnce(this.#writeRsl())
    return this.#rsl
  }

  /** Large plans take some tenths of a second, for which a gateway's readers must not wait. */
  get licenseXml(): Promise<StaticFile> {
    this.#licenseXml ??= inSlices(this.#writeRsl()).then(({ text }) => new StaticFile(RSL_TYPE, text))
    return this.#licenseXml
  }

  #writeRsl(): Steps<RslFile> {
    const { offers, freeUses } = this
    return writeRsl({ site: this.#site, offers, freeUses, publisher: this.#publisher, portalUrl: this.#portalUrl })
  }

  get tdmRep(): StaticFile {
    this.#tdmRep ??= new StaticFile('application/json', writeTdmRep(this.freeUses, this.tdmPolicyUrl))
    return this.#tdmRep
  }

  get tdmPolicy(): string {
    const mustPay = !this.offers.some(({ price }) => isFree(price))
    return writeTdmPolicy({ site: this.#site, publisher: this.#publisher, portalUrl: this.#portalUrl, mustPay })
  }
}

/**
 * Finds what a site publishes. Any change to any license replaces every `GateSite`, and few of them touch the terms,
 * so the work is kept for as long as what it was made from reads the same.
 */
export function openPublications(directory: PublicFacts, portalUrl: string): (site: GateSite) => Published {
  const bySite = new WeakMap<GateSite, Published>()
  // A site keeps its compiled policy from one load to the next.
  const byPolicy = new WeakMap<Policy, { facts: string; published: Published }>()

  return (site) => {
    const known = bySite.get(site)
    if (known) return known
    const fresh = new Published(site, directory, portalUrl)
    const facts = JSON.stringify([site.slug, site.name, site.hosts, site.protocols, directory.publisher, fresh.offers])
    const earlier = byPolicy.get(site.engine.policy)
    const published = earlier?.facts === facts ? earlier.published : fresh
    byPolicy.set(site.engine.policy, { facts, published })
    bySite.set(site, published)
    return published
  }
}
