const STATUSES = {
  invalid_request: 400,
  invalid_client: 401,
  unauthorized_client: 403,
  unsupported_grant_type: 400,
  invalid_license: 400,
  invalid_resource: 400,
  invalid_token: 401,
  insufficient_scope: 403,
  server_error: 503,
} as const

/** A failure in OLP's own words. The message is meant for the caller. */
export class OAuthError extends Error {
  override readonly name = 'OAuthError'
  readonly code: keyof typeof STATUSES
  readonly status: number

  constructor(code: keyof typeof STATUSES, message: string, status: number = STATUSES[code]) {
    super(message)
    this.code = code
    this.status = status
  }
}

/** A piece of the caller's input, for a message. */
export function quoted(text: string): string {
  return `'${text.length > 100 ? `${text.slice(0, 100)}...` : text}'`
}
