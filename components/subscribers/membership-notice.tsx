import type { ReactNode } from 'react'
import { TextAreaField } from '@/components/forms/fields'
import { ConfirmDialog } from '@/components/forms/form-dialog'
import type { LicenseMoneyProps } from '@/components/licensing/license-money-props'
import { ButtonLink } from '@/components/ui/button'
import { Callout } from '@/components/ui/callout'
import { formatTime } from '@/components/ui/format'
import { MEMBERSHIP_PAGE } from '@/lib/subscribers/settings'
import { findPublicSystem } from '@/lib/subscribers/stored-system'
import { endLapsedAction } from './actions'

/** On the page of a license that comes with a membership: where it comes from. */
export async function MembershipNotice({ context, license, side, canAct }: LicenseMoneyProps): Promise<ReactNode> {
  const system = await findPublicSystem(context)
  const { cancels_at, customer_id } = license
  const href = side === 'admin' ? `/admin/subscribers?customer_id=${customer_id}` : MEMBERSHIP_PAGE
  const mayEnd = canAct && side === 'admin' && license.status === 'ended' && cancels_at !== null
  return (
    <Callout
      title={`This license comes with a membership${system ? ` of ${system.name}` : ''}`}
      action={
        system && (
          <div className="flex flex-wrap gap-2">
            <ButtonLink size="sm" href={href}>
              See the membership
            </ButtonLink>
            {mayEnd && <EndLapsedDialog licenseId={license.id} />}
          </div>
        )
      }
    >
      It costs nothing here.{' '}
      {cancels_at === null
        ? 'The publisher has ended it, so a renewal does not bring it back.'
        : Date.parse(cancels_at) > context.now()
          ? `It runs until ${formatTime(cancels_at)}, and that date moves on while the membership lasts.`
          : 'It stopped when the membership lapsed, changed tier or was unlinked, and comes back with it.'}
    </Callout>
  )
}

function EndLapsedDialog({ licenseId }: { licenseId: string }): ReactNode {
  return (
    <ConfirmDialog
      trigger="End for good"
      size="sm"
      title="Keep this license from coming back?"
      consequences={[
        'The reader gets no license from any membership until you release them, under Subscribers.',
        'One that they have on another tier stops from the next request.',
      ]}
      action={endLapsedAction.bind(null, licenseId)}
      submit="End license"
    >
      <TextAreaField name="reason" label="Reason" optional hint="The reader gets this by mail." />
    </ConfirmDialog>
  )
}
