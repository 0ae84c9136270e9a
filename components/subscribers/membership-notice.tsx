import type { ReactNode } from 'react'
import type { LicenseMoneyProps } from '@/components/licensing/license-money-props'
import { ButtonLink } from '@/components/ui/button'
import { Callout } from '@/components/ui/callout'
import { formatTime } from '@/components/ui/format'
import { MEMBERSHIP_PAGE } from '@/lib/subscribers/settings'
import { findPublicSystem } from '@/lib/subscribers/stored-system'

/** On the page of a license that comes with a membership: where it comes from. */
export async function MembershipNotice({ context, license, side }: LicenseMoneyProps): Promise<ReactNode> {
  const system = await findPublicSystem(context)
  const { cancels_at, customer_id } = license
  const href = side === 'admin' ? `/admin/subscribers?customer_id=${customer_id}` : MEMBERSHIP_PAGE
  return (
    <Callout
      title={`This license comes with a membership${system ? ` of ${system.name}` : ''}`}
      action={
        system && (
          <ButtonLink size="sm" href={href}>
            See the membership
          </ButtonLink>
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
