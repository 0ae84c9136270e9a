import type { ReactNode } from 'react'
import { ActionButton } from '@/components/forms/action-button'
import { MembershipNotice } from '@/components/subscribers/membership-notice'
import { Callout } from '@/components/ui/callout'
import { formatTime } from '@/components/ui/format'
import { formatMoney } from '@/lib/pricing/money'
import { CapDialog } from './cap-card'
import type { LicenseMoneyProps } from './license-money-props'
import { keepLicenseAction } from './money-actions'
import { priceText } from './plan-summary'
import { TopUpDialog } from './prepaid-card'

/** What money is doing to a running license, most pressing first. */
export function LicenseNotices(props: LicenseMoneyProps): ReactNode {
  const { license, charges, side, canAct } = props
  if (license.by_membership) return <MembershipNotice {...props} />
  if (!license.started_at || license.status === 'ended') return null
  return (
    <>
      {charges.is_at_cap && <CapNotice {...props} />}
      {charges.is_out_of_credit && (
        <Callout
          tone="danger"
          title="Out of prepaid credit"
          action={canAct && side === 'dashboard' && license.status === 'active' && <TopUpDialog {...props} />}
        >
          Requests that the credit cannot pay for get 402, until{' '}
          {canAct && side === 'dashboard' ? 'you top' : 'an owner of the lab tops'} it up.
        </Callout>
      )}
      <CancelledNotice {...props} />
      <TrialNotice {...props} />
    </>
  )
}

function CapNotice(props: LicenseMoneyProps): ReactNode {
  const { license, charges, side, canAct } = props
  const { spending_cap: cap, currency } = charges
  if (cap === null) return null
  const isPublishers = license.spending_caps.publisher === cap
  const canRaise = canAct && isPublishers === (side === 'admin')
  const who = canRaise ? 'you raise' : isPublishers ? 'the publisher raises' : 'an owner of the lab raises'
  return (
    <Callout
      tone="danger"
      title={`At the spending cap of ${formatMoney(cap, currency)}`}
      action={canRaise && <CapDialog {...props} trigger="Raise the cap" />}
    >
      Requests that would pass it get 402, until {who} it or the license’s next month begins.
    </Callout>
  )
}

function CancelledNotice({ license, canAct }: LicenseMoneyProps): ReactNode {
  if (!license.cancels_at) return null
  return (
    <Callout
      tone="warning"
      title={`Cancelled: it ends on ${formatTime(license.cancels_at)}`}
      action={
        canAct && (
          <ActionButton size="sm" action={keepLicenseAction.bind(null, license.id)}>
            Keep the license
          </ActionButton>
        )
      }
    >
      It runs until then, and does not renew.
    </Callout>
  )
}

function TrialNotice({ context, license }: LicenseMoneyProps): ReactNode {
  const { trial_ends_at: endsAt, cancels_at, plan_changes, price, entitlement } = license
  if (!endsAt || Date.parse(endsAt) <= context.now()) return null
  const staysAsItIs =
    !cancels_at && !plan_changes.some(({ status, effective_at }) => status === 'scheduled' && effective_at === endsAt)
  return (
    <Callout tone="success" title={`Free trial until ${formatTime(endsAt)}`}>
      Nothing is charged until then
      {entitlement.quota && ', and requests past the trial’s share of the quota are refused'}.
      {staysAsItIs && ` After it, the license costs ${priceText(price)}, unless it is cancelled first.`}
      {staysAsItIs && price.prepaid && ' Usage needs prepaid credit from then on.'}
    </Callout>
  )
}
