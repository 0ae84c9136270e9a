import type { ReactNode } from 'react'
import { TextField } from '@/components/forms/fields'
import { ConfirmDialog, FormDialog } from '@/components/forms/form-dialog'
import { Card } from '@/components/ui/card'
import { Description, DescriptionList } from '@/components/ui/description-list'
import { Meter } from '@/components/ui/meter'
import { formatMoney } from '@/lib/pricing/money'
import { amountForForm } from '@/lib/pricing/typed-amount'
import type { LicenseMoneyProps } from './license-money-props'
import { liftCapAction, setCapAction } from './money-actions'

/** Each side changes its own cap, and sees the other's. */
export function CapCard(props: LicenseMoneyProps): ReactNode {
  const { license, charges, side, canAct } = props
  const { id, spending_caps: caps } = license
  const { currency, usage_charges: spent, spending_cap: cap } = charges
  const [own, other] = side === 'admin' ? (['publisher', 'customer'] as const) : (['customer', 'publisher'] as const)
  const ownCap = caps[own]
  const capText = (amount: string | null): string =>
    amount === null ? 'None' : `${formatMoney(amount, currency)} a month`

  const actions = (
    <>
      {ownCap !== null && (
        <ConfirmDialog
          trigger="Lift the cap"
          size="sm"
          variant="secondary"
          submitVariant="primary"
          title="Lift your cap?"
          consequences={[
            caps[other] === null
              ? 'No cap will limit what the license’s usage costs.'
              : `The ${other}’s cap of ${capText(caps[other])} still counts.`,
          ]}
          action={liftCapAction.bind(null, id, own)}
          submit="Lift cap"
        />
      )}
      <CapDialog {...props} trigger={ownCap === null ? 'Set a cap' : 'Change the cap'} />
    </>
  )
  return (
    <Card title="Spending cap" actions={canAct && actions}>
      <div className="flex flex-col gap-2 tabular-nums">
        <p className="text-muted">
          <span className="text-2xl font-semibold tracking-tight text-ink">{formatMoney(spent, currency)}</span>{' '}
          {cap !== null && `of ${formatMoney(cap, currency)} `}spent on usage this month
        </p>
        {cap !== null && <Meter label="Cap used" value={Number(spent)} max={Number(cap)} />}
        <p className="text-xs text-muted">
          After discounts and before tax, without the base fee. The lower cap counts.
        </p>
      </div>
      <DescriptionList>
        <Description term="Your cap">{capText(ownCap)}</Description>
        <Description term={`The ${other}’s`}>{capText(caps[other])}</Description>
      </DescriptionList>
    </Card>
  )
}

export function CapDialog({ license, charges, side, trigger }: LicenseMoneyProps & { trigger: string }): ReactNode {
  const { id, spending_caps: caps } = license
  const { currency, usage_charges: spent } = charges
  const own = side === 'admin' ? 'publisher' : 'customer'
  const ownCap = caps[own]
  return (
    <FormDialog
      trigger={trigger}
      size="sm"
      title="Monthly spending cap"
      description={`It counts at once, with the ${formatMoney(spent, currency)} that this month’s usage has cost already.`}
      action={setCapAction.bind(null, { id, currency }, own)}
      submit="Save cap"
    >
      <TextField
        name="amount"
        label={`Cap in ${currency}`}
        inputMode="decimal"
        defaultValue={ownCap === null ? '' : amountForForm(ownCap)}
        hint="A request that would pass it is refused with 402. A cap of 0 allows only what costs nothing extra."
      />
    </FormDialog>
  )
}
