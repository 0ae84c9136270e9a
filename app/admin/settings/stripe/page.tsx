import type { Metadata } from 'next'
import type { ReactNode } from 'react'
import { CardColumns } from '@/components/ui/card'
import { readQuery, type SearchParams } from '@/components/ui/query'
import { getStripeStatus } from '@/lib/billing/stripe/status'
import { panelPage } from '../../panel-page'
import { FaultsCard } from '../faults-card'
import { ConnectionCard, SetupCard } from './connection-card'
import { DeliveriesList } from './deliveries-list'
import { WebhookCard } from './webhook-card'

export const metadata: Metadata = { title: 'Stripe' }

export default async function StripePage({ searchParams }: { searchParams: SearchParams }): Promise<ReactNode> {
  const { context, canEdit } = await panelPage()
  const stripe = await getStripeStatus(context)
  const isSet = stripe.status !== 'not_set'
  return (
    <>
      {stripe.faults.total > 0 && (
        <FaultsCard
          title="Stuck at Stripe"
          advice="Grace periods run on while a charge is stuck."
          faults={stripe.faults}
        />
      )}
      <CardColumns>
        {isSet ? <ConnectionCard stripe={stripe} canEdit={canEdit} /> : <SetupCard />}
        <WebhookCard webhook={stripe.webhook} isSet={isSet} />
      </CardColumns>
      {(isSet || stripe.webhook.received_at) && (
        <DeliveriesList context={context} query={await readQuery(searchParams)} />
      )}
    </>
  )
}
