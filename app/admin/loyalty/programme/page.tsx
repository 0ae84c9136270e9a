import type { Metadata } from 'next'
import { redirect } from 'next/navigation'
import type { ReactNode } from 'react'
import { FieldRow, TextField } from '@/components/forms/fields'
import { Form } from '@/components/forms/form'
import { FormSection } from '@/components/forms/form-section'
import { PageHeader } from '@/components/ui/page-header'
import { getProgramme } from '@/lib/billing/loyalty/editing'
import { MAX_CURRENCIES, MAX_TIERS, VOLUME_MONTHS } from '@/lib/billing/loyalty/schemas'
import { loadCurrencies } from '@/lib/billing/revenue/scope'
import { panelPage } from '../../panel-page'
import { saveProgrammeAction } from '../actions'
import { TierFields } from './tier-fields'

export const metadata: Metadata = { title: 'Loyalty programme' }

export default async function ProgrammePage(): Promise<ReactNode> {
  const { context, canEdit } = await panelPage()
  if (!canEdit) redirect('/admin/loyalty')
  const { enabled, name, tiers, pending_days, expiry_months } = await getProgramme(context)
  const currencies = tiers[0] ? Object.keys(tiers[0].minimum_paid) : await loadCurrencies(context)
  return (
    <>
      <PageHeader
        title="Loyalty programme"
        description={
          enabled
            ? 'It is on, so customers whose tier or terms change are told by mail. Months that have begun, and rewards already earned, stay as they are.'
            : 'It is off. Nobody sees this until you switch it on.'
        }
        back={{ href: '/admin/loyalty', label: 'Loyalty' }}
      />
      <Form action={saveProgrammeAction} submit="Save programme">
        <FormSection title="Name" description="On the plans page, and with the tier’s name on invoices.">
          <TextField name="name" label="Name of the programme" defaultValue={name} />
        </FormSection>
        <FormSection
          title="Tiers"
          description={`By the money paid in the last ${VOLUME_MONTHS} months, before tax. A minimum of 0 takes any payment. A discount comes off every license; rewards are a share of what is then paid.`}
        >
          <TierFields tiers={tiers} currencies={currencies.slice(0, MAX_CURRENCIES)} maxTiers={MAX_TIERS} />
        </FormSection>
        <FormSection title="Rewards" description="Credit that comes off later invoices. It is never paid out.">
          <FieldRow>
            <TextField
              name="pending_days"
              label="Days pending"
              inputMode="numeric"
              defaultValue={pending_days}
              hint="Cover the time in which you give refunds: what is spent before one can only be taken from later rewards."
            />
            <TextField
              name="expiry_months"
              label="Months until they expire"
              inputMode="numeric"
              defaultValue={expiry_months}
              hint="From the day on which they can be spent."
            />
          </FieldRow>
        </FormSection>
      </Form>
    </>
  )
}
