import type { RequestPrice } from '@/lib/licensing/request-price'
import { ORIGIN_PRICED } from '@/lib/pricing/charges'
import { formatMicros, type Money, toMicros } from '@/lib/pricing/money'
import { isAllByRequest, isSoldByRequest } from '@/lib/pricing/price'
import type { Facts, Scope } from './decide'
import type { GateLicense, Standing } from './directory/model'
import type { Refusal } from './refusal'

// Pure functions on what a request may be charged. A crawler that names a price never pays more than it.

/** The price that a crawler accepts: just this one, or any up to it. */
export interface PriceOffer extends Money {
  kind: 'exact' | 'max'
  /** The header that carried it, which a signature must cover. */
  header: string
}

/** What both sides have said of one request's price. */
export interface Bargain {
  offer: PriceOffer | null
  /** A price above zero is charged only if an offer accepts it. */
  asksFirst: boolean
  /** By the license's terms. */
  listed: RequestPrice
  currency: string
  /** The origin's answer may name another price, so nothing is agreed until it comes. */
  isOpen: boolean
}

export function openBargain(
  { request }: Facts,
  license: GateLicense,
  { standing, price, isExcerpt }: Scope,
  offer: PriceOffer | null,
): Bargain {
  const { segment } = standing.part
  const canAskOrigin = request.host === 'gateway' || request.host === 'portal'
  return {
    offer,
    asksFirst: (license.asksFirst || standing.terms.delivery.ask_first) && isAllByRequest(segment.price, segment.quota),
    listed: price,
    currency: license.timeline.currency,
    isOpen: request.site.protocols.allow_origin_price && canAskOrigin && !isExcerpt && isSoldByRequest(segment.price),
  }
}

/** What to reserve on admission. */
export function decideOnPrice(facts: Facts, bargain: Bargain, standing: Standing): RequestPrice | Refusal {
  const { offer, asksFirst, listed, isOpen } = bargain
  const { credential, request } = facts
  if (offer && credential?.kind === 'signature' && !credential.covered.includes(offer.header)) {
    return { code: 'invalid_request', cause: 'price_unsigned', message: `The signature must cover ${offer.header}.` }
  }
  if (offer && toMicros(standing.part.segment.price.per_gb) > 0n)
    return cannotPromise(offer, 'also pays for each GB, which is known only afterwards')
  if (!isOpen) return objectionTo(bargain, listed.micros) ?? listed
  // Many origins answer a POST as they do a GET, so it is priced alike. But it may act, so it is not sent just to ask.
  const mayAct = request.method !== 'GET' && request.method !== 'HEAD'
  const isCovered = offer?.currency === bargain.currency && offer.micros >= listed.micros
  if (mayAct && !isCovered) return objectionTo(bargain, listed.micros) ?? listed
  const mostMicros = offer?.micros ?? (asksFirst ? 0n : listed.micros)
  return mostMicros < listed.micros ? { ...listed, micros: mostMicros } : listed
}

/** `place` counts the request itself. Past the quota, one request may start a thousand that is paid for whole. */
export function decideOnOverage({ offer }: Bargain, { part }: Standing, place: number): Refusal | null {
  if (!offer || place <= (part.includedRequests ?? place) || toMicros(part.segment.price.overage_per_1000) === 0n)
    return null
  return cannotPromise(offer, 'has used its quota, and now pays for each started 1,000 requests')
}

/**
 * The price of an open bargain, given the origin's if it named one. A license that accepts no price in its requests
 * has agreed only to its terms, so the origin can lower its price but not raise it.
 */
export function decideOnOriginPrice(bargain: Bargain, named: Money | 'unreadable' | null): RequestPrice | Refusal {
  const { offer, asksFirst, listed, currency } = bargain
  const isAsked = offer !== null || asksFirst
  const micros = named !== null && named !== 'unreadable' && named.currency === currency ? named.micros : null
  if (named !== null && micros === null && isAsked) {
    const message = `The site's own server named a price that is not an amount in ${currency}.`
    return { code: 'origin_unavailable', cause: 'origin_price_unreadable', message }
  }
  const counts = micros !== null && micros !== listed.micros && (isAsked || micros < listed.micros)
  const price = counts ? { path: ORIGIN_PRICED, micros } : listed
  return objectionTo(bargain, price.micros) ?? price
}

function objectionTo({ offer, asksFirst, currency }: Bargain, micros: bigint): Refusal | null {
  if (micros === 0n || (!offer && !asksFirst)) return null
  const isAccepted = offer?.kind === 'max' ? micros <= offer.micros : micros === offer?.micros
  if (isAccepted && offer?.currency === currency) return null

  const costs = `This request costs ${formatMicros(micros, currency)}`
  const asked = { code: 'payment_required', price: { micros, currency } } as const
  if (!offer) return { ...asked, cause: 'price_missing', message: `${costs}. Ask again with a header that accepts it.` }
  const message = `${costs}, and ${offer.header} offers ${formatMicros(offer.micros, offer.currency)}.`
  return { ...asked, cause: causeOf(offer), message }
}

function cannotPromise(offer: PriceOffer, why: string): Refusal {
  const message = `Your license ${why}, so no price can be promised. Ask again without ${offer.header}.`
  return { code: 'payment_required', cause: causeOf(offer), message }
}

function causeOf({ kind }: PriceOffer): Refusal['cause'] {
  return kind === 'exact' ? 'price_differs' : 'price_too_high'
}
