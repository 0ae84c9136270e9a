import { compileKey, compileLicense, compileOffer, type GateKey, type GateSite, type Offer } from './model'
import type { DirectoryRows, PublicRows, SiteRow } from './rows'

/** This process's copy of the sites, offers and keys. No request waits for Postgres to look one up. */
export class Directory {
  /** Empty until sites have been loaded, from Postgres or the snapshot. */
  installId = ''
  /** -1 until the licenses have been loaded. */
  revision = -1
  offers: readonly Offer[] = []

  readonly #compileSite: (row: SiteRow) => GateSite
  #sites: readonly GateSite[] = []
  #sitesByHost = new Map<string, GateSite>()
  readonly #keysByHash = new Map<string, GateKey>()
  readonly #hashesByLicense = new Map<string, string[]>()

  constructor(compileSite: (row: SiteRow) => GateSite) {
    this.#compileSite = compileSite
  }

  /** A lone site answers to any host name. */
  siteForHost(hostname: string): GateSite | undefined {
    return this.#sitesByHost.get(hostname) ?? (this.#sites.length === 1 ? this.#sites[0] : undefined)
  }

  /** With no slug, the first site. */
  siteForSlug(slug: string | null): GateSite | undefined {
    return slug === null ? this.#sites[0] : this.#sites.find((site) => site.slug === slug)
  }

  keyForHash(secretHash: string): GateKey | undefined {
    return this.#keysByHash.get(secretHash)
  }

  applyPublic({ install_id, sites, offers }: PublicRows): void {
    this.#sites = sites.map(this.#compileSite)
    this.#sitesByHost = new Map(this.#sites.flatMap((site) => site.hosts.map((host) => [host, site])))
    this.offers = offers.map(compileOffer)
    this.installId = install_id
  }

  /** `rows` has either every license, or those that changed since this copy's revision. */
  apply(rows: DirectoryRows, hasEveryLicense: boolean): void {
    this.applyPublic(rows)
    if (hasEveryLicense) {
      this.#keysByHash.clear()
      this.#hashesByLicense.clear()
    }
    for (const row of rows.licenses) {
      for (const hash of this.#hashesByLicense.get(row.id) ?? []) this.#keysByHash.delete(hash)
      const license = compileLicense(row)
      for (const key of row.keys) this.#keysByHash.set(key.secret_hash, compileKey(key, license))
      this.#hashesByLicense.set(
        row.id,
        row.keys.map((key) => key.secret_hash),
      )
    }
    this.revision = rows.revision
  }
}
