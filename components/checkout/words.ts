import { START_WORDS } from '@/components/dashboard/start-words'
import type { ConfirmStep, PayStep } from '@/lib/billing/purchases/steps'
import { formatMoney } from '@/lib/pricing/money'
import { isFree } from '@/lib/pricing/price'

type Means = Pick<PayStep, 'start' | 'savedCard' | 'credit'>

/** How the license will be paid for, with whatever the account holds that would be used. */
export function paymentText({ start, savedCard, credit }: Means, currency: string): string {
  const usesCredit = credit !== null && start !== 'nothing'
  const first = usesCredit ? `Your credit of ${formatMoney(credit, currency)} is used first. ` : ''
  if (start === 'card' && savedCard) {
    return `${first}The license starts with nothing to pay now. Later invoices are charged to your ${savedCard}.`
  }
  if (start !== 'checkout') return first + START_WORDS[start]
  return `${first}You pay the first period by card on Stripe’s page, and the license starts. Later invoices are charged to that card.`
}

export function payLabel({ start, savedCard }: Means): string {
  if (start === 'checkout') return 'Pay by card'
  if (start === 'page') return 'Pay with AirPay'
  if (start === 'card' && !savedCard) return 'Save a card'
  return start === 'invoice_first' ? 'Get the invoice' : 'Start the license'
}

/** The button says so wherever pressing it can itself lead to a charge. */
export function confirmLabel({ start, needsApproval, savedCard, plan }: ConfirmStep): string {
  if (needsApproval) return 'Place the order'
  if (start === 'checkout' || start === 'page' || (start === 'card' && !savedCard)) return 'Continue to payment'
  return isFree(plan.price) ? 'Start the license' : 'Order and agree to pay'
}
