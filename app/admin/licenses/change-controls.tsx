import type { ReactNode } from 'react'
import { ConfirmDialog, FormDialog } from '@/components/forms/form-dialog'
import { ChangePreview, loadPreview } from '@/components/licensing/change-preview'
import { Callout } from '@/components/ui/callout'
import { getWayToPay } from '@/lib/billing/payments/ways'
import { getBillingProfile } from '@/lib/billing/profile'
import { getLicense } from '@/lib/licensing/licenses'
import type { PlanChangeView } from '@/lib/licensing/plan-changes/schemas'
import { getPlan } from '@/lib/licensing/plans'
import type { Context } from '@/lib/platform/context'
import { approveChangeAction, declineChangeAction } from './plan-change-actions'
import { ReasonField } from './status-controls'

/** The answers to a lab's request for another plan. */
export function ChangeControls({ context, change }: { context: Context; change: PlanChangeView }): ReactNode {
  const { id, customer_name, plan_name } = change
  return (
    <>
      <ConfirmDialog
        trigger="Decline"
        triggerLabel={`Decline the change of ${customer_name}`}
        size="sm"
        title={`Decline the move to ${plan_name}?`}
        consequences={[
          `The license of ${customer_name} stays as it is.`,
          'If it asks for that plan again, the request waits for you.',
        ]}
        action={declineChangeAction.bind(null, id)}
        submit="Decline change"
      >
        <ReasonField />
      </ConfirmDialog>
      <FormDialog
        trigger="Review"
        triggerLabel={`Review the change of ${customer_name}`}
        size="sm"
        variant="primary"
        wide
        title={`Move ${customer_name} to ${plan_name}?`}
        action={approveChangeAction.bind(null, id)}
        submit="Approve change"
      >
        <ApprovalOutlook context={context} change={change} />
      </FormDialog>
    </>
  )
}

async function ApprovalOutlook({ context, change }: { context: Context; change: PlanChangeView }): Promise<ReactNode> {
  const [license, plan, profile, previewed] = await Promise.all([
    getLicense(context, change.license_id),
    getPlan(context, change.plan),
    getBillingProfile(context, change.customer_id),
    loadPreview(context, change.license_id, change.plan, false, change.plan_version),
  ])
  if ('problem' in previewed) return <Callout tone="warning">{previewed.problem}</Callout>
  const byCard = profile.card
    ? `What it owes is charged to its ${profile.card}.`
    : 'It has no saved card. A change that can cost something waits until it has saved one.'
  const how = {
    card: byCard,
    page: 'It pays its invoices through AirPay, by a link in each.',
    transfer: 'It pays its invoices by bank transfer.',
  }[await getWayToPay(context, change.customer_id, previewed.preview.price.currency)]
  return (
    <>
      {plan.version !== change.plan_version && (
        <Callout tone="warning">
          The lab accepted version {change.plan_version}, and the plan is now at version {plan.version}. Approving gives
          it the version that it accepted.
        </Callout>
      )}
      <ChangePreview license={{ ...license, plan_changes: [] }} price={previewed.preview.price} {...previewed} />
      <p>{how}</p>
    </>
  )
}
