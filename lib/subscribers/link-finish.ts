import { requireSignedIn } from '@/lib/platform/caller'
import type { Context } from '@/lib/platform/context'
import type { SubscriberFault } from '@/lib/platform/generated/client'
import { keepTry } from './diagnosis'
import { Fault, keepFault } from './fault'
import type { LinkFailure } from './link-failures'
import { type Attempt, takeAttempt } from './link-start'
import { type Proven, storeLink } from './link-store'
import { readMembership } from './mapping'
import { type Answer, askAbout } from './provider/answers'
import { redeemCode, type Tokens } from './provider/tokens'
import { MEMBERSHIP_PAGE } from './settings'
import { requireSystem, type System } from './stored-system'

export const TRY_PAGE = '/admin/subscribers/system'

const FAILURE_OF_FAULT: Record<SubscriberFault, LinkFailure> = {
  unreachable: 'unreachable',
  unreadable: 'unreadable',
  client_refused: 'misconfigured',
  link_lost: 'code_refused',
  revoked: 'code_refused',
}
const DECLINED = ['access_denied', 'consent_required', 'login_required', 'interaction_required']
const PASSING = ['server_error', 'temporarily_unavailable']

/** Takes the browser's return from the membership system, and gives the path of the page that says how it went. */
export async function finishLink(context: Context, signInId: string | null, query: URLSearchParams): Promise<string> {
  const attempt = await takeAttempt(context, signInId, query.get('state') ?? '')
  if (!attempt || !signInId) return pageWith({ failed: 'unknown_attempt' })
  const system = await requireSystem(context.db)
  if (attempt.isTry) return finishTry(context, system, query, attempt)

  const { next } = attempt
  if (attempt.hasExpired) return pageWith({ failed: 'expired', next })
  if (DECLINED.includes(query.get('error') ?? '')) return pageWith({ failed: 'declined', next })
  const proven = await fetchAnswer(context, system, query, attempt)
    .then(
      ({ document, ...rest }): Proven => ({
        ...rest,
        reading: readMembership(system.settings, document, context.now()),
      }),
    )
    .catch(keepFault)
  if (proven instanceof Fault) {
    context.log.warn({ reason: proven.message }, 'could not link a membership')
    return pageWith({ failed: FAILURE_OF_FAULT[proven.kind], next })
  }
  const outcome = await storeLink(context, signInId, system, proven)
  if (outcome !== 'active' && outcome !== 'lapsed') return pageWith({ failed: outcome, next })
  return outcome === 'active' && next ? next : pageWith({ linked: '1', next })
}

function pageWith(query: { failed?: LinkFailure; linked?: '1'; next?: string | undefined }): string {
  const given = Object.entries(query).flatMap(([name, value]) => (value ? [[name, value]] : []))
  return `${MEMBERSHIP_PAGE}?${new URLSearchParams(given).toString()}`
}

async function fetchAnswer(
  context: Context,
  system: System,
  query: URLSearchParams,
  attempt: Attempt,
): Promise<Answer & { tokens: Tokens }> {
  const error = query.get('error')
  if (error !== null) {
    const detail = `The authorization endpoint sent back ${error}. ${query.get('error_description') ?? ''}`
    throw new Fault(PASSING.includes(error) ? 'unreachable' : 'client_refused', detail.trim())
  }
  const granted = await redeemCode(context, system, query, attempt)
  return { ...(await askAbout(context, system, granted)), tokens: granted.tokens }
}

async function finishTry(
  context: Context,
  system: System,
  query: URLSearchParams,
  attempt: Attempt & { hasExpired: boolean },
): Promise<string> {
  const found = attempt.hasExpired
    ? new Fault('unreachable', 'The try took too long.')
    : await fetchAnswer(context, system, query, attempt).catch(keepFault)
  await keepTry(context, {
    at: new Date(context.now()).toISOString(),
    by: requireSignedIn(context.caller).email,
    ...(found instanceof Fault
      ? { fault: found.message, subject: null, has_refresh_token: false, answer: null }
      : {
          fault: null,
          subject: found.subject,
          has_refresh_token: found.tokens.refresh !== null,
          answer: found.document,
        }),
  })
  return TRY_PAGE
}
