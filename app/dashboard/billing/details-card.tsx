import type { ReactNode } from 'react'
import { CardButton } from '@/components/billing/card-button'
import { IdentityFacts, IdentityFields } from '@/components/billing/identity-fields'
import { WaysToPay } from '@/components/billing/ways-to-pay'
import { FormDialog } from '@/components/forms/form-dialog'
import { Card } from '@/components/ui/card'
import { Description, DescriptionList } from '@/components/ui/description-list'
import { Subline } from '@/components/ui/table'
import type { BillingProfileView } from '@/lib/billing/profile'
import { saveBillingDetailsAction } from './actions'

interface DetailsCardProps {
  profile: BillingProfileView
  name: string
  isOwner: boolean
}

export function DetailsCard({ profile, name, isOwner }: DetailsCardProps): ReactNode {
  const { customer_id, ways_to_pay, card } = profile
  const withoutCard = ways_to_pay.every(({ way }) => way === 'page')
    ? 'Each invoice comes by e-mail, with a link to pay it. Nothing is charged by itself.'
    : 'Each invoice says how.'
  return (
    <Card
      title="Billing details"
      description={!isOwner && 'Only an owner of your team can change these.'}
      actions={
        isOwner && (
          <>
            {ways_to_pay.some(({ way }) => way === 'card') && (
              <CardButton customerId={customer_id} hasCard={card !== null} size="sm" />
            )}
            <FormDialog
              trigger="Edit"
              triggerLabel="Edit billing details"
              size="sm"
              title="Billing details"
              description="They are printed on invoices from the next one on."
              action={saveBillingDetailsAction.bind(null, customer_id)}
              submit="Save details"
            >
              <IdentityFields identity={profile} name={name} />
            </FormDialog>
          </>
        )
      }
    >
      <DescriptionList>
        <Description term="You pay by">
          <WaysToPay profile={profile} />
          <Subline>{card ? 'Each invoice is charged to it when it is issued.' : withoutCard}</Subline>
        </Description>
        <IdentityFacts identity={profile} name={name} />
        <Description term="Tax">
          {profile.tax_name} at {profile.effective_tax_rate}%<Subline>{profile.tax_note}</Subline>
        </Description>
      </DescriptionList>
    </Card>
  )
}
