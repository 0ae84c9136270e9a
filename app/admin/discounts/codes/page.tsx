import { TicketPercent } from 'lucide-react'
import type { Metadata } from 'next'
import type { ReactNode } from 'react'
import { createCodeAction } from '@/components/discounts/actions'
import { CodesTable } from '@/components/discounts/codes-table'
import { ReductionFields } from '@/components/discounts/reduction-fields'
import { CheckboxGroup } from '@/components/forms/choices'
import { FieldRow, TextField } from '@/components/forms/fields'
import { FormDialog } from '@/components/forms/form-dialog'
import { EmptyState } from '@/components/ui/empty-state'
import { List } from '@/components/ui/list'
import { readQuery, type SearchParams } from '@/components/ui/query'
import { listDiscountCodes } from '@/lib/licensing/discounts/codes'
import { listPlans } from '@/lib/licensing/plans'
import type { Context } from '@/lib/platform/context'
import { MAX_PAGE_SIZE } from '@/lib/platform/paging'
import { isFree } from '@/lib/pricing/price'
import { panelPage } from '../../panel-page'
import { DiscountsHeader } from '../discounts-header'

export const metadata: Metadata = { title: 'Discount codes' }

export default async function CodesPage({ searchParams }: { searchParams: SearchParams }): Promise<ReactNode> {
  const { context, canEdit } = await panelPage()
  return (
    <>
      <DiscountsHeader actions={canEdit && <NewCodeDialog context={context} />} />
      <List
        query={await readQuery(searchParams)}
        load={(query) => listDiscountCodes(context, query)}
        search="Search codes"
        empty={
          <EmptyState icon={TicketPercent} title="No codes yet">
            Make a code and hand it out. A lab enters it when it asks for a license, or later on the license’s page.
          </EmptyState>
        }
      >
        {(codes) => <CodesTable codes={codes} canEdit={canEdit} />}
      </List>
    </>
  )
}

async function NewCodeDialog({ context }: { context: Context }): Promise<ReactNode> {
  const { data } = await listPlans(context, { archived: false, limit: MAX_PAGE_SIZE })
  const plans = data.filter(({ price }) => !isFree(price))
  return (
    <FormDialog
      trigger="New code"
      variant="primary"
      title="New discount code"
      wide
      action={createCodeAction}
      submit="Make code"
    >
      <TextField
        name="code"
        label="Code"
        mono
        hint="Letters, digits, hyphens and underscores. Letter case does not matter."
      />
      <ReductionFields currency={plans[0]?.price.currency} />
      <FieldRow>
        <TextField
          name="max_uses"
          label="Limit on uses"
          optional
          inputMode="numeric"
          hint="Each customer can use it once."
        />
        <TextField name="expires_at" label="Last day to use it (UTC)" optional type="date" />
      </FieldRow>
      {plans.length > 0 && (
        <CheckboxGroup
          name="plans"
          label="Plans"
          hint="With none ticked it works on every plan."
          options={plans.map(({ slug, name }) => ({ value: slug, label: name }))}
        />
      )}
    </FormDialog>
  )
}
