import { createHash, generateKeyPairSync, randomUUID } from 'node:crypto'
import { once } from 'node:events'
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http'
import type { AddressInfo } from 'node:net'
import { text } from 'node:stream/consumers'
import Provider from 'oidc-provider'

export type MembershipProvider = Awaited<ReturnType<typeof startMembershipProvider>>

/** Answers in the provider's place, or lets the request through by giving false. */
export type Interception = (path: string, response: ServerResponse, request: IncomingMessage) => unknown

export const MEMBER_CLIENT = { client_id: 'wayleave', client_secret: 'a sample: client+secret' }
export const TIER_CLAIM = 'https://members.example/tier'

export function sendJson(response: ServerResponse, status: number, body: unknown) {
  return response.writeHead(status, { 'content-type': 'application/json' }).end(JSON.stringify(body))
}

/**
 * Two sample membership systems on one loopback port, with the same accounts: a real OpenID provider that insists on
 * PKCE, rotates refresh tokens and ends a grant whose token is reused; and, under /plain, a bare OAuth server with a
 * status endpoint. The sign-in page of each has a link for every account, and one to cancel.
 */
export async function startMembershipProvider(portalUrl: string) {
  const server = createServer()
  await once(server.listen(0, '127.0.0.1'), 'listening')
  const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}`
  const redirectUri = `${portalUrl}/membership/callback`
  const accounts = new Map<string, Record<string, unknown>>()
  const oidc = openIdSystem(url, redirectUri, accounts)
  const plain = plainSystem(redirectUri, accounts)

  const system = {
    url,
    /** Claims, or the status endpoint's answer, by account. */
    accounts,
    /** The path and query of each request. */
    requests: [] as string[],
    /** Every token that was issued. */
    issued: [] as string[],
    intercept: null as Interception | null,
    /** For `PUT /membership-system`, with rules. */
    oidc: {
      name: 'Sample Club',
      issuer: url,
      ...MEMBER_CLIENT,
      scopes: ['offline_access', 'membership'],
      field: TIER_CLAIM,
      expiry_field: 'paid_until',
    },
    plain: {
      name: 'Sample Club',
      protocol: 'oauth',
      authorization_url: `${url}/plain/authorize`,
      token_url: `${url}/plain/token`,
      ...MEMBER_CLIENT,
      client_authentication: 'client_secret_post',
      source: 'status_endpoint',
      status_url: `${url}/plain/status`,
      subject_field: 'user.id',
      field: 'member',
      expiry_field: 'expired_at',
    },
    /** As the account's holder would, at the provider. */
    async revoke(account: string) {
      plain.revoke(account)
      await oidc.revoke(account)
    },
    /** Plays a browser from the authorization URL, and gives the query that it brings back. */
    async signIn(authorizationUrl: string, account: string) {
      const cookies = new Map<string, string>()
      let next = authorizationUrl
      while (!next.startsWith(redirectUri)) {
        const response = await fetch(next, {
          redirect: 'manual',
          headers: { cookie: [...cookies.values()].join('; ') },
        })
        for (const [pair] of response.headers.getSetCookie().map((line) => line.split(';')))
          cookies.set(pair.split('=')[0], pair)
        const body = await response.text()
        if (response.status >= 400) throw new Error(`The provider refused: ${body}`)
        const chosen = new URL(next)
        chosen.searchParams.set('account', account)
        next = new URL(response.headers.get('location') ?? chosen, next).href
      }
      return new URL(next).searchParams
    },
    async close() {
      if (!server.listening) return
      server.close().closeAllConnections()
      await once(server, 'close')
    },
  }
  oidc.provider.on('grant.success', ({ body }) => system.issued.push(body.access_token, body.refresh_token))

  async function answer(request: IncomingMessage, response: ServerResponse) {
    const target = new URL(request.url ?? '/', url)
    const { pathname, searchParams } = target
    system.requests.push(request.url ?? '')
    if (await system.intercept?.(pathname, response, request)) return
    const account = searchParams.get('account')
    const isSignInPage = pathname.startsWith('/interaction/') || pathname === '/plain/authorize'
    if (isSignInPage && account === null) {
      const links = [...accounts.keys(), 'cancel'].map((id) => `<p><a href="?${searchParams}&account=${id}">${id}</a>`)
      response.writeHead(200, { 'content-type': 'text/html' }).end(`<title>Sample Club</title>${links.join('')}`)
    } else await (pathname.startsWith('/plain/') ? plain : oidc).answer(request, response, target)
  }
  server.on('request', (request, response) => void answer(request, response))
  return system
}

type Accounts = Map<string, Record<string, unknown>>

function openIdSystem(issuer: string, redirectUri: string, accounts: Accounts) {
  const key = generateKeyPairSync('ec', { namedCurve: 'P-256' }).privateKey.export({ format: 'jwk' })
  const client = {
    ...MEMBER_CLIENT,
    redirect_uris: [redirectUri],
    grant_types: ['authorization_code', 'refresh_token'],
  }
  const provider = new Provider(issuer, {
    clients: [{ ...client, id_token_signed_response_alg: 'ES256' }],
    jwks: { keys: [key] },
    claims: { membership: [TIER_CLAIM, 'paid_until'] },
    conformIdTokenClaims: false,
    cookies: { keys: ['a sample cookie key'] },
    features: { devInteractions: { enabled: false }, revocation: { enabled: true, allowedPolicy: () => true } },
    pkce: { required: () => true },
    rotateRefreshToken: true,
    ttl: { AccessToken: 600, Grant: 3600, IdToken: 600, Interaction: 600, RefreshToken: 3600, Session: 600 },
    findAccount: (_context, sub) => ({ accountId: sub, claims: () => ({ sub, ...accounts.get(sub) }) }),
    renderError(context, details) {
      context.body = details
    },
  })
  const grants = new Map<string, string>()
  const callback = provider.callback()

  return {
    provider,
    async answer(request: IncomingMessage, response: ServerResponse, { pathname, searchParams }: URL) {
      if (!pathname.startsWith('/interaction/')) return callback(request, response)
      const accountId = searchParams.get('account') ?? ''
      if (accountId === 'cancel') return provider.interactionFinished(request, response, { error: 'access_denied' })
      const grant = new provider.Grant({ accountId, clientId: client.client_id })
      grant.addOIDCScope('openid offline_access membership')
      const grantId = await grant.save()
      grants.set(accountId, grantId)
      return provider.interactionFinished(request, response, { login: { accountId }, consent: { grantId } })
    },
    async revoke(account: string) {
      await (await provider.Grant.find(grants.get(account) ?? ''))?.destroy()
    },
  }
}

/** It never rotates, leaves the refresh token out of a refresh, and gives none without the scope `offline`. */
function plainSystem(redirectUri: string, accounts: Accounts) {
  const codes = new Map<string, URLSearchParams>()
  const holders = new Map<string, string>()
  function issue(account: string) {
    const token = randomUUID()
    holders.set(token, account)
    return token
  }

  function grant(form: URLSearchParams): [number, object] {
    if (form.get('client_secret') !== MEMBER_CLIENT.client_secret) return [401, { error: 'invalid_client' }]
    const asked = codes.get(form.get('code') ?? '')
    codes.delete(form.get('code') ?? '')
    const challenge = createHash('sha256')
      .update(form.get('code_verifier') ?? '')
      .digest('base64url')
    const account =
      asked?.get('code_challenge') === challenge ? asked.get('account') : holders.get(form.get('refresh_token') ?? '')
    if (!account) return [400, { error: 'invalid_grant' }]
    const refresh_token = asked?.get('scope') === 'offline' ? issue(account) : undefined
    return [200, { access_token: issue(account), token_type: 'Bearer', expires_in: '3600', refresh_token, scope: null }]
  }

  return {
    async answer(request: IncomingMessage, response: ServerResponse, { pathname, searchParams }: URL) {
      if (pathname === '/plain/token') return sendJson(response, ...grant(new URLSearchParams(await text(request))))
      if (pathname === '/plain/authorize') {
        const code = randomUUID()
        codes.set(code, searchParams)
        const outcome = searchParams.get('account') === 'cancel' ? 'error=access_denied' : `code=${code}`
        return response
          .writeHead(302, { location: `${redirectUri}?${outcome}&state=${searchParams.get('state')}` })
          .end()
      }
      const id = holders.get(request.headers.authorization?.replace('Bearer ', '') ?? '')
      if (!id) return sendJson(response, 401, { message: 'Unauthorized' })
      return sendJson(response, 200, { user: { id }, ...(pathname === '/plain/status' && accounts.get(id)) })
    },
    revoke(account: string) {
      for (const [token, holder] of holders) if (holder === account) holders.delete(token)
    },
  }
}
