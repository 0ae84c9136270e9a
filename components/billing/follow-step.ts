import type { Success } from '@/components/forms/result'
import type { NextStep } from '@/lib/billing/payments/paying'

/** What a server action answers with to send the browser where the step leads. `message` is shown within the portal. */
export function followStep({ next, url }: NextStep, message?: string): Success {
  if (next === 'checkout' || next === 'cards') return { leaveFor: url }
  return { message, goTo: new URL(url).pathname }
}
