import type { ReactNode } from 'react'
import { TextAreaField } from '@/components/forms/fields'
import { ConfirmDialog } from '@/components/forms/form-dialog'
import type { PaymentView } from '@/lib/billing/payments/schemas'
import { formatMoney } from '@/lib/pricing/money'
import { reverseAction } from './actions'
import { RefundDialog } from './refund-dialog'
import { RefundOutcomeDialog } from './refund-outcome-dialog'

export function PaymentControls({ payment }: { payment: PaymentView }): ReactNode {
  const { provider, reversal, refunds } = payment
  return (
    <>
      {provider === 'transfer' && !reversal && refunds.length === 0 && <ReverseDialog payment={payment} />}
      <RefundOutcomeDialog payment={payment} />
      <RefundDialog payment={payment} />
    </>
  )
}

function ReverseDialog({
  payment: { id, amount, currency, customer_name, invoice_number },
}: {
  payment: PaymentView
}): ReactNode {
  return (
    <ConfirmDialog
      trigger="Reverse"
      triggerLabel={`Reverse ${formatMoney(amount, currency)} from ${customer_name}`}
      size="sm"
      title="Reverse this payment?"
      consequences={[
        'This is for a transfer that was recorded by mistake, or that the bank recalled. No money moves.',
        `${invoice_number ?? 'Its invoice'} is open again, and any balance or credit that the payment gave is taken back.`,
        'The customer is told by mail. Its license answers 402 if it has not paid when the grace period ends.',
      ]}
      action={reverseAction.bind(null, id)}
      submit="Reverse payment"
    >
      <TextAreaField name="reason" label="Reason" hint="The customer reads this." />
    </ConfirmDialog>
  )
}
