import type { Services } from '@/lib/platform/context'
import { errorResponse } from '@/lib/platform/error-response'
import { isWayleaveError } from '@/lib/platform/errors'
import { asShortDescription } from '../description'
import type { Problem } from './problem'

export interface Refusal extends Problem {
  status: number
  retryAfterSeconds?: number | undefined
}

export const SERVER_FAILURE = 'Something went wrong on the server. Its log has the details.'

/** One of our own failures, in OAuth's words. One that was not meant for the caller is logged. */
export function refusalFor(services: Services, failure: unknown): Refusal {
  if (!isWayleaveError(failure)) return faultOrOutage(errorResponse(services, failure))
  const { status, retryAfterSeconds, message } = failure
  const lasting = failure.code === 'not_found' ? 'not_found' : 'invalid_request'
  const error = retryAfterSeconds === undefined ? lasting : 'temporarily_unavailable'
  return { status, retryAfterSeconds, error, description: asShortDescription(message) }
}

/** With the status and the wait that the API would give. */
function faultOrOutage({ status, headers }: Response): Refusal {
  if (!headers.has('retry-after')) return { status, error: 'server_error', description: SERVER_FAILURE }
  const retryAfterSeconds = Number(headers.get('retry-after'))
  return { status, retryAfterSeconds, error: 'temporarily_unavailable', description: 'The database cannot be reached.' }
}
