import { once } from 'node:events'
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http'
import type { AddressInfo } from 'node:net'
import Provider from 'oidc-provider'

export interface OidcProvider {
  /** The settings that point a portal at it. */
  env: Record<string, string>
  /** The query of each authorization request. */
  requests: URLSearchParams[]
  close(): Promise<void>
}

const CLIENT = { client_id: 'portal', client_secret: 'a sample client secret' }

/** A real provider on loopback that insists on PKCE. Its sign-in page has a link for each account, and one to cancel. */
export async function startOidcProvider(portalUrl: string, accounts: Record<string, object>): Promise<OidcProvider> {
  const server = createServer()
  await once(server.listen(0, '127.0.0.1'), 'listening')
  const issuer = `http://127.0.0.1:${(server.address() as AddressInfo).port}`
  const provider = new Provider(issuer, {
    clients: [{ ...CLIENT, redirect_uris: [`${portalUrl}/api/auth/callback/oidc`] }],
    claims: { email: ['email', 'email_verified'], profile: ['name'] },
    cookies: { keys: ['a sample cookie key'] },
    features: { devInteractions: { enabled: false } },
    pkce: { required: () => true },
    ttl: { AccessToken: 600, Grant: 600, IdToken: 600, Interaction: 600, Session: 600 },
    findAccount: (_context: unknown, sub: string) => ({ accountId: sub, claims: () => ({ sub, ...accounts[sub] }) }),
    renderError(context: { body: unknown }, details: unknown) {
      context.body = details
    },
  })

  async function interact(request: IncomingMessage, response: ServerResponse, accountId: string | null): Promise<void> {
    if (accountId === null) {
      const links = [...Object.keys(accounts), 'cancel'].map((id) => `<p><a href="?account=${id}">${id}</a>`)
      response.writeHead(200, { 'content-type': 'text/html' }).end(links.join(''))
      return
    }
    if (accountId === 'cancel') return provider.interactionFinished(request, response, { error: 'access_denied' })
    const grant = new provider.Grant({ accountId, clientId: CLIENT.client_id })
    grant.addOIDCScope('openid profile email')
    await provider.interactionFinished(request, response, {
      login: { accountId },
      consent: { grantId: await grant.save() },
    })
  }

  const requests: URLSearchParams[] = []
  const answer = provider.callback()
  server.on('request', (request, response) => {
    const { pathname, searchParams } = new URL(request.url ?? '/', issuer)
    if (pathname === '/auth') requests.push(searchParams)
    if (pathname.startsWith('/interaction/')) void interact(request, response, searchParams.get('account'))
    else void answer(request, response)
  })

  return {
    env: {
      OIDC_ISSUER: issuer,
      OIDC_CLIENT_ID: CLIENT.client_id,
      OIDC_CLIENT_SECRET: CLIENT.client_secret,
      OIDC_NAME: 'Sample ID',
    },
    requests,
    async close() {
      if (!server.listening) return
      server.close().closeAllConnections()
      await once(server, 'close')
    },
  }
}
