import type { ClientMetadata } from 'oidc-provider'
import { SECOND_MS } from '@/lib/platform/clock'
import type { Context, Services } from '@/lib/platform/context'
import { WayleaveError } from '@/lib/platform/errors'
import type { OauthRecord } from '@/lib/platform/generated/client'
import { hashSecret } from '@/lib/platform/secrets'
import { pathAfterDecision } from '../checkout-ride'
import { type Ask, type AskedParameters, allowAsk, type Decision, findAskingClient, type Visitor } from './consent'
import { PATHS, resumePath } from './paths'
import { findRecord, hasExpired, recordDecision } from './records'

// The pages read and answer the library's stored interaction themselves, so they need neither it nor its cookies.

export interface Allowed {
  login: { accountId: string; ts: number }
  consent: { grantId: string }
  signInId: string
}

interface Denied {
  error: 'access_denied'
  error_description: string
}

interface StoredInteraction {
  iat: number
  params: AskedParameters
  prompt: { details: { browser: string; document?: ClientMetadata } }
  result?: Allowed | Denied
}

/** An authorization request that has not yet gone back to its client. */
export interface Authorization extends Ask {
  id: string
  record: OauthRecord
  /** Only the browser that began it may answer it. Otherwise someone could send a link, and collect the consent. */
  isOwnBrowser: boolean
  result: Allowed | Denied | undefined
}

export function denial(reason: string): Denied {
  return { error: 'access_denied', error_description: reason }
}

/** `browser` is the secret in the visitor's cookie. */
export async function findAuthorization(
  services: Services,
  id: string,
  browser: string | undefined,
): Promise<Authorization | null> {
  const record = await findRecord(services, 'Interaction', id)
  if (!record || hasExpired(services, record)) return null
  const { iat, params, prompt, result } = record.payload as unknown as StoredInteraction
  const client = await findAskingClient(services, params, prompt.details.document)
  const isOwnBrowser = browser !== undefined && hashSecret(browser) === prompt.details.browser
  return client && { id, record, client, params, askedAtMs: iat * SECOND_MS, isOwnBrowser, result }
}

/** Gives the path that the browser goes to next. Declining needs no sign-in. The first answer stands. */
export async function decideAuthorization(
  visitor: Visitor,
  id: string,
  browser: string | undefined,
  decision: Decision,
): Promise<string> {
  const authorization = await findAuthorization(visitor, id, browser)
  if (!authorization?.isOwnBrowser) throw new WayleaveError('not_found', 'There is no such request in this browser.')
  if (authorization.result) return onwardPath(visitor, authorization)

  const result = decision.isAllowed ? await allow(visitor, authorization, decision) : denial('The person declined.')
  const isFirst = await recordDecision(visitor, authorization.record, { result }, null)
  return isFirst
    ? onwardPath(visitor, { ...authorization, result })
    : decideAuthorization(visitor, id, browser, decision)
}

/** The same request, for a browser to begin anew. It is no more than the link that the client made. */
export function restartPath({ params }: Authorization): string {
  const pairs = Object.entries(params).flatMap(([name, value]) => [value].flat().map((one) => [name, String(one)]))
  return `${PATHS.authorization}?${new URLSearchParams(pairs).toString()}`
}

async function allow(visitor: Visitor, authorization: Authorization, decision: Decision): Promise<Allowed> {
  const { link, signInId, authTime } = await allowAsk(visitor, authorization, decision, 'browser')
  return { login: { accountId: link.subject, ts: authTime }, consent: { grantId: link.id }, signInId }
}

async function onwardPath(context: Context, { id, client, params, result }: Authorization): Promise<string> {
  if (params.checkout === undefined) return resumePath(id)
  const linkId = result && 'consent' in result ? result.consent.grantId : null
  const ride = { checkout: params.checkout, clientId: client.id, linkId, resumePath: resumePath(id) }
  return pathAfterDecision(context, ride)
}
