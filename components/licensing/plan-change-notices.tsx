import type { ReactNode } from 'react'
import { CardButton } from '@/components/billing/card-button'
import { ActionButton } from '@/components/forms/action-button'
import { Callout } from '@/components/ui/callout'
import { Dialog } from '@/components/ui/dialog'
import { formatTime } from '@/components/ui/format'
import type { LicenseDetailView } from '@/lib/licensing/license-schemas'
import { getPlanChange } from '@/lib/licensing/plan-changes/list'
import type { PlanChangeView } from '@/lib/licensing/plan-changes/schemas'
import type { LicenseMoneyProps } from './license-money-props'
import { takeChangeBackAction } from './money-actions'
import { PlanComparison } from './plan-comparison'
import { TermsText } from './plan-summary'

type NoticesProps = LicenseMoneyProps & {
  license: LicenseDetailView
  /** The panel's way to approve or decline a requested change. */
  answer?: (change: PlanChangeView) => ReactNode
}

export function PlanChangeNotices(props: NoticesProps): ReactNode {
  return props.license.plan_changes.map((change) => <PlanChangeNotice key={change.id} change={change} {...props} />)
}

function wordsFor(change: PlanChangeView, license: LicenseDetailView): { title: string; text: string } {
  const { status, effective_at, plan_name, plan_version, terms_accepted_by } = change
  const target = change.plan === license.plan ? `version ${plan_version} of ${plan_name}` : plan_name
  if (status === 'needs_card')
    return {
      title: `A card is needed to move to ${target}`,
      text: 'The change goes ahead as soon as an owner of the lab has saved one.',
    }
  if (!effective_at)
    return {
      title: `The move to ${target} is waiting for approval`,
      text: 'Until the publisher approves it, nothing changes and nothing more is charged.',
    }
  const title = `Moves to ${target} on ${formatTime(effective_at)}`
  if (license.cancels_at && license.cancels_at <= effective_at)
    return { title, text: 'That happens only if the license is kept.' }
  return {
    title,
    text: terms_accepted_by
      ? 'The present terms hold until then, and the keys go on working afterwards.'
      : 'Scheduled by the publisher. A lab that does not want the new terms can cancel before then.',
  }
}

async function PlanChangeNotice({
  change,
  context,
  license,
  side,
  canAct,
  answer,
}: NoticesProps & { change: PlanChangeView }): Promise<ReactNode> {
  const { offer } = await getPlanChange(context, change.id)
  const { title, text } = wordsFor(change, license)
  const answers = canAct && change.status === 'requested' && answer?.(change)
  const canTakeBack = canAct && !answers && (side === 'admin' || change.terms_accepted_by !== null)
  return (
    <Callout
      tone={change.status === 'scheduled' && change.terms_accepted_by ? 'neutral' : 'warning'}
      title={title}
      action={
        <div className="flex flex-wrap items-center gap-2">
          <Dialog trigger="Read the new terms" size="sm" wide title={`${offer.name}, version ${offer.version}`}>
            <div className="-mx-4 border-b sm:-mx-5">
              <PlanComparison license={license} to={{ ...offer, slug: change.plan }} />
            </div>
            <TermsText terms={offer.terms} />
          </Dialog>
          {canTakeBack && (
            <ActionButton size="sm" action={takeChangeBackAction.bind(null, change.id)}>
              Take the change back
            </ActionButton>
          )}
          {canAct && side === 'dashboard' && change.status === 'needs_card' && (
            <CardButton customerId={license.customer_id} hasCard={false} size="sm" variant="primary" />
          )}
          {answers}
        </div>
      }
    >
      {text}
    </Callout>
  )
}
