import type { ReactNode } from 'react'
import { IdentityFacts, IdentityFields } from '@/components/billing/identity-fields'
import { WaysToPay } from '@/components/billing/ways-to-pay'
import { CheckboxField } from '@/components/forms/choices'
import { TextField } from '@/components/forms/fields'
import { FormDialog } from '@/components/forms/form-dialog'
import { Card } from '@/components/ui/card'
import { Description, DescriptionList } from '@/components/ui/description-list'
import { Subline } from '@/components/ui/table'
import type { BillingProfileView } from '@/lib/billing/profile'
import { saveCustomerBillingAction } from './billing-actions'

interface BillingProps {
  profile: BillingProfileView
  name: string
  /** Whether this install takes anything but transfers. */
  hasProvider: boolean
}

export function BillingCard({ canEdit, ...props }: BillingProps & { canEdit: boolean }): ReactNode {
  const { profile, name } = props
  return (
    <Card title="Billing details" actions={canEdit && <BillingDialog {...props} />}>
      <DescriptionList>
        <IdentityFacts identity={profile} name={name} />
        <Description term="Tax">
          {profile.tax_name} at {profile.effective_tax_rate}%{profile.tax_rate === null && ', your default'}
          <Subline>{profile.tax_note}</Subline>
        </Description>
        <Description term="Pays by">
          <WaysToPay profile={profile} />
        </Description>
      </DescriptionList>
    </Card>
  )
}

function BillingDialog({ profile, name, hasProvider }: BillingProps): ReactNode {
  return (
    <FormDialog
      trigger="Edit"
      triggerLabel="Edit billing details"
      size="sm"
      title="Billing details"
      description="They count from the next invoice. To correct an unpaid one, void it and issue it again."
      action={saveCustomerBillingAction.bind(null, profile.customer_id, hasProvider)}
      submit="Save details"
    >
      <IdentityFields identity={profile} name={name} />
      <TextField
        name="tax_rate"
        label="Tax rate (%)"
        optional
        inputMode="decimal"
        defaultValue={profile.tax_rate ?? ''}
        hint="Blank takes your default. 0 charges no tax."
      />
      <TextField
        name="tax_note"
        label="Tax note"
        optional
        defaultValue={profile.tax_note}
        hint="Printed under the totals, such as a reverse-charge statement."
      />
      {hasProvider && (
        <CheckboxField
          name="pays_by_transfer"
          label="Pays by bank transfer"
          defaultChecked={profile.pays_by_transfer}
          hint="It no longer pays online, and you mark its invoices paid."
        />
      )}
    </FormDialog>
  )
}
