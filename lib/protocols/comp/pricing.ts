import type { Contract } from '@/lib/licensing/contract'
import type { Entitlement } from '@/lib/licensing/entitlement'
import { toMicros } from '@/lib/pricing/money'
import { describePrice, type Price } from '@/lib/pricing/price'
import { PRICE_TYPES, USE_BY_OWN_LICENSE } from './codes'

/** What a license or a plan gives, and for what. */
export interface Deal {
  slug: string
  name: string
  terms: Entitlement
  price: Price
  contract: Contract
}

export interface Pricing {
  ause: number
  pricetype: number
  unitprice: number | undefined
  cur: string
  /** What `unitprice` buys. */
  unit: string | undefined
}

/** CoMP has room for one amount. A price of several parts is "other", with its main part as that amount. */
export function pricingOf({ price, terms }: Deal): Pricing {
  const costs = (amount: string): boolean => toMicros(amount) > 0n
  const parts = [
    { unit: price.interval, amount: price.base, type: PRICE_TYPES.flat },
    { unit: 'request', amount: price.per_request, type: PRICE_TYPES.perUse },
    { unit: 'gb', amount: price.per_gb, type: PRICE_TYPES.other },
    {
      unit: '1000_requests_over_quota',
      amount: terms.quota?.on_exceed === 'overage' ? price.overage_per_1000 : '0',
      type: PRICE_TYPES.other,
    },
  ].filter(({ amount }) => costs(amount))
  const [main = { unit: price.interval, amount: '0', type: PRICE_TYPES.flat }] = parts
  const variesByPath = price.paths.some(({ per_request }) => toMicros(per_request) !== toMicros(price.per_request))
  const hasAmount = !variesByPath || costs(price.base)
  return {
    ause: USE_BY_OWN_LICENSE,
    pricetype: parts.length > 1 || variesByPath ? PRICE_TYPES.other : main.type,
    unitprice: hasAmount ? Number(main.amount) : undefined,
    cur: price.currency,
    unit: hasAmount ? main.unit : undefined,
  }
}

/** The same exactly, in the API's spelling. */
export function termsOf({ slug, name, terms, price, contract }: Deal): object {
  const { uses, rate_limit, quota } = terms
  const price_text = describePrice(price).join(', plus ') || 'Free'
  return { plan: slug, plan_name: name, uses, price, price_text, rate_limit, quota, contract }
}
