import type { ReactNode } from 'react'
import { TextField } from '@/components/forms/fields'
import { FormDialog } from '@/components/forms/form-dialog'
import type { LicenseMoneyProps } from '@/components/licensing/license-money-props'
import { ButtonLink } from '@/components/ui/button'
import { Card } from '@/components/ui/card'
import { formatDate } from '@/components/ui/format'
import { Subline } from '@/components/ui/table'
import { listDiscounts } from '@/lib/licensing/discounts/discounts'
import { MAX_PAGE_SIZE } from '@/lib/platform/paging'
import { applyCodeAction } from './actions'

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
          {discounts.map(({ id, name, summary, created_at, ended_at, covers_running_month }) => (
            <li key={id} className="py-2">
              <span className="font-medium">{name}</span>: {summary}
              <Subline>
                {ended_at
                  ? 'Ended. This month still has it.'
                  : `From the ${covers_running_month ? 'month that was running on' : 'first month to begin after it was added, on'} ${formatDate(created_at)} (UTC).`}
              </Subline>
            </li>
          ))}
        </ul>
      )}
    </Card>
  )
}
