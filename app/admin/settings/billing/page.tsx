import type { Metadata } from 'next'
import type { ReactNode } from 'react'
import { IdentityFacts, IdentityFields, TextOrUnset } from '@/components/billing/identity-fields'
import { FieldRow, TextAreaField, TextField } from '@/components/forms/fields'
import { Form } from '@/components/forms/form'
import { FormSection } from '@/components/forms/form-section'
import { loadBrand } from '@/components/shell/load-brand'
import { Card } from '@/components/ui/card'
import { Description, DescriptionList } from '@/components/ui/description-list'
import { formatCount } from '@/components/ui/format'
import { type BillingSettingsView, getBillingSettings } from '@/lib/billing/settings'
import { panelPage } from '../../panel-page'
import { saveBillingSettingsAction } from './actions'

export const metadata: Metadata = { title: 'Billing settings' }

interface SettingsProps {
  settings: BillingSettingsView
  publisherName: string
}

export default async function BillingSettingsPage(): Promise<ReactNode> {
  const { context, canEdit } = await panelPage()
  const props = { settings: await getBillingSettings(context), publisherName: (await loadBrand()).name }
  return canEdit ? <SettingsForm {...props} /> : <SettingsFacts {...props} />
}

function SettingsForm({ settings, publisherName }: SettingsProps): ReactNode {
  return (
    <Form action={saveBillingSettingsAction} submit="Save billing settings">
      <FormSection title="You, on invoices" description="An invoice keeps what these said on the day it was issued.">
        <IdentityFields identity={settings} name={publisherName} />
      </FormSection>
      <FormSection title="Tax" description="Added to every price. A customer’s page can give it a rate of its own.">
        <FieldRow>
          <TextField
            name="tax_name"
            label="Name of the tax"
            defaultValue={settings.tax_name}
            hint="Such as VAT or GST."
          />
          <TextField
            name="default_tax_rate"
            label="Default rate (%)"
            inputMode="decimal"
            defaultValue={settings.default_tax_rate}
          />
        </FieldRow>
      </FormSection>
      <FormSection title="Getting paid" description="Reminders are mailed before and after the due date.">
        <TextAreaField
          name="bank_instructions"
          label="Bank instructions"
          optional
          rows={4}
          defaultValue={settings.bank_instructions}
          hint="One fact to a line, such as “IBAN: …”. Each line gets a copy button on the lab’s page."
        />
        <FieldRow>
          <TextField
            name="payment_days"
            label="Days to pay"
            inputMode="numeric"
            defaultValue={settings.payment_days}
            hint="An invoice that is charged to a card is due at once."
          />
          <TextField
            name="grace_days"
            label="Days of grace"
            inputMode="numeric"
            defaultValue={settings.grace_days}
            hint="From the due date until the license’s keys get 402."
          />
        </FieldRow>
      </FormSection>
      <FormSection
        title="Numbers and small print"
        description="Numbers have no gaps, and go on when the prefix changes."
      >
        <TextField
          name="invoice_prefix"
          label="Prefix of invoice numbers"
          mono
          defaultValue={settings.invoice_prefix}
          hint="INV gives INV-00001."
        />
        <TextAreaField name="invoice_footer" label="Footer" optional defaultValue={settings.invoice_footer} />
      </FormSection>
    </Form>
  )
}

function SettingsFacts({ settings, publisherName }: SettingsProps): ReactNode {
  return (
    <Card title="On invoices">
      <DescriptionList>
        <IdentityFacts identity={settings} name={publisherName} />
        <Description term="Default tax">
          {settings.tax_name} at {settings.default_tax_rate}%
        </Description>
        <Description term="Bank instructions">
          <TextOrUnset text={settings.bank_instructions} />
        </Description>
        <Description term="Time to pay">{formatCount(settings.payment_days, 'day')}</Description>
        <Description term="Grace period">{formatCount(settings.grace_days, 'day')}</Description>
        <Description term="Prefix of numbers">{settings.invoice_prefix}</Description>
        <Description term="Footer">
          <TextOrUnset text={settings.invoice_footer} />
        </Description>
      </DescriptionList>
    </Card>
  )
}
