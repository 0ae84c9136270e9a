import { systemCode } from '@/lib/platform/errors'
import { reasonOf } from '@/lib/platform/outage'
import { Fault } from '../fault'
import { isRecord } from '../field-path'

const NEVER_CONNECTED = ['ECONNREFUSED', 'ENOTFOUND', 'EAI_AGAIN', 'EHOSTUNREACH', 'UND_ERR_CONNECT_TIMEOUT']
const ABOUT_OUR_CLIENT = ['invalid_client', 'unauthorized_client', 'invalid_scope', 'unsupported_grant_type']

/** The error and its causes, outermost first. openid-client wraps what it meets, and so does `fetch`. */
function chainOf(error: unknown): unknown[] {
  if (error instanceof AggregateError) return [error, ...chainOf(error.errors[0])]
  return error instanceof Error && error.cause !== undefined ? [error, ...chainOf(error.cause)] : [error]
}

function innermostReason(error: unknown): string {
  // A parser's message quotes the text, which may hold a token.
  return reasonOf(chainOf(error).findLast((link) => link instanceof Error && link.name !== 'SyntaxError') ?? 'no JSON')
}

/** For a call that got no whole answer. */
export function faultOfNetwork(what: string, error: unknown): Fault {
  const neverConnected = chainOf(error).some((link) => NEVER_CONNECTED.includes(systemCode(link) ?? ''))
  return new Fault('unreachable', `${what} did not answer: ${innermostReason(error)}.`, !neverConnected)
}

export function faultOfStatus(what: string, status: number): Fault {
  const isPassing = status >= 500 || status === 408 || status === 429
  // A proxy's 502 or 504, like a 500, can follow work that was done.
  const mayHaveActed = status < 300 || (status >= 500 && status !== 503)
  return new Fault(isPassing ? 'unreachable' : 'unreadable', `${what} answered ${status}.`, mayHaveActed)
}

/** Only `invalid_grant` is about the reader. Some systems send it with 401 or 403. */
export function faultOfTokenRefusal(status: number, body: unknown): Fault {
  const byStatus = faultOfStatus('The token endpoint', status)
  if (byStatus.kind === 'unreachable') return byStatus
  const code = isRecord(body) && typeof body.error === 'string' ? body.error.slice(0, 60) : null
  const detail = `The token endpoint answered ${status}${code ? ` with ${code}` : ''}.`
  if (code === 'invalid_grant') return new Fault('revoked', detail, false)
  if (status === 401 || ABOUT_OUR_CLIENT.includes(code ?? '')) {
    return new Fault('client_refused', `${detail} Check the client id, the secret and how they are sent.`, false)
  }
  return new Fault('unreadable', detail, byStatus.mayHaveActed)
}

/** For whatever a call of openid-client threw. */
export function faultOf(what: string, error: unknown): Fault {
  const ours = chainOf(error).find((link) => link instanceof Fault)
  return ours ?? new Fault('unreadable', `${what} gave an answer that cannot be used: ${innermostReason(error)}.`)
}
