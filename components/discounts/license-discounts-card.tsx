import type { ReactNode } from 'react'
import { TextField } from '@/components/forms/fields'
import { FormDialog } from '@/components/forms/form-dialog'
import type { LicenseMoneyProps } from '@/components/licensing/license-money-props'
import { ButtonLink } from '@/components/ui/button'
import { Card } from '@/components/ui/card'
import { formatDate, formatTime } from '@/components/ui/format'
import { Subline } from '@/components/ui/table'
import { type DiscountView, listDiscounts } from '@/lib/licensing/discounts/discounts'
import { MAX_PAGE_SIZE } from '@/lib/platform/paging'
import { periodAt } from '@/lib/pricing/periods'
import { applyCodeAction } from './actions'

function timingOf(
  { created_at, ended_at, covers_running_month }: DiscountView,
  startedAt: string | null,
  nowMs: number,
): string {
  if (!startedAt) return 'Counts from the first month.'
  if (ended_at) return 'Ended. This month still has it.'
  const month = periodAt(Date.parse(startedAt), nowMs)
  return covers_running_month || Date.parse(created_at) <= month.startMs
    ? `Counts this month. Added on ${formatDate(created_at)} (UTC).`
    : `Counts from ${formatTime(new Date(month.endMs))}.`
}

/** The discounts that count in the license's running month, or will in a later one. */
export async function LicenseDiscountsCard({
  context,
  license,
  charges,
  side,
  canAct,
}: LicenseMoneyProps): Promise<ReactNode> {
  const { data } = await listDiscounts(context, { customer_id: license.customer_id, limit: MAX_PAGE_SIZE })
  const discounts = data.filter(({ id }) => charges.discount_ids.includes(id))
  const from = license.started_at ? 'next' : 'first'
  return (
    <Card
      title="Discounts"
      actions={
        side === 'admin' ? (
          <ButtonLink size="sm" href={`/admin/discounts?customer_id=${license.customer_id}`}>
            The customer’s discounts
          </ButtonLink>
        ) : (
          canAct && (
            <FormDialog
              trigger="Use a code"
              size="sm"
              title="Use a discount code"
              description={`It counts from the license’s ${from} month, in place of any code that you used on it before.`}
              action={applyCodeAction.bind(null, license.id)}
              submit="Use code"
            >
              <TextField name="code" label="Discount code" mono />
            </FormDialog>
          )
        )
      }
    >
      {discounts.length === 0 ? (
        <p className="text-muted">This license has no discount.</p>
      ) : (
        <ul className="-my-2 divide-y">
          {discounts.map((discount) => (
            <li key={discount.id} className="py-2">
              <span className="font-medium">{discount.name}</span>: {discount.summary}
              <Subline>{timingOf(discount, license.started_at, context.now())}</Subline>
            </li>
          ))}
        </ul>
      )}
    </Card>
  )
}
