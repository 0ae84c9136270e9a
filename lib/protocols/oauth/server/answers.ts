import type { errors, KoaContextWithOIDC } from 'oidc-provider'
import { SECOND_MS } from '@/lib/platform/clock'
import type { Services } from '@/lib/platform/context'
import { isWayleaveError } from '@/lib/platform/errors'
import { countAttempt, networkOf } from '@/lib/platform/throttle'
import { asShortDescription } from '../description'
import { SCOPE_CLAIMS } from './links'
import { PATHS } from './paths'
import { recordKey } from './records'
import { refusalFor } from './refusal'
import { showProblem, visitOf } from './visit'

export const POLL_INTERVAL_MS = 5 * SECOND_MS
/** A poll that was held up on its way makes the next one look early. */
const POLL_SLACK_MS = SECOND_MS

type Answer = Record<string, unknown>

/** Adds to the library's JSON answers what it leaves out. A WayleaveError from here on is answered in OAuth's words. */
export async function amendAnswers(ctx: KoaContextWithOIDC, next: () => Promise<unknown>): Promise<void> {
  try {
    await next()
    if (typeof ctx.body === 'object' && ctx.body !== null) await amend(ctx, ctx.body as Answer)
  } catch (error) {
    refuse(ctx, error)
  }
}

/** The library takes our own errors, and an outage, for its faults. */
export function noteFault(ctx: KoaContextWithOIDC, error: Error): void {
  if (ctx.method === 'POST') refuse(ctx, error)
  else if (!isWayleaveError(error)) visitOf(ctx).context.log.error({ err: error }, 'the OAuth server failed')
}

/** The library tells every failed grant in the same words. */
export function noteFailure(ctx: KoaContextWithOIDC, error: Error): void {
  const { error: code, error_detail: detail } = error as errors.OIDCProviderError
  if (code === undefined) refuse(ctx, error)
  if (code !== 'invalid_grant' || !detail) return
  const cause = detail === 'grant not found' ? 'this agent has been unlinked' : detail
  ctx.body = { error: code, error_description: asShortDescription(`The grant is refused: ${cause}.`) }
}

function refuse(ctx: KoaContextWithOIDC, failure: unknown): void {
  const { status, retryAfterSeconds, error, description } = refusalFor(visitOf(ctx).context, failure)
  ctx.status = status
  if (retryAfterSeconds !== undefined) ctx.set('retry-after', String(retryAfterSeconds))
  if (ctx.path.startsWith(PATHS.authorization)) showProblem(ctx, { error, description })
  else ctx.body = { error, error_description: description }
}

async function amend(ctx: KoaContextWithOIDC, answer: Answer): Promise<void> {
  const { context, path } = visitOf(ctx)
  if (answer.error === 'invalid_client') {
    // Only failures count, and only they are slowed: a neighbour's mistakes must not lock a good client out.
    await countAttempt(context, ['wrong_client_by_address', networkOf(context.caller)])
  } else if (answer.error === 'authorization_pending') {
    if (await isPollInTime(context, String(ctx.oidc.params?.device_code))) return
    ctx.body = { error: 'slow_down', error_description: 'Wait 5 seconds longer between polls.' }
  } else if (answer.error !== undefined) return
  else if (path === PATHS.deviceAuthorization) answer.interval = POLL_INTERVAL_MS / SECOND_MS
  else if (path === PATHS.metadata || path === PATHS.openidMetadata) amendMetadata(answer)
}

async function isPollInTime({ db, now }: Services, deviceCode: string): Promise<boolean> {
  const longEnoughAgo = { lte: new Date(now() - POLL_INTERVAL_MS + POLL_SLACK_MS) }
  const { count } = await db.oauthRecord.updateMany({
    where: { ...recordKey('DeviceCode', deviceCode), OR: [{ polledAt: null }, { polledAt: longEnoughAgo }] },
    data: { polledAt: new Date(now()) },
  })
  return count > 0
}

function amendMetadata(metadata: Answer): void {
  metadata.response_modes_supported = ['query']
  metadata.claims_supported = [...Object.values(SCOPE_CLAIMS).flat(), 'auth_time', 'iss']
  metadata.subject_types_supported = ['pairwise']
  for (const endpoint of ['revocation', 'introspection']) {
    for (const list of ['auth_methods_supported', 'auth_signing_alg_values_supported']) {
      metadata[`${endpoint}_endpoint_${list}`] = metadata[`token_endpoint_${list}`]
    }
  }
}
