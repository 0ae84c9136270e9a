import type { ReactNode } from 'react'
import type { WayToPayView } from '@/lib/billing/payments/ways'
import type { BillingProfileView } from '@/lib/billing/profile'
import { methodLabel } from '@/lib/billing/providers/labels'

/** One way; or, where they differ, each with its currencies. */
export function WaysToPay({ profile: { ways_to_pay, card } }: { profile: BillingProfileView }): ReactNode {
  const nameOf = ({ way, provider }: WayToPayView): string =>
    way === 'card' ? (card ?? 'Card, with none saved yet') : methodLabel(provider)
  const names = [...new Set(ways_to_pay.map(nameOf))]
  if (names.length === 1) return names[0]
  return names.map((name) => (
    <p key={name}>
      {ways_to_pay.flatMap((one) => (nameOf(one) === name ? [one.currency] : [])).join(', ')}: {name}
    </p>
  ))
}
