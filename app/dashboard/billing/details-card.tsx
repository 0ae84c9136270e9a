import type { ReactNode } from 'react'
import { CardButton } from '@/components/billing/card-button'
import { IdentityFacts, IdentityFields } from '@/components/billing/identity-fields'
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
  const { customer_id, pays_by, card } = profile
  return (
    <Card
      title="Billing details"
      description={!isOwner && 'Only an owner of your team can change these.'}
      actions={
        isOwner && (
          <>
            {pays_by === 'card' && <CardButton customerId={customer_id} hasCard={card !== null} size="sm" />}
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
          {pays_by === 'transfer' ? 'Bank transfer' : (card ?? 'Card, with none saved yet')}
          <Subline>{card ? 'Each invoice is charged to it when it is issued.' : 'Each invoice says how.'}</Subline>
        </Description>
        <IdentityFacts identity={profile} name={name} />
        <Description term="Tax">
          {profile.tax_name} at {profile.effective_tax_rate}%<Subline>{profile.tax_note}</Subline>
        </Description>
      </DescriptionList>
    </Card>
  )
}
