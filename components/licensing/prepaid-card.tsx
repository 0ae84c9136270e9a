import type { ReactNode } from 'react'
import { RadioGroup } from '@/components/forms/choices'
import { TextField } from '@/components/forms/fields'
import { FormDialog } from '@/components/forms/form-dialog'
import { ButtonLink } from '@/components/ui/button'
import { Card } from '@/components/ui/card'
import { getWayToPay } from '@/lib/billing/payments/ways'
import { getBillingProfile } from '@/lib/billing/profile'
import type { WayToPay } from '@/lib/licensing/collectors'
import { formatMoney } from '@/lib/pricing/money'
import type { LicenseMoneyProps } from './license-money-props'
import { adjustCreditAction, topUpAction } from './money-actions'

const DIRECTIONS = [
  { value: 'give', label: 'Give credit' },
  { value: 'take', label: 'Take credit away' },
]

const TOP_UP_WORDS: Record<WayToPay, string> = {
  card: 'You pay by card at the checkout, and the credit counts at once.',
  page: 'You pay on AirPay’s page, and the credit counts as soon as AirPay confirms it.',
  transfer: 'You get an invoice to pay by bank transfer. The credit counts once it is paid.',
}

export function PrepaidCard({ left, ...props }: LicenseMoneyProps & { left: string }): ReactNode {
  const { license, charges, side, canAct } = props
  const canChange = canAct && license.price.prepaid && license.status !== 'ended'
  return (
    <Card
      title="Prepaid credit"
      actions={
        <>
          <ButtonLink size="sm" href={`/${side}/licenses/${license.id}/credit`}>
            Credit history
          </ButtonLink>
          {canChange && side === 'admin' && <AdjustDialog {...props} />}
          {canChange && side === 'dashboard' && license.status === 'active' && <TopUpDialog {...props} />}
        </>
      }
    >
      <p className="text-muted tabular-nums">
        <span className="text-2xl font-semibold tracking-tight text-ink">{formatMoney(left, charges.currency)}</span>{' '}
        left
      </p>
      <p className="text-xs text-muted">
        Credit bought or given, less all usage so far. It pays for usage only, and a top-up counts once it is paid.
      </p>
    </Card>
  )
}

export async function TopUpDialog({ context, license }: LicenseMoneyProps): Promise<ReactNode> {
  const { tax_name, effective_tax_rate } = await getBillingProfile(context, license.customer_id)
  const { currency } = license.price
  const way = await getWayToPay(context, license.customer_id, currency)
  return (
    <FormDialog
      trigger="Top up"
      size="sm"
      variant="primary"
      title="Buy prepaid credit"
      description={TOP_UP_WORDS[way]}
      action={topUpAction.bind(null, { id: license.id, currency })}
      submit={way === 'transfer' ? 'Get the invoice' : 'Go to checkout'}
    >
      <TextField
        name="amount"
        label={`Credit in ${currency}`}
        inputMode="decimal"
        hint={Number(effective_tax_rate) > 0 && `${tax_name} at ${effective_tax_rate}% is added.`}
      />
    </FormDialog>
  )
}

function AdjustDialog({ license }: LicenseMoneyProps): ReactNode {
  const { currency } = license.price
  return (
    <FormDialog
      trigger="Adjust credit"
      size="sm"
      title="Adjust the prepaid credit"
      description="For goodwill or a correction. No invoice is made, and it counts from the next request."
      action={adjustCreditAction.bind(null, { id: license.id, currency })}
      submit="Save adjustment"
    >
      <RadioGroup name="direction" label="Change" options={DIRECTIONS} defaultValue="give" />
      <TextField name="amount" label={`Amount in ${currency}`} inputMode="decimal" />
      <TextField name="description" label="Reason" hint="The customer reads this." />
    </FormDialog>
  )
}
