import type { ReactNode } from 'react'
import { RadioGroup } from '@/components/forms/choices'
import { FieldRow, TextAreaField, TextField } from '@/components/forms/fields'
import { ConfirmDialog, FormDialog } from '@/components/forms/form-dialog'
import type { InvoiceDetailView } from '@/lib/billing/invoices/schemas'
import { formatMoney } from '@/lib/pricing/money'
import { amountForForm } from '@/lib/pricing/typed-amount'
import { createCreditNoteAction, markPaidAction, voidInvoiceAction } from './actions'

interface ControlProps {
  invoice: InvoiceDetailView
}

/** What can still be done about the invoice. */
export function InvoiceControls({ invoice }: ControlProps): ReactNode {
  const { status, payments, credit_notes, creditable } = invoice
  const isOpen = status === 'open'
  return (
    <>
      {isOpen && payments.length === 0 && credit_notes.length === 0 && <VoidDialog invoice={invoice} />}
      {Number(creditable) > 0 && <CreditNoteDialog invoice={invoice} />}
      {isOpen && <MarkPaidDialog invoice={invoice} />}
    </>
  )
}

function MarkPaidDialog({ invoice: { id, number, due, currency } }: ControlProps): ReactNode {
  return (
    <FormDialog
      trigger="Mark paid"
      variant="primary"
      title={`Record a payment for ${number}`}
      description="For money that has reached your bank. The customer gets a receipt."
      action={markPaidAction.bind(null, id)}
      submit="Record payment"
    >
      <TextField
        name="amount"
        label={`Amount received (${currency})`}
        inputMode="decimal"
        defaultValue={amountForForm(due)}
        hint={`${formatMoney(due, currency)} is due. Less leaves the rest open; more goes to the customer’s balance.`}
      />
      <FieldRow>
        <TextField name="reference" label="Bank reference" optional hint="Keeps it from being recorded twice." />
        <TextField name="paid_at" type="date" label="Received on (UTC)" optional hint="Blank is today." />
      </FieldRow>
    </FormDialog>
  )
}

function VoidDialog({ invoice: { id, number, blocks_at } }: ControlProps): ReactNode {
  return (
    <ConfirmDialog
      trigger="Void"
      title={`Void ${number}?`}
      consequences={[
        'It can no longer be paid, and its reminders stop. It keeps its number.',
        'The customer is told by mail. This cannot be undone.',
      ]}
      action={voidInvoiceAction.bind(null, id)}
      submit="Void invoice"
    >
      <RadioGroup
        name="reissue"
        label="Its charges"
        defaultValue="yes"
        options={[
          { value: 'yes', label: 'Issue them again', hint: 'With a new number, and today’s addresses and tax rate.' },
          {
            value: 'no',
            label: 'Let them go',
            hint: blocks_at ? 'They are never billed.' : 'The customer does not get what it would have bought.',
          },
        ]}
      />
      <TextAreaField name="reason" label="Reason" hint="The customer reads this." />
    </ConfirmDialog>
  )
}

function CreditNoteDialog({ invoice: { id, number, kind, creditable, rewards, currency } }: ControlProps): ReactNode {
  return (
    <ConfirmDialog
      trigger="Credit note"
      variant="secondary"
      title={`Issue a credit note for ${number}?`}
      consequences={[
        'It comes off what is still due, and the rest goes to the customer’s balance. To send money back, refund the payment instead.',
        ...(Number(rewards) < 0 ? ['What rewards paid is credited last, and goes back as rewards.'] : []),
        ...(kind === 'top_up' ? ['The prepaid credit that it bought is taken back.'] : []),
        'The customer gets it by mail. This cannot be undone.',
      ]}
      action={createCreditNoteAction.bind(null, id)}
      submit="Issue credit note"
    >
      <TextField
        name="amount"
        label={`Amount, tax included (${currency})`}
        inputMode="decimal"
        defaultValue={amountForForm(creditable)}
        hint={`At most ${formatMoney(creditable, currency)}.`}
      />
      <TextAreaField name="reason" label="Reason" hint="Printed on the credit note." />
    </ConfirmDialog>
  )
}
