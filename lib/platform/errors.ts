/** Every error code, with its HTTP status and the entry that its `docs_url` points at. */
export const ERRORS = {
  invalid_request: { status: 400, help: 'Something in the request is malformed. The message names the field.' },
  license_required: {
    status: 401,
    help: 'This content needs a license. Pick a plan, make a key, and send it in the X-API-Key header.',
  },
  invalid_token: {
    status: 401,
    help: 'The token is malformed or has expired, its client was revoked, or its agent was unlinked. A license token comes from the server that /license.xml names. An agent refreshes its token, or asks to be linked again.',
  },
  invalid_signature: {
    status: 401,
    help: 'The request is signed in the name of a key that is bound to a license, and the signature does not hold. The message says why.',
  },
  unauthenticated: { status: 401, help: 'Sign in, or send an API token as Authorization: Bearer <token>.' },
  wrong_password: { status: 401, help: 'The e-mail address or the password is wrong. The answer does not say which.' },
  payment_required: {
    status: 402,
    help: 'The request needs a license and has a price, its price was not accepted, an invoice is unpaid past its grace period, the prepaid credit is used up, or the spending cap is reached. The message says which, and where to put it right.',
  },
  blocked: {
    status: 403,
    help: "The site's crawler policy refuses this client. The message gives the publisher's reason. A request with a key is held to its license instead.",
  },
  invalid_key: {
    status: 403,
    help: 'The API key is unknown, revoked or expired, or it is limited to other addresses. Check it in your dashboard.',
  },
  license_inactive: { status: 403, help: 'The license is waiting for approval, suspended or ended.' },
  not_licensed: {
    status: 403,
    help: 'The path, site or use is outside the license. The message names a plan that covers it, if there is one.',
  },
  insufficient_scope: {
    status: 403,
    help: "The agent's token lacks the scope that this needs. WWW-Authenticate names it. Ask the user to link again with that scope.",
  },
  https_required: {
    status: 403,
    help: 'The site is served over HTTPS and the key came over plain HTTP. Use HTTPS, and rotate the key.',
  },
  forbidden: { status: 403, help: 'Your role does not allow this.' },
  cross_site: {
    status: 403,
    help: "The request relies on a browser's sign-in, and its Origin or Sec-Fetch-Site header does not show that one of the portal's own pages sent it. Open the portal at its own address. A proxy must pass both headers on. Scripts use /api/v1 with a token.",
  },
  not_found: { status: 404, help: 'There is no such thing, or it is not yours to see.' },
  unknown_site: { status: 404, help: 'No site answers to this Host header or ?site= value.' },
  method_not_allowed: { status: 405, help: 'The route exists, but not with this method. See the Allow header.' },
  not_acceptable: {
    status: 406,
    help: 'The request accepts only Markdown, and the page is too large or complex to convert. Accept text/html as well. The request is not billed.',
  },
  request_timeout: { status: 408, help: 'The request came too slowly. The message states the limit. Send it again.' },
  conflict: { status: 409, help: 'The change clashes with what is already there. The message says with what.' },
  too_large: { status: 413, help: 'The request is over a limit. The message states the limit.' },
  rate_limited: { status: 429, help: 'Too many requests. Wait the number of seconds in Retry-After.' },
  quota_exceeded: {
    status: 429,
    help: "The license's requests for this month are used up. Retry-After gives the seconds until the next month.",
  },
  headers_too_large: {
    status: 431,
    help: 'The URL and the headers are too long, or the headers too many. In a browser, clear the cookies of this site.',
  },
  internal: { status: 500, help: "A fault on the server's side. Its log has the details." },
  origin_unavailable: {
    status: 502,
    help: "The publisher's own server is down (502) or too slow (504). The request is not billed.",
  },
  provider_unavailable: {
    status: 502,
    help: 'The payment provider did not answer, or refused the call. Nothing was charged. Try again, or tell the publisher.',
  },
  not_ready: { status: 503, help: 'The worker is working this report out. Ask again after Retry-After.' },
  unavailable: { status: 503, help: 'A store that this request needs cannot be reached. Retry after a few seconds.' },
} as const satisfies Record<string, { status: number; help: string }>

export type ErrorCode = keyof typeof ERRORS

export interface ErrorDetails {
  /** Messages by field path, such as `rate_limit.requests`. */
  fields?: Record<string, string>
  retryAfterSeconds?: number
  cause?: unknown
}

export interface ErrorBody {
  error: { code: ErrorCode; message: string; docs_url: string; fields?: Record<string, string> }
}

/** A failure whose message is meant for the caller. Anything else is logged and shown as `internal`. */
export class WayleaveError extends Error {
  override readonly name = 'WayleaveError'
  readonly code: ErrorCode
  readonly status: number
  readonly fields: Record<string, string> | undefined
  readonly retryAfterSeconds: number | undefined

  constructor(code: ErrorCode, message: string, details: ErrorDetails = {}) {
    super(message, { cause: details.cause })
    this.code = code
    this.status = ERRORS[code].status
    this.fields = details.fields
    this.retryAfterSeconds = details.retryAfterSeconds
  }
}

/** By name, not `instanceof`: the portal's server and Next's bundles each hold a copy of the class. */
export function isWayleaveError(error: unknown): error is WayleaveError {
  return error instanceof Error && error.name === 'WayleaveError'
}

export function fieldError(field: string, message: string, code: ErrorCode = 'invalid_request'): WayleaveError {
  return new WayleaveError(code, `${field}: ${message}`, { fields: { [field]: message } })
}

export function errorBody(
  portalUrl: string,
  { code, message, fields }: { code: ErrorCode; message: string; fields?: Record<string, string> | undefined },
): ErrorBody {
  return { error: { code, message, docs_url: `${portalUrl}/docs/errors#${code}`, ...(fields && { fields }) } }
}

/** The `code` of a system or driver error, such as ENOENT or a SQLSTATE. */
export function systemCode(error: unknown): string | undefined {
  return error instanceof Error && 'code' in error && typeof error.code === 'string' ? error.code : undefined
}
