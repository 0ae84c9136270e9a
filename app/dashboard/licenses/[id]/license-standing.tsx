import type { ReactNode } from 'react'
import { TextAreaField } from '@/components/forms/fields'
import { ConfirmDialog } from '@/components/forms/form-dialog'
import { ButtonLink } from '@/components/ui/button'
import { Callout } from '@/components/ui/callout'
import { formatTime } from '@/components/ui/format'
import type { LicenseView } from '@/lib/licensing/license-schemas'
import { isFree } from '@/lib/pricing/price'
import { endLicenseAction, withdrawLicenseAction } from '../actions'

/** Says so if the license is suspended or has ended. */
export function LicenseStanding({ license }: { license: LicenseView }): ReactNode {
  const reason = license.status_reason && (
    <p className="whitespace-pre-line">The reason given: {license.status_reason}</p>
  )
  if (license.status === 'suspended') {
    return (
      <Callout tone="danger" title="The publisher has suspended this license, so its keys are refused">
        {reason}
        {Number(license.price.base) > 0 && (
          <p>The base fee is still charged. An owner can cancel the license to stop it.</p>
        )}
      </Callout>
    )
  }
  if (!license.ended_at) return null
  const request = license.status_reason ? 'This request was declined' : 'This request was withdrawn'
  return (
    <Callout
      title={`${license.started_at ? 'This license ended' : request} on ${formatTime(license.ended_at)}`}
      action={
        <ButtonLink size="sm" href="/dashboard/plans">
          See the plans
        </ButtonLink>
      }
    >
      {reason}
    </Callout>
  )
}

export function GiveUpLicense({ license, isOwner }: { license: LicenseView; isOwner: boolean }): ReactNode {
  if (license.status === 'pending') {
    return (
      <ConfirmDialog
        trigger="Withdraw request"
        title="Withdraw this request?"
        consequences={['Keys made for it will never work.', 'You can ask for the plan again.']}
        action={withdrawLicenseAction.bind(null, license.id)}
        submit="Withdraw"
      />
    )
  }
  if (license.status === 'ended' || license.by_membership || !isOwner) return null
  return (
    <ConfirmDialog
      trigger="End license"
      title={`End your ${license.plan_name} license?`}
      consequences={[
        'All its keys are refused from the next request on.',
        ...(isFree(license.price)
          ? []
          : [
              'A fee that was invoiced is not refunded, and usage so far is invoiced. To use what you have paid for, cancel the license instead.',
            ]),
        'This cannot be undone. A new license on this plan needs the publisher’s approval, and new keys.',
      ]}
      action={endLicenseAction.bind(null, license.id)}
      submit="End license"
    >
      <TextAreaField name="reason" label="Reason" optional hint="The publisher reads this." />
    </ConfirmDialog>
  )
}
