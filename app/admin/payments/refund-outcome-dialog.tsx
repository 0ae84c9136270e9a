import type { ReactNode } from 'react'
import { RadioGroup } from '@/components/forms/choices'
import { FormDialog } from '@/components/forms/form-dialog'
import { CopyText } from '@/components/ui/code'
import { Description, DescriptionList } from '@/components/ui/description-list'
import type { PaymentView } from '@/lib/billing/payments/schemas'
import { providerLabel } from '@/lib/billing/providers/labels'
import { formatMoney } from '@/lib/pricing/money'
import { refundOutcomeAction } from './actions'

const OUTCOMES = [
  { value: 'made', label: 'It was made', hint: 'It is booked, and the customer is told.' },
  { value: 'not_made', label: 'It was not made', hint: 'It counts as failed, and you can refund again.' },
]

/** Nothing, unless a refund of this payment is in doubt. */
export function RefundOutcomeDialog({ payment }: { payment: PaymentView }): ReactNode {
  const { id, provider, external_id, customer_name, currency, refunds } = payment
  const refund = refunds.find(({ is_in_doubt }) => is_in_doubt)
  if (!refund) return null
  const [label, amount] = [providerLabel(provider), formatMoney(refund.amount, currency)]
  return (
    <FormDialog
      trigger="Settle"
      triggerLabel={`Settle the refund of ${amount} to ${customer_name}`}
      size="sm"
      variant="primary"
      title={`Did ${label} refund ${amount}?`}
      description={`Its answer was lost. Look the refund up at ${label} first: if you say that it was not made and refund again, it may be paid twice. If it is still pending there, wait.`}
      action={refundOutcomeAction.bind(null, id)}
      submit="Settle refund"
    >
      <DescriptionList>
        <Description term="Refund reference">
          <CopyText value={refund.id} label="refund reference" />
        </Description>
        <Description term="Payment">
          <CopyText value={external_id ?? id} label="payment id" />
        </Description>
      </DescriptionList>
      <RadioGroup name="was_made" label={`At ${label}`} options={OUTCOMES} />
    </FormDialog>
  )
}
