import { hash, randomUUID, sign } from 'node:crypto'
import * as openid from 'openid-client'
import { newSigningKey, startDirectory } from '@/test/signing'

/** An agent for one user that signs as UCAP's text says, with no library, and links by OAuth when it is told to. */
export async function startSigningAgent(serverUrl: string) {
  const [key, home] = [await newSigningKey(), await startDirectory()]
  home.answer = (_, response) => response.end(JSON.stringify({ keys: [key.jwk], single_user: true }))
  const id = new URL(home.url).host
  let authorization: Record<string, string> = {}

  async function ask(method: string, target: string, input?: object) {
    const [url, body] = [new URL(target, serverUrl), input && JSON.stringify(input)]
    const ofBody = body && {
      'content-type': 'application/json',
      'content-digest': `sha-256=:${hash('sha256', body, 'base64')}:`,
    }
    const sent = { date: new Date().toUTCString(), ...ofBody }
    const covered = Object.entries({ '@method': method, '@path': url.pathname, host: url.host, ...sent })
    const params = `(${covered.map(([name]) => `"${name}"`).join(' ')});keyid="${id}";nonce="${randomUUID()}"`
    const base = [...covered, ['@signature-params', params]].map(([name, value]) => `"${name}": ${value}`).join('\n')
    const signature = `sig=:${sign(null, Buffer.from(base), key.privateKey).toString('base64')}:`
    const headers = { ...sent, ...authorization, 'signature-agent': id, 'signature-input': `sig=${params}`, signature }
    const response = await fetch(url, { method, headers, body })
    return { status: response.status, body: await response.json() }
  }

  async function link(redirect_uri: string, browse: (url: URL) => Promise<URL>) {
    const metadata = { client_name: 'Sample Signer', redirect_uris: [redirect_uri], token_endpoint_auth_method: 'none' }
    const options = { algorithm: 'oauth2' as const, execute: [openid.allowInsecureRequests] }
    const client = await openid.dynamicClientRegistration(new URL(serverUrl), metadata, openid.None(), options)
    const pkceCodeVerifier = openid.randomPKCECodeVerifier()
    const code_challenge = await openid.calculatePKCECodeChallenge(pkceCodeVerifier)
    const request = { redirect_uri, scope: 'read manage', code_challenge, code_challenge_method: 'S256' }
    const back = await browse(openid.buildAuthorizationUrl(client, request))
    const { access_token } = await openid.authorizationCodeGrant(client, back, { pkceCodeVerifier })
    authorization = { authorization: `Bearer ${access_token}` }
  }

  return { ask, link, close: () => home.close() }
}
