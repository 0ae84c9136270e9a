import { once } from 'node:events'
import { createServer } from 'node:http'
import type { AddressInfo } from 'node:net'
import * as openid from 'openid-client'
import { afterAll, beforeAll, onTestFinished } from 'vitest'
import { type NewSignIn, SIGN_IN_LIFE_MS } from '@/lib/identity/sign-ins'
import { type Services } from '@/lib/platform/context'
import { newId } from '@/lib/platform/ids'
import { hashSecret, newSecret } from '@/lib/platform/secrets'
import { countAttempt, LIMITS } from '@/lib/platform/throttle'
import { createPortalServer } from '@/lib/runtime/portal/server'
import { borrowDataStore } from '../data-store'
import { createTestServices, type TestOverrides, type TestServices } from '../services'
import { type Answer, type Browser, newAddress, newBrowser } from './browser'
import { type Routes, servePages } from './pages'

/** Nothing listens there, and nothing follows a redirect to it. */
export const REDIRECT_URI = 'https://agent.example/back'
export const DEVICE_GRANT = 'urn:ietf:params:oauth:grant-type:device_code'

/** The portal's own server with the OAuth server, without Next. It listens first, since its URL goes into the services. */
export async function startOAuthPortal() {
  // The caller shares this process. After a busy 5 s, Node's default would close a socket just as it is reused.
  const server = createServer({ keepAliveTimeout: 0 })
  await once(server.listen(0, '127.0.0.1'), 'listening')
  const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}`
  return {
    url,
    /** For the services. The proxy is trusted so that each test can come from an address of its own. */
    config: { portalUrl: url, trustedProxies: ['127.0.0.1/32'] },
    serve(services: Services, routes?: Routes) {
      const portal = createPortalServer(services, false, servePages(services, routes))
      server.removeAllListeners('request').on('request', (...pair) => portal.server.emit('request', ...pair))
    },
    close: () => server.close().closeAllConnections(),
  }
}

export async function signInUser({ db, now }: Services, userId: string): Promise<NewSignIn> {
  const [secret, at, expiresAt] = [newId('secret'), new Date(now()), new Date(now() + SIGN_IN_LIFE_MS)]
  const fields = { userId, secretHash: hashSecret(secret), method: 'link', createdAt: at, lastSeenAt: at, expiresAt }
  await db.signIn.createMany({ data: { id: newId('sgn'), ...fields } })
  return { secret, userId, isStaff: false }
}

/** `openid-client`, set up by discovery. */
export function discover(portalUrl: string, clientId: string, auth: openid.ClientAuth = openid.None()) {
  const options = { algorithm: 'oauth2' as const, execute: [openid.allowInsecureRequests] }
  return openid.discovery(new URL(portalUrl), clientId, undefined, auth, options)
}

/** An authorization URL with PKCE and a state, and the way to redeem the URL that comes back. */
export async function beginFlow(agent: openid.Configuration, parameters: Record<string, string> = {}) {
  const [pkceCodeVerifier, state] = [openid.randomPKCECodeVerifier(), openid.randomState()]
  const pkce = {
    code_challenge: await openid.calculatePKCECodeChallenge(pkceCodeVerifier),
    code_challenge_method: 'S256',
  }
  return {
    url: openid.buildAuthorizationUrl(agent, { redirect_uri: REDIRECT_URI, state, ...pkce, ...parameters }),
    verifier: pkceCodeVerifier,
    state,
    redeem: (back: URL, extra?: Record<string, string>) =>
      openid.authorizationCodeGrant(agent, back, { pkceCodeVerifier, expectedState: state }, extra),
  }
}

/** The whole code flow. Gives the tokens. */
export async function runFlow(
  agent: openid.Configuration,
  browser: Browser,
  parameters: Record<string, string> = {},
  answer: Answer = {},
) {
  const flow = await beginFlow(agent, parameters)
  return flow.redeem(await browser.authorize(flow.url, answer))
}

interface ClientOptions {
  /** RFC 7591's fields, over those of a client with a secret and every flow. */
  metadata?: object
  auth?: openid.ClientAuth
  isPkceExempt?: boolean
  requiresHintMatch?: boolean
}

/** One database and one server for the file that calls it. */
export function useOAuth({ routes, ...overrides }: TestOverrides & { routes?: Routes } = {}) {
  let portal: Awaited<ReturnType<typeof startOAuthPortal>>
  let services: TestServices
  let discovered: openid.ServerMetadata | undefined
  beforeAll(async () => {
    portal = await startOAuthPortal()
    const config = { ...portal.config, ...overrides.config }
    services = await createTestServices({ ...overrides, config }, borrowDataStore)
    portal.serve(services, routes)
  })
  afterAll(async () => {
    portal.close()
    await services.close()
  })

  async function addCustomer(kind: 'reader' | 'lab' = 'reader') {
    const id = newId('cus')
    const data = {
      id,
      kind,
      name: `Sample ${kind}`,
      email: `${id}@people.example`,
      createdAt: new Date(services.now()),
    }
    await services.db.customer.createMany({ data })
    return id
  }

  return {
    get url() {
      return portal.url
    },
    get services() {
      return services
    },
    addCustomer,
    /** Moves the clock on, until the test ends. */
    wait(ms: number) {
      services.clock.advance(ms)
      onTestFinished(() => services.clock.advance(-ms))
    },
    /** The newest link of a user. */
    linkOf: (userId: string) => services.db.agentLink.findFirst({ where: { userId }, orderBy: { id: 'desc' } }),
    /** Uses up a limit for `subject`, without making so many requests. */
    async exhaust(limit: keyof typeof LIMITS, subject: string) {
      const before = await services.db.throttleCounter.findMany({
        select: { key: true, attempts: true, windowEndsAt: true },
      })
      await countAttempt({ ...services, caller: { kind: 'anonymous', address: null } }, [limit, subject])
      await services.db.throttleCounter.updateMany({
        where: { NOT: before },
        data: { attempts: LIMITS[limit].attempts },
      })
    },
    /** Signed in, in a browser of their own. Left out, `customerIds` is one new reader. */
    async addPerson({ customerIds, isVerified = true }: { customerIds?: string[]; isVerified?: boolean } = {}) {
      const [id, createdAt] = [newId('usr'), new Date(services.now())]
      const ids = customerIds ?? [await addCustomer()]
      const memberships = ids.map((customerId) => ({ userId: id, customerId, role: 'owner' as const, createdAt }))
      const fields = { id, email: `${id}@people.example`, name: 'Sample Reader', createdAt }
      await services.db.user.createMany({ data: { ...fields, emailVerifiedAt: isVerified ? createdAt : null } })
      await services.db.membership.createMany({ data: memberships })
      const signIn = await signInUser(services, id)
      return { ...fields, customerId: ids[0]!, signIn, browser: newBrowser(portal.url, signIn) }
    },
    async addClient({ metadata: given, auth, ...flags }: ClientOptions = {}) {
      const metadata = {
        redirect_uris: [REDIRECT_URI],
        grant_types: ['authorization_code', 'refresh_token', DEVICE_GRANT],
        token_endpoint_auth_method: 'client_secret_basic',
        ...given,
      }
      const [id, secret] = [newId('agc'), newSecret('wlc')]
      const hasSecret = metadata.token_endpoint_auth_method.startsWith('client_secret')
      const row = { id, name: 'Sample Agent', source: 'admin' as const, metadata, createdAt: new Date(services.now()) }
      await services.db.agentClient.createMany({
        data: { ...row, ...flags, handle: id, secretHash: hasSecret ? hashSecret(secret) : null },
      })
      discovered ??= (await discover(portal.url, id)).serverMetadata()
      const agent = new openid.Configuration(
        discovered,
        id,
        undefined,
        auth ?? (hasSecret ? openid.ClientSecretBasic(secret) : openid.None()),
      )
      openid.allowInsecureRequests(agent)
      /** `fields` authenticate it in a form. */
      const fields: Record<string, string> = { client_id: id, ...(hasSecret && { client_secret: secret }) }
      return { id, secret, agent, fields }
    },
    /** A raw form post, from a new address. */
    async post(path: string, body: Record<string, string> | string, headers: Record<string, string> = {}) {
      const response = await fetch(portal.url + path, {
        method: 'POST',
        body: typeof body === 'string' ? body : new URLSearchParams(body),
        headers: { 'x-forwarded-for': newAddress(), ...headers },
      })
      const text = await response.text()
      return { status: response.status, headers: response.headers, body: text === '' ? {} : JSON.parse(text) }
    },
  }
}
