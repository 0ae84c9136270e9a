import { isWayleaveError } from '@/lib/platform/errors'
import { asShortDescription } from '../description'
import type { Problem } from './problem'

export interface Refusal extends Problem {
  status: number
  retryAfterSeconds?: number | undefined
}

export const SERVER_FAILURE = 'Something went wrong on the server. Its log has the details.'

/** One of our own failures, in OAuth's words. */
export function refusalFor(failure: unknown): Refusal {
  if (!isWayleaveError(failure)) return { status: 500, error: 'server_error', description: SERVER_FAILURE }
  const { status, retryAfterSeconds, message } = failure
  const lasting = failure.code === 'not_found' ? 'not_found' : 'invalid_request'
  const error = retryAfterSeconds === undefined ? lasting : 'temporarily_unavailable'
  return { status, retryAfterSeconds, error, description: asShortDescription(message) }
}
