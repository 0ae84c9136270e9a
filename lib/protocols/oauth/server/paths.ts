export const PATHS = {
  authorization: '/oauth/authorize',
  token: '/oauth/token',
  revocation: '/oauth/revoke',
  introspection: '/oauth/introspect',
  deviceAuthorization: '/oauth/device',
  registration: '/oauth/register',
  jwks: '/oauth/jwks',
  linkStatus: '/oauth/link-status',
  userinfo: '/oauth/userinfo',
  metadata: '/.well-known/oauth-authorization-server',
  openidMetadata: '/.well-known/openid-configuration',
  devicePage: '/device',
  problemPage: '/connect/problem',
} as const

export function consentPath(requestId: string): string {
  return `/connect/${requestId}`
}

export function devicePath(userCode: string): string {
  return `${PATHS.devicePage}?${new URLSearchParams({ user_code: userCode }).toString()}`
}

export function resumePath(requestId: string): string {
  return `${PATHS.authorization}/${requestId}`
}

/** The authorization request that `path` resumes, if it is such a path. */
export function resumedId(path: string): string | undefined {
  return /^\/oauth\/authorize\/([\w-]{1,64})$/.exec(path)?.[1]
}
