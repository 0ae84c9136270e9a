import { headers } from 'next/headers'
import { ownPath } from '@/lib/identity/next-path'
import { currentSignInId, requestContext } from '@/lib/identity/request-context'
import { type Authorization, findAuthorization } from '@/lib/protocols/oauth/server/authorization'
import { readBrowserSecret } from '@/lib/protocols/oauth/server/browser'
import type { Visitor } from '@/lib/protocols/oauth/server/consent'
import { MEMBERSHIP_PAGE } from '@/lib/subscribers/settings'

export async function requestVisitor(): Promise<Visitor> {
  return { ...(await requestContext()), signInId: await currentSignInId() }
}

export async function requestAuthorization(id: string): Promise<Authorization | null> {
  const context = await requestContext()
  return findAuthorization(context, id, readBrowserSecret(context.config, (await headers()).get('cookie')))
}

/** Whether a visitor who signs in or up is on the way to linking an agent. */
export function isLinkingPath(next: unknown): boolean {
  return /^\/(connect\/|device(\?|$))/.test(ownPath(next) ?? '')
}

/** Whoever comes for an agent or a membership is more likely one person than a lab. */
export function isReadersPath(next: unknown): boolean {
  return isLinkingPath(next) || ['/checkout/', MEMBERSHIP_PAGE].some((start) => ownPath(next)?.startsWith(start))
}

/** The request that waits at `next`, if this browser began it. */
export async function waitingAt(next: unknown): Promise<Authorization | null> {
  const id = /^\/connect\/([\w-]+)/.exec(ownPath(next) ?? '')?.[1]
  const authorization = id === undefined ? null : await requestAuthorization(id)
  return authorization?.isOwnBrowser && !authorization.result ? authorization : null
}

/** Where a newcomer's verification link leads. A request is long over by then, unless it waits for that very link. */
export async function nextAfterVerifying(next: string): Promise<string | undefined> {
  return !isLinkingPath(next) || (await waitingAt(next))?.client.requiresHintMatch ? next : undefined
}
