import type { GateSite, Offer } from '@/lib/gate/directory/model'
import { readingsOf } from '@/lib/licensing/path-readings'
import { compileRestriction } from '@/lib/licensing/paths'
import type { Steps } from '@/lib/platform/steps'
import { yearlyFeeMicros } from '@/lib/pricing/price'
import { type FreeUses, SIGNALLED_USES, type SignalledUse } from './free-uses'
import { rslUrlsOf } from './patterns'
import { compileUrl, dropRepeats, partition, pathIn, type Region } from './regions'

/** What the gate does in one region, as far as the public may know. */
export interface RegionTerms {
  /** The best first: whole pages before excerpts, and then the cheapest. */
  sales: { offer: Offer; requestMicros: bigint; isExcerpt: boolean }[]
  /** No plan sells it, and one names it as forbidden. */
  isForbidden: boolean
  isEncrypted: boolean
  free: SignalledUse[]
  /** Those of `free` that some narrower region takes back. */
  freeInPart: SignalledUse[]
}

export interface RegionSources {
  /** The public plans to list. */
  offers: readonly Offer[]
  freeUses: FreeUses
  /** Null to say nothing of encryption. */
  encryption: Pick<GateSite, 'protocols' | 'isEncrypted'> | null
}

export function patternsOfOffer({ terms, price }: Offer): string[] {
  const priced = price.paths.map(({ path }) => path)
  return [...terms.allowed_paths, ...terms.forbidden_paths, ...terms.delivery.excerpt_paths, ...priced]
}

/** The narrowest first. Null if the patterns overlap in too many ways. */
export function* regionsOf({ offers, freeUses, encryption }: RegionSources): Steps<Region<RegionTerms>[] | null> {
  const patterns = [...offers.flatMap(patternsOfOffer), ...(encryption?.protocols.encrypted_paths ?? [])]
  const urls = yield* partition([...patterns.flatMap(rslUrlsOf), ...freeUses.regions.map(({ url }) => url)])
  if (!urls) return null
  const isForbidden = compileRestriction(offers.flatMap(({ terms }) => terms.forbidden_paths))

  function termsAt(path: string): RegionTerms {
    const readings = readingsOf(path)
    const sales = readings ? salesAt(offers, readings) : []
    const isEncrypted = readings !== null && (encryption?.isEncrypted(readings) ?? false)
    // Ciphertext is of no use without a license.
    const isClosed = isEncrypted && encryption?.protocols.encrypted_for === 'everyone'
    return {
      sales,
      isForbidden: sales.length === 0 && (readings === null || isForbidden(readings)),
      isEncrypted,
      free: isClosed ? [] : freeUses.at(path),
      freeInPart: [],
    }
  }

  const all: Region<RegionTerms>[] = []
  for (const url of urls) {
    yield
    all.push({ url, terms: termsAt(pathIn(url)) })
  }
  const kept = yield* dropRepeats(all, gistOf)
  const closedPaths = new Map(
    SIGNALLED_USES.map((use) => [
      use,
      all.filter(({ terms }) => !terms.free.includes(use)).map(({ url }) => pathIn(url)),
    ]),
  )
  for (const { url, terms } of kept) {
    yield
    terms.freeInPart = terms.free.filter((use) => closedPaths.get(use)?.some(compileUrl(url)))
  }
  return kept
}

function salesAt(offers: readonly Offer[], readings: readonly string[]): RegionTerms['sales'] {
  return offers
    .flatMap((offer) => {
      const access = offer.terms.accessTo(readings)
      return access ? [{ offer, requestMicros: offer.priceOf(readings).micros, isExcerpt: access === 'excerpt' }] : []
    })
    .sort(
      (one, other) =>
        Number(one.isExcerpt) - Number(other.isExcerpt) ||
        Number(yearlyFeeMicros(one.offer.price) - yearlyFeeMicros(other.offer.price)) ||
        Number(one.requestMicros - other.requestMicros),
    )
}

function gistOf({ sales, isForbidden, isEncrypted, free }: RegionTerms): string {
  const sold = sales.map(({ offer, requestMicros, isExcerpt }) => `${offer.slug} ${requestMicros} ${isExcerpt}`)
  return [sold, isForbidden, isEncrypted, free].join(';')
}
