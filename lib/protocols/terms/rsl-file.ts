import type { GateSite, Offer } from '@/lib/gate/directory/model'
import type { PublisherRow } from '@/lib/gate/directory/rows'
import type { Steps } from '@/lib/platform/steps'
import { olpUrl } from '../olp/urls'
import { type FreeUses, SIGNALLED_USES } from './free-uses'
import { EVERY_PATH } from './patterns'
import type { Region } from './regions'
import { OWN_NAMESPACE, permits, writeLicense, writeLicenseByAgreement } from './rsl-license'
import { patternsOfOffer, type RegionTerms, regionsOf } from './rsl-regions'
import { branch, leaf } from './xml'

export const RSL_TYPE = 'application/rsl+xml'
export const MAX_RSL_BYTES = 1024 * 1024
/** Bounds the work of writing the file. */
export const MAX_RSL_PATTERNS = 1200

export interface RslFacts {
  site: Pick<GateSite, 'slug' | 'protocols' | 'isEncrypted'>
  /** The site's public plans. */
  offers: readonly Offer[]
  freeUses: FreeUses
  publisher: PublisherRow | null
  portalUrl: string
}

/** Something that brings paths into the file. */
export type PathSource = Offer | 'policy' | 'encryption'

export interface RslFile {
  text: string
  regions: Region<RegionTerms>[]
  /** For want of room. */
  leftOut: PathSource[]
}

/**
 * A plan is listed whole or not at all, since half its patterns would promise what the gate refuses. Where there is
 * no room for everything, what has the most patterns goes first.
 */
export function* writeRsl(facts: RslFacts): Steps<RslFile> {
  const { site, offers, freeUses } = facts
  const weighed: { source: PathSource; weight: number }[] = [
    { source: 'encryption', weight: site.protocols.encrypted_paths.length },
    { source: 'policy', weight: freeUses.regions.length - 1 },
    ...offers.map((offer) => ({ source: offer, weight: patternsOfOffer(offer).length })),
  ]
  weighed.sort((one, other) => one.weight - other.weight)

  for (let room = MAX_RSL_PATTERNS; ; ) {
    const leftOut: PathSource[] = []
    let used = 0
    for (const { source, weight } of weighed) {
      if (used + weight > room) leftOut.push(source)
      else used += weight
    }
    const regions = yield* regionsOf({
      offers: offers.filter((offer) => !leftOut.includes(offer)),
      freeUses: leftOut.includes('policy') ? freeEverywhere(freeUses) : freeUses,
      encryption: leftOut.includes('encryption') ? null : site,
    })
    const text =
      regions &&
      (yield* writeRegions(
        regions,
        facts,
        leftOut.some((source) => typeof source === 'object'),
      ))
    if (regions && text) return { text, regions, leftOut }
    if (used === 0) throw new Error('A license.xml that names no path is too large')
    room = Math.floor(used * 0.75)
  }
}

function freeEverywhere({ regions, unreadRuleIds }: FreeUses): FreeUses {
  const uses = SIGNALLED_USES.filter((use) => regions.every(({ terms }) => terms.includes(use)))
  return { regions: [{ url: EVERY_PATH, terms: uses }], at: () => uses, unreadRuleIds }
}

/** Null if it is too large. */
function* writeRegions(regions: Region<RegionTerms>[], facts: RslFacts, hasOtherPlans: boolean): Steps<string | null> {
  const { site, publisher, portalUrl } = facts
  const server = olpUrl(portalUrl, site.slug)
  const holder = { type: 'organization', contactEmail: publisher?.contact_email, contactUrl: `${portalUrl}/` }
  const copyright = publisher && leaf('copyright', holder, publisher.name)
  const blocks: string[] = []
  let length = 0
  for (const { url, terms } of regions) {
    yield
    const licenses = licensesOnSale(terms, facts, hasOtherPlans)
    const sold = branch('content', { url, server, encrypted: terms.isEncrypted || null }, [...licenses, copyright])
    // A `server` obliges a client to get a token, so what is free has a block of its own.
    blocks.push(sold, ...(terms.free.length > 0 ? [branch('content', { url }, freeLicenses(terms))] : []))
    length += sold.length
    if (length > MAX_RSL_BYTES) return null
  }
  const root = branch('rsl', { xmlns: 'https://rslstandard.org/rsl', ...OWN_NAMESPACE, 'max-age': 1 }, blocks)
  const text = `<?xml version="1.0" encoding="UTF-8"?>\n${root}\n`
  return Buffer.byteLength(text) <= MAX_RSL_BYTES ? text : null
}

function licensesOnSale(
  { sales, isForbidden, free }: RegionTerms,
  { site, portalUrl }: RslFacts,
  hasOtherPlans: boolean,
): string[] {
  const withheld = SIGNALLED_USES.filter((use) => !free.includes(use))
  // Only ever alone in its block: a client may take a prohibition to defeat a sibling's permission.
  if (isForbidden && !hasOtherPlans && withheld.length > 0) {
    return [branch('license', {}, [leaf('prohibits', { type: 'usage' }, withheld.join(' '))])]
  }
  const mayOriginPrice = site.protocols.allow_origin_price
  const listed = sales.map(({ offer, ...forPath }) => writeLicense({ ...offer, ...forPath, mayOriginPrice }, portalUrl))
  return listed.length > 0 && !hasOtherPlans ? listed : [...listed, writeLicenseByAgreement(portalUrl)]
}

/**
 * Some clients let any free block that matches beat a narrower paid one, but they read only a block's first license.
 * So a use that is taken back further down goes in the second, behind one that may permit nothing.
 */
function freeLicenses({ free, freeInPart }: RegionTerms): string[] {
  const throughout = free.filter((use) => !freeInPart.includes(use))
  return [throughout.length > 0 ? throughout : ['wl:none'], freeInPart]
    .filter((uses) => uses.length > 0)
    .map((uses) => branch('license', {}, [permits(uses), leaf('payment', { type: 'free' })]))
}
