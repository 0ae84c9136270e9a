import type { ReactNode } from 'react'
import { CheckboxField } from '@/components/forms/choices'
import { TextAreaField, TextField } from '@/components/forms/fields'
import { ConfirmDialog } from '@/components/forms/form-dialog'
import type { PaymentView } from '@/lib/billing/payments/schemas'
import { providerLabel } from '@/lib/billing/providers/labels'
import { formatMoney } from '@/lib/pricing/money'
import { amountForForm } from '@/lib/pricing/typed-amount'
import { refundAction } from './actions'

/** Nothing, once all of the payment has gone back, or while a refund is in doubt. */
export function RefundDialog({ payment }: { payment: PaymentView }): ReactNode {
  const { id, provider, customer_name, invoice_number, amount, refundable, currency } = payment
  if (Number(refundable) === 0 || payment.refunds.some(({ is_in_doubt }) => is_in_doubt)) return null
  const isTransfer = provider === 'transfer'
  return (
    <ConfirmDialog
      trigger="Refund"
      triggerLabel={`Refund ${formatMoney(amount, currency)} to ${customer_name}`}
      size="sm"
      title={`Refund ${customer_name}?`}
      consequences={[
        isTransfer
          ? 'This only records the refund. Send the money from your bank yourself.'
          : `${providerLabel(provider)} sends the money back the way it came.`,
        invoice_number
          ? `An overpayment goes back first. For the rest, ${invoice_number} gets a credit note.`
          : 'It comes out of the customer’s balance.',
        'The license goes on, and the customer is told by mail. This cannot be undone.',
      ]}
      action={refundAction.bind(null, id)}
      submit={isTransfer ? 'Record refund' : 'Send refund'}
    >
      <TextField
        name="amount"
        label={`Amount (${currency})`}
        inputMode="decimal"
        defaultValue={amountForForm(refundable)}
        hint={`At most ${formatMoney(refundable, currency)}.`}
      />
      <TextAreaField name="reason" label="Reason" hint="The customer reads this." />
      {invoice_number && (
        <CheckboxField
          name="from_balance"
          label="Take it from the customer’s balance"
          hint="Pays out credit that it has already, with no new credit note."
        />
      )}
    </ConfirmDialog>
  )
}
