import { Plus } from 'lucide-react'
import type { ReactNode } from 'react'
import { SelectField, TextAreaField } from '@/components/forms/fields'
import { FormDialog } from '@/components/forms/form-dialog'
import { ANSWER_DAYS } from '@/lib/contracts/terms'
import { listLicenses } from '@/lib/licensing/licenses'
import type { Context } from '@/lib/platform/context'
import { MAX_PAGE_SIZE } from '@/lib/platform/paging'
import { openAuditAction } from './actions'

/** With a `licenseId`, it offers that license alone. */
export async function OpenAuditDialog({
  context,
  licenseId = '',
}: {
  context: Context
  licenseId?: string
}): Promise<ReactNode> {
  const search = /^\w{1,64}$/.test(licenseId) ? licenseId : undefined
  const lists = await Promise.all(
    ['active', 'suspended'].map((status) => listLicenses(context, { status, search, limit: MAX_PAGE_SIZE })),
  )
  const options = lists
    .flatMap(({ data }) => data)
    .map(({ id, customer_name, plan_name }) => ({ value: id, label: `${customer_name} · ${plan_name}` }))
    .toSorted((one, other) => one.label.localeCompare(other.label))
  if (options.length === 0) return null
  return (
    <FormDialog
      trigger={
        <>
          <Plus />
          Open an audit
        </>
      }
      variant="primary"
      title="Open an audit"
      description={`The lab is told by mail, and has ${ANSWER_DAYS} days to answer for each of its terms.`}
      action={openAuditAction}
      submit="Open audit"
    >
      <SelectField
        name="license_id"
        label="License"
        options={options.length === 1 ? options : [{ value: '', label: 'Choose a license' }, ...options]}
        hint={
          lists.some(({ next_cursor }) => next_cursor) &&
          'Not listed? Find it under Licenses, and follow its link to audits.'
        }
      />
      <TextAreaField name="note" label="Note" optional hint="The lab reads this, by mail and in its dashboard." />
    </FormDialog>
  )
}
