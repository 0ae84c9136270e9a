import Link from 'next/link'
import type { ReactNode } from 'react'
import { withNext } from '@/lib/identity/next-path'
import type { Context } from '@/lib/platform/context'
import { MEMBERSHIP_PAGE } from '@/lib/subscribers/settings'
import { findPublicSystem } from '@/lib/subscribers/stored-system'

/** Invites a subscriber to link, and then to go on to `next`. Nothing while no membership system is set up. */
export async function SubscriberLine({ context, next }: { context: Context; next?: string }): Promise<ReactNode> {
  const system = await findPublicSystem(context)
  if (!system) return null
  return (
    <p className="text-muted">
      Already a member of {system.name}?{' '}
      <Link className="link" prefetch={false} href={withNext(MEMBERSHIP_PAGE, next)}>
        Link your membership
      </Link>
      , and your agents can read with it at no further cost.
    </p>
  )
}
