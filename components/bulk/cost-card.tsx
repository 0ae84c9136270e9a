import type { ReactNode } from 'react'
import { ActionButton } from '@/components/forms/action-button'
import { TextField } from '@/components/forms/fields'
import { Form } from '@/components/forms/form'
import { Badge } from '@/components/ui/badge'
import { Callout } from '@/components/ui/callout'
import { Card } from '@/components/ui/card'
import { Description, DescriptionList } from '@/components/ui/description-list'
import { formatCount, formatNumber } from '@/components/ui/format'
import { Table } from '@/components/ui/table'
import type { CostView, DeliveryView } from '@/lib/bulk/schemas'
import { formatMoney } from '@/lib/pricing/money'
import { acceptAction, orderAgainAction } from './actions'

const LIMITS = { quota: 'the quota', cap: 'the spending cap', credit: 'the prepaid credit' }

interface CostCardProps {
  delivery: DeliveryView
  cost: CostView
  isBuyer: boolean
}

export function CostCard({ delivery, cost, isBuyer }: CostCardProps): ReactNode {
  const { id, currency, max_cost } = delivery
  const money = (amount: string): string => formatMoney(amount, currency)
  const isOpen = cost.new_posts > 0
  return (
    <Card
      title="Cost"
      description="What the whole delivery adds to the license’s bill, after discounts and before tax. A file is billed when it is first downloaded."
      actions={
        isOpen && (
          <Badge tone={cost.is_accepted ? 'success' : 'warning'}>
            {cost.is_accepted ? 'Accepted' : 'Not accepted'}
          </Badge>
        )
      }
    >
      <Misfit {...{ delivery, cost, isBuyer }} />
      {cost.lines.length > 0 && (
        <div className="-mx-4 border-y sm:-mx-5">
          <Table
            narrow
            label="Cost"
            rows={cost.lines.map((line, place) => ({ ...line, place }))}
            rowKey={({ place }) => String(place)}
            columns={[
              { header: 'Item', cell: ({ description }) => <span className="wrap-anywhere">{description}</span> },
              { header: 'Quantity', kind: 'number', cell: ({ quantity }) => (quantity ? formatNumber(quantity) : '—') },
              { header: 'Amount', kind: 'number', cell: ({ amount }) => money(amount) },
            ]}
          />
        </div>
      )}
      <DescriptionList>
        <Description term="Total">
          <strong className="font-semibold tabular-nums">{money(cost.total)}</strong>
        </Description>
        <Description term="Still to be billed">{formatCount(cost.new_posts, 'post')}</Description>
        {max_cost !== null && <Description term="Accepted">Up to {money(max_cost)}</Description>}
        {cost.quota_left !== null && (
          <Description term="Left of the quota">{formatCount(cost.quota_left, 'request')}</Description>
        )}
        {cost.cap_left !== null && <Description term="Left of the cap">{money(cost.cap_left)}</Description>}
        {cost.credit_left !== null && <Description term="Left of the credit">{money(cost.credit_left)}</Description>}
      </DescriptionList>
      {isBuyer && !cost.is_accepted && (
        <Form action={acceptAction.bind(null, id, currency)} submit="Accept the cost">
          <TextField
            name="max_cost"
            label={`Pay at most (${currency})`}
            inputMode="decimal"
            defaultValue={cost.total}
            hint="A file that would take the delivery past this is refused."
          />
        </Form>
      )}
    </Card>
  )
}

function Misfit({ delivery, cost: { limited_by, posts_that_fit }, isBuyer }: CostCardProps): ReactNode {
  if (!limited_by) return null
  const { license_id, since, site, posts } = delivery
  const order = { license_id, since, site, max_posts: posts_that_fit }
  const action = isBuyer && posts_that_fit > 0 && (
    <ActionButton action={orderAgainAction.bind(null, order)}>Order what fits</ActionButton>
  )
  return (
    <Callout tone="warning" title={`It does not fit in what is left of ${LIMITS[limited_by]}`} action={action}>
      {formatNumber(posts_that_fit)} of its {formatCount(posts, 'post')} would fit. The rest can follow later, from the
      cursor.
    </Callout>
  )
}
