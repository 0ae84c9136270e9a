import type { ChargeTerms, DiscountTerms, MonthWorkings } from '@/lib/billing/workings'
import { type Rate, sumCounts } from './tally'

// The arithmetic of wayleave.statement/v1. It does not call lib/pricing: that may change, and a statement must verify
// for ever. It also makes sealing a second opinion on every invoice. Amounts are in millionths.

const MILLION = 1_000_000n
const BYTES_PER_GB = 1_000_000_000n

export interface Due {
  key: string
  kind: string
  /** Null where it is not a count of anything. */
  quantity: number | null
  unit: bigint | null
  amount: bigint
}

export function micros(decimal: string): bigint {
  const [whole = '', fraction = ''] = decimal.split('.')
  return BigInt(whole + fraction.padEnd(6, '0'))
}

export function sum(amounts: readonly bigint[]): bigint {
  return amounts.reduce((total, amount) => total + amount, 0n)
}

/** For a currency whose minor unit has this many decimals. */
export class Arithmetic {
  readonly #decimals: number

  constructor(decimals: number) {
    this.#decimals = decimals
  }

  /** To the minor unit, with a half going away from zero. */
  round(amount: bigint, divisor = 1n): bigint {
    if (amount < 0n) return -this.round(-amount, divisor)
    const unit = 10n ** BigInt(6 - this.#decimals)
    return ((2n * amount + divisor * unit) / (2n * divisor * unit)) * unit
  }

  percentOf(amount: bigint, percent: string): bigint {
    return this.round(amount * micros(percent), 100n * MILLION)
  }

  print(amount: bigint): string {
    if (amount < 0n) return `-${this.print(-amount)}`
    const fraction = String(amount % MILLION)
      .padStart(6, '0')
      .replace(/0+$/, '')
      .padEnd(this.#decimals, '0')
    return `${amount / MILLION}${fraction && `.${fraction}`}`
  }

  /** What the month costs in all, with what earlier invoices billed. */
  priceMonth({ charges, discounts }: MonthWorkings, rates: readonly Rate[]): Due[] {
    const priced = charges.map((charge) => ({ planId: charge.plan_id, due: this.#charge(charge, rates) }))
    const left = priced.map(({ planId, due }) => ({ planId, amount: due.amount }))
    return [...priced.map(({ due }) => due), ...discounts.map((discount) => this.#discount(discount, left))]
  }

  #charge(charge: ChargeTerms, rates: readonly Rate[]): Due {
    const { key, kind } = charge
    const unit = micros(charge.unit_price)
    if (charge.kind === 'waived') return { key, kind: 'base', quantity: null, unit: null, amount: unit }
    if (charge.kind === 'base') {
      const amount = this.round(unit * BigInt(charge.covered_ms), BigInt(charge.whole_ms))
      return { key, kind, quantity: null, unit, amount }
    }
    const own = rates.filter((rate) => counts(charge, rate))
    const counted = sumCounts(own)
    let quantity = charge.billed_before + (charge.kind === 'bytes' ? counted.bytes : counted.requests)
    if (charge.kind === 'summed') {
      const prices = sum(own.map(({ requests, price }) => BigInt(requests) * micros(price)))
      return { key, kind: 'requests', quantity, unit: null, amount: this.round(micros(charge.sum_before) + prices) }
    }
    if (charge.kind === 'included') quantity = Math.min(quantity, charge.quota)
    if (charge.kind === 'overage') quantity = Math.ceil(Math.max(0, quantity - charge.quota) / 1000)
    return {
      key,
      kind,
      quantity,
      unit,
      amount: this.round(BigInt(quantity) * unit, kind === 'bytes' ? BYTES_PER_GB : 1n),
    }
  }

  /** Takes itself off `left`, in proportion, so that the next discount works on the rest. */
  #discount({ key, percent, amount, plan_ids }: DiscountTerms, left: { planId: string; amount: bigint }[]): Due {
    const covered = left.filter((one) => one.amount > 0n && (plan_ids.length === 0 || plan_ids.includes(one.planId)))
    let base = sum(covered.map((one) => one.amount))
    const wanted = percent === null ? this.round(micros(amount ?? '0')) : this.percentOf(base, percent)
    const off = wanted < base ? wanted : base
    let rest = off
    for (const charge of covered) {
      const share = this.round(rest * charge.amount, base)
      rest -= share
      base -= charge.amount
      charge.amount -= share
    }
    return { key, kind: 'discount', quantity: null, unit: null, amount: -off }
  }
}

/** Whether the charge is for these events. */
export function counts(charge: ChargeTerms, rate: Rate): boolean {
  if (!('periods' in charge) || !charge.periods.includes(rate.period)) return false
  if (charge.kind === 'summed') return charge.priced_path === rate.priced_path
  if (charge.kind !== 'requests') return true
  return charge.priced_path === rate.priced_path && micros(charge.unit_price) === micros(rate.price)
}
