import { isDeepStrictEqual } from 'node:util'
import type { RangeCopy } from '@/lib/crawlers/verification/model'
import { inRanges } from '@/lib/platform/addresses'
import {
  compileKey,
  compileLicense,
  compileOffer,
  type GateKey,
  type GateLicense,
  type GateSite,
  type Offer,
} from './model'
import type { DirectoryRows, LicenseRow, PublicRows, PublisherRow, RangeRow, SiteRow, TokenKeyRow } from './rows'
import { type PolicyPreparer, prepareSite } from './site-compiler'

type SiteCompiler = (row: SiteRow, previous: GateSite | undefined) => GateSite

/** This process's copy of the sites, offers and keys. No request waits for Postgres to look one up. */
export class Directory {
  /** Empty until sites have been loaded, from Postgres or the snapshot. */
  installId = ''
  /** -1 until the licenses have been loaded. */
  revision = -1
  publisher: PublisherRow | null = null
  offers: readonly Offer[] = []
  tokenKeys: readonly TokenKeyRow[] = []

  readonly #compileSite: SiteCompiler
  readonly #prepareFor: PolicyPreparer
  #sites: readonly GateSite[] = []
  #sitesByHost = new Map<string, GateSite>()
  readonly #rangesByUrl = new Map<string, RangeCopy & { row: RangeRow }>()
  /** Each list is by the age of the license. */
  readonly #keysByName = new Map<string, GateKey[]>()
  readonly #namesByLicense = new Map<string, string[]>()
  /** Of the links that stand. */
  readonly #customerByLink = new Map<string, string>()
  /** Each list is by the age of the license. */
  readonly #licensesByCustomer = new Map<string, GateLicense[]>()

  constructor(compileSite: SiteCompiler, prepareFor: PolicyPreparer) {
    this.#compileSite = compileSite
    this.#prepareFor = prepareFor
  }

  /** A lone site answers to any host name. */
  siteForHost(hostname: string): GateSite | undefined {
    return this.#sitesByHost.get(hostname) ?? (this.#sites.length === 1 ? this.#sites[0] : undefined)
  }

  /** With no slug, the first site. */
  siteForSlug(slug: string | null): GateSite | undefined {
    return slug === null ? this.#sites[0] : this.#sites.find((site) => site.slug === slug)
  }

  siteWithId(id: string): GateSite | undefined {
    return this.#sites.find((site) => site.id === id)
  }

  /** See `KeyRow.name`. An agent's link is found by its id, and is a key to each license of its customer. */
  keysFor(names: readonly string[]): readonly GateKey[] {
    return names.length === 1 ? this.#keysNamed(names[0] ?? '') : names.flatMap((name) => this.#keysNamed(name))
  }

  hasLink(id: string): boolean {
    return this.#customerByLink.has(id)
  }

  rangeCopyOf(url: string): RangeCopy | undefined {
    return this.#rangesByUrl.get(url)
  }

  get rangeLists(): RangeRow[] {
    return [...this.#rangesByUrl.values()].map(({ row }) => row)
  }

  /** Does the slow part of applying `rows` beforehand, and changes nothing. */
  async prepare({ sites }: PublicRows): Promise<void> {
    // With no site yet, there is nobody to serve meanwhile.
    if (!this.installId) return
    for (const row of sites) await prepareSite(row, this.siteWithId(row.id), this.#prepareFor)
  }

  applyPublic({ install_id, publisher, sites, offers, range_lists }: PublicRows): void {
    for (const row of range_lists) {
      // Most refreshes find the list as it was.
      const known = this.#rangesByUrl.get(row.url)
      const contains = known && isDeepStrictEqual(known.row.ranges, row.ranges) ? known.contains : inRanges(row.ranges)
      this.#rangesByUrl.set(row.url, { row, contains, fetchedAtMs: row.fetched_at_ms })
    }
    const previous = new Map(this.#sites.map((site) => [site.id, site]))
    this.#sites = sites.map((row) => this.#compileSite(row, previous.get(row.id)))
    this.#sitesByHost = new Map(this.#sites.flatMap((site) => site.hosts.map((host) => [host, site])))
    this.offers = offers.map(compileOffer)
    this.publisher = publisher
    this.installId = install_id
  }

  /** `rows` has either every license and list, or those that changed since this copy's revision. */
  apply(rows: DirectoryRows, isWhole: boolean): void {
    if (isWhole) {
      this.#rangesByUrl.clear()
      this.#keysByName.clear()
      this.#namesByLicense.clear()
      this.#customerByLink.clear()
      this.#licensesByCustomer.clear()
    }
    this.applyPublic(rows)
    for (const row of rows.licenses) this.#replaceLicense(row)
    for (const { id, customer_id, is_ended } of rows.links) {
      if (is_ended) this.#customerByLink.delete(id)
      else this.#customerByLink.set(id, customer_id)
    }
    this.tokenKeys = rows.token_keys
    this.revision = rows.revision
  }

  /** A key called `id` to each of the customer's licenses, for someone who is known to act for it. */
  keysOfCustomer(customerId: string, id: string): GateKey[] {
    const licenses = this.#licensesByCustomer.get(customerId) ?? []
    return licenses.map((license) => ({
      id,
      license,
      jwk: null,
      siteId: null,
      allowsAddress: null,
      expiresAtMs: null,
      isRevoked: false,
    }))
  }

  #keysNamed(name: string): readonly GateKey[] {
    return this.#keysByName.get(name) ?? this.keysOfCustomer(this.#customerByLink.get(name) ?? '', name)
  }

  #replaceLicense(row: LicenseRow): void {
    for (const name of this.#namesByLicense.get(row.id) ?? []) {
      const others = this.keysFor([name]).filter((key) => key.license.id !== row.id)
      if (others.length > 0) this.#keysByName.set(name, others)
      else this.#keysByName.delete(name)
    }
    const license = compileLicense(row)
    const siblings = this.#licensesByCustomer.get(row.customer_id)?.filter(({ id }) => id !== row.id) ?? []
    this.#licensesByCustomer.set(
      row.customer_id,
      [...siblings, license].toSorted((one, other) => (one.id < other.id ? -1 : 1)),
    )
    for (const key of row.keys) {
      const keys = [...this.keysFor([key.name]), compileKey(key, license)]
      this.#keysByName.set(
        key.name,
        keys.toSorted((one, other) => (one.license.id < other.license.id ? -1 : 1)),
      )
    }
    this.#namesByLicense.set(
      row.id,
      row.keys.map((key) => key.name),
    )
  }
}
