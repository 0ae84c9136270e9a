import type { Services } from './context'
import { errorBody, isWayleaveError, systemCode, WayleaveError } from './errors'
import { currentRequestId } from './request-scope'

const STORE_RETRY_SECONDS = 5

// Socket errors, Prisma's codes for a lost or busy server, and Postgres's for one that is stopping, starting or full.
const STORE_DOWN_CODE =
  /^(ECONNREFUSED|ECONNRESET|EPIPE|ETIMEDOUT|P100[128]|P1017|P202[48]|P2037|57P0[123]|53300|08\w{3})$/
// The driver gives these no code.
const STORE_DOWN_MESSAGE = /Connection terminated|timeout exceeded when trying to connect|Query read timeout/

/** What to tell the caller. A failure that was not meant for them is logged, and its details are kept back. */
export function publicError({ log }: Services, error: unknown): WayleaveError {
  if (isWayleaveError(error)) return error
  log.error({ err: error }, 'a request failed')
  if (STORE_DOWN_CODE.test(systemCode(error) ?? '') || STORE_DOWN_MESSAGE.test(String(error))) {
    return new WayleaveError('unavailable', 'The database cannot be reached.', {
      retryAfterSeconds: STORE_RETRY_SECONDS,
    })
  }
  const id = currentRequestId()
  const where = id ? `, under the request id ${id}` : ''
  return new WayleaveError('internal', `Something went wrong on the server. Its log has the details${where}.`)
}

/** The JSON answer of a route that failed. */
export function errorResponse(services: Services, error: unknown): Response {
  const failure = publicError(services, error)
  const headers = new Headers({ 'cache-control': 'no-store' })
  if (failure.retryAfterSeconds !== undefined) headers.set('retry-after', String(failure.retryAfterSeconds))
  return Response.json(errorBody(services.config.portalUrl, failure), { status: failure.status, headers })
}
