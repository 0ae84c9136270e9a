import { formatCount } from '@/components/ui/format'
import { benefitsOf } from '@/lib/billing/loyalty/programme'
import type { Amounts, Programme, Tier } from '@/lib/billing/loyalty/schemas'
import { formatMoney, fromDecimal } from '@/lib/pricing/money'

/** Each currency by itself: "$2,565.00 or €40.00". Empty if there is none. */
export function amountsText(amounts: Amounts, joiner: 'and' | 'or'): string {
  return Object.entries(amounts)
    .map(([currency, amount]) => formatMoney(amount, currency))
    .join(` ${joiner} `)
}

export function minimumText(minimums: Amounts): string {
  const isAny = Object.values(minimums).every((amount) => fromDecimal(amount) === 0n)
  return isAny ? `Any payment in ${Object.keys(minimums).join(' or ')}` : amountsText(minimums, 'or')
}

export function benefitsText(tier: Tier): string {
  return benefitsOf(tier)
    .map(({ text }) => text)
    .join(', and ')
}

export function rewardRulesText({ pending_days, expiry_months }: Programme): string {
  const from = pending_days === 0 ? 'at once' : `after ${formatCount(pending_days, 'day')}`
  return `Rewards are earned when an invoice is paid, can be spent ${from}, and then last ${formatCount(expiry_months, 'month')}.`
}
