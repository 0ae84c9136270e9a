import type { Contract } from '@/lib/licensing/contract'
import type { Entitlement } from '@/lib/licensing/entitlement'
import { toDecimal, toMicros } from '@/lib/pricing/money'
import { isSoldByRequest, type Price } from '@/lib/pricing/price'
import { branch, leaf } from './xml'

/** RSL has no words for limits or billing periods, and an unknown one in its own namespace would spoil the file. */
export const OWN_NAMESPACE = { 'xmlns:wl': 'urn:wayleave:rsl:1' }

/** A plan, or a license's own terms, for one path. */
export interface PricedTerms {
  slug: string
  name: string
  terms: Entitlement
  price: Price
  contract?: Contract
  /** What a request for the path costs by itself. Left out, the plan's own price. */
  requestMicros?: bigint
  isExcerpt?: boolean
  /** Whether the site lets its origin name another price for a page. */
  mayOriginPrice?: boolean
}

export function permits(uses: readonly string[]): string {
  return leaf('permits', { type: 'usage' }, uses.join(' '))
}

/** One `<license>`. Clients send it back alone, so it declares the namespace that it uses. */
export function writeLicense(plan: PricedTerms, portalUrl: string): string {
  const requestMicros = plan.requestMicros ?? toMicros(plan.price.per_request)
  return branch('license', {}, [
    permits(plan.terms.uses),
    paymentOf(plan, requestMicros, portalUrl),
    detailsOf(plan, requestMicros),
  ])
}

/** For a path that no public plan sells. Holders of private licenses find the server by it. */
export function writeLicenseByAgreement(portalUrl: string): string {
  return branch('license', {}, [permits(['all']), branch('payment', {}, [leaf('custom', {}, `${portalUrl}/`)])])
}

/** A license has room for one payment: the fee if there is one, and else the price of a request. */
function paymentOf({ terms, price, contract }: PricedTerms, requestMicros: bigint, portalUrl: string): string {
  const signUp = leaf('custom', {}, `${portalUrl}/`)
  const amount = (decimal: string): string => leaf('amount', { currency: price.currency }, decimal)
  if (toMicros(price.base) > 0n) return branch('payment', { type: 'subscription' }, [signUp, amount(price.base)])

  const hasOverage = terms.quota?.on_exceed === 'overage' && toMicros(price.overage_per_1000) > 0n
  // An amount that was only a part of the cost would mislead.
  if (hasOverage || toMicros(price.per_gb) > 0n) return branch('payment', { type: 'crawl' }, [signUp])
  if (requestMicros > 0n) {
    return branch('payment', { type: 'crawl' }, [signUp, amount(toDecimal(requestMicros, price.currency))])
  }
  return branch('payment', { type: contract?.attribution_required ? 'attribution' : 'free' }, [signUp])
}

function detailsOf(plan: PricedTerms, requestMicros: bigint): string {
  const { slug, name, terms, price, contract, isExcerpt, mayOriginPrice } = plan
  const { rate_limit, quota, delivery } = terms
  const unlessZero = (decimal: string): string | null => (toMicros(decimal) > 0n ? decimal : null)
  const charges = {
    base: unlessZero(price.base),
    'per-request': unlessZero(toDecimal(requestMicros, price.currency)),
    'per-gb': unlessZero(price.per_gb),
    'overage-per-1000': quota?.on_exceed === 'overage' ? unlessZero(price.overage_per_1000) : null,
  }
  const billing = { currency: price.currency, interval: price.interval, ...charges, prepaid: price.prepaid || null }
  const duties = {
    attribution: contract?.attribution_required ? 'required' : null,
    'retention-days': contract?.retention_days,
    'derivative-outputs': contract?.derivative_outputs_permitted === false ? 'forbidden' : null,
    sublicensing: contract?.sublicensing_permitted ? 'permitted' : null,
    watermark: delivery.watermark || null,
    bulk: delivery.bulk || null,
    'ask-first': delivery.ask_first || null,
    'origin-may-set-price': (mayOriginPrice && !isExcerpt && isSoldByRequest(price)) || null,
    'excerpt-words': isExcerpt ? delivery.excerpt_words : null,
  }
  return branch('wl:plan', { ...OWN_NAMESPACE, slug, name, ...duties }, [
    Object.values(charges).some(Boolean) ? leaf('wl:price', billing) : null,
    leaf('wl:rate-limit', { requests: rate_limit.requests, seconds: rate_limit.seconds }),
    quota && leaf('wl:quota', { 'requests-per-month': quota.requests, 'on-exceed': quota.on_exceed }),
  ])
}
