import type { ReactNode } from 'react'
import { ActionButton } from '@/components/forms/action-button'
import { withdrawErasureAction } from '@/components/privacy/actions'
import { AskErasureDialog } from '@/components/privacy/ask-erasure-dialog'
import { Blockers } from '@/components/privacy/erasure-words'
import { EXPORT_CONTENTS, ExportForm } from '@/components/privacy/export-form'
import { Callout } from '@/components/ui/callout'
import { Card } from '@/components/ui/card'
import { formatCount } from '@/components/ui/format'
import { Time } from '@/components/ui/time'
import { requireLab } from '@/lib/identity/request-context'
import { loadPeriods } from '@/lib/privacy/ageing/settings'
import { latestErasureRequest } from '@/lib/privacy/erasure/requests'
import type { ErasureDetailView } from '@/lib/privacy/erasure/schemas'

export const metadata = { title: 'Your data' }

export default async function DataPage(): Promise<ReactNode> {
  const { context, customer } = await requireLab()
  const [periods, request] = await Promise.all([loadPeriods(context.db), latestErasureRequest(context, customer.id)])
  const isOwner = customer.role === 'owner'
  const mayAsk = !request || request.status === 'withdrawn' || request.status === 'declined'
  return (
    <>
      <Card className="max-w-3xl" title="What is kept">
        <p>
          The address that a request came from is replaced by a hash after {formatCount(periods.address_days, 'day')},
          and the request itself is dropped after {formatCount(periods.event_days, 'day')}. One that is billed waits for
          its invoice. Totals, invoices and their statements stay.
        </p>
      </Card>
      <Card className="max-w-3xl" title="Export" description={EXPORT_CONTENTS}>
        {isOwner ? <ExportForm customerId={customer.id} /> : <p>Only an owner of your team can export its data.</p>}
      </Card>
      <Card
        className="max-w-3xl"
        title="Erasure"
        description="Closes this account and removes its people’s data. The publisher carries it out once your licenses have ended and nothing is owed."
      >
        {request && <RequestStanding request={request} isOwner={isOwner} />}
        {mayAsk && (
          <div>
            {isOwner ? <AskErasureDialog customer={customer} /> : 'Only an owner of your team can ask for erasure.'}
          </div>
        )}
      </Card>
    </>
  )
}

function RequestStanding({ request, isOwner }: { request: ErasureDetailView; isOwner: boolean }): ReactNode {
  const { id, status, requested_by, created_at, decided_at, decline_reason, blockers } = request
  if (status === 'withdrawn') return null
  if (status === 'declined') {
    return (
      <Callout title="The publisher declined your last request">
        <p className="whitespace-pre-line wrap-anywhere">{decline_reason}</p>
        <p className="text-muted">
          <Time value={decided_at} />
        </p>
      </Callout>
    )
  }
  if (status !== 'waiting') return <Callout tone="warning" title="Your data is being erased" />
  return (
    <>
      <Callout
        tone="warning"
        title="Your request waits for the publisher"
        action={isOwner && <ActionButton action={withdrawErasureAction.bind(null, id)}>Withdraw request</ActionButton>}
      >
        {requested_by} asked on <Time value={created_at} />.
      </Callout>
      <Blockers blockers={blockers} />
    </>
  )
}
