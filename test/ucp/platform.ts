import assert from 'node:assert/strict'
import { generateKeyPairSync, hash, randomUUID } from 'node:crypto'
import { once } from 'node:events'
import {
  createServer,
  type IncomingHttpHeaders,
  type IncomingMessage,
  type RequestListener,
  type ServerResponse,
} from 'node:http'
import type { AddressInfo } from 'node:net'
import { text } from 'node:stream/consumers'
import { createSigner, httpbis } from 'http-message-signatures'
import { newAddress } from '../oauth/browser'
import { checkRefusal, checkRules } from './rules'
import { addServedSchema, HAS_SCHEMAS, type Version, validateAnswer, validateProfile } from './schemas'

// An agent's platform. It knows only the URL of the business's profile, and imports nothing of the product.

export const TRANSPORTS = ['rest', 'mcp'] as const
export type Transport = (typeof TRANSPORTS)[number]

const ROUTES = {
  search_catalog: 'POST /catalog/search',
  lookup_catalog: 'POST /catalog/lookup',
  get_product: 'POST /catalog/product',
  create_checkout: 'POST /checkout-sessions',
  get_checkout: 'GET /checkout-sessions/{id}',
  update_checkout: 'PUT /checkout-sessions/{id}',
  complete_checkout: 'POST /checkout-sessions/{id}/complete',
  cancel_checkout: 'POST /checkout-sessions/{id}/cancel',
  get_order: 'GET /orders/{id}',
}
export type OperationName = keyof typeof ROUTES

export interface PlatformOptions {
  version?: Version
  transport?: Transport
  /** Which of the business's capabilities it lists. Left out, all. */
  lists?: (name: string) => boolean
  signs?: boolean
  now?: () => number
  /** Stands in for DNS and TLS, where the business has a name: gives the loopback URL for one of its own. */
  reach?: (url: string) => string
}

export interface Asking {
  id?: string
  body?: object
  /** Left out, a new one where the operation takes one. Null sends none. */
  key?: string | null
  token?: string
  signs?: boolean
  transport?: Transport
  /** In place of its own. Null names none. */
  profileUrl?: string | null
  headers?: Record<string, string>
  /** Changes the request after it is signed. */
  tamper?: (request: { url: string; method: string; headers: Record<string, string>; body?: string }) => void
}

export interface Delivery {
  headers: IncomingHttpHeaders
  raw: string
  order: object
}

/** The business's profile in that version, found from the well-known one. */
export async function discoverBusiness(url: string, version: Version, reach = (same: string) => same) {
  const profile = await (await fetch(reach(url), { redirect: 'error' })).json()
  if (HAS_SCHEMAS) await validateProfile(profile.ucp.version, profile)
  return profile.ucp.version === version
    ? profile
    : discoverBusiness(profile.ucp.supported_versions[version], version, reach)
}

export async function checkAnswer(version: Version, operation: OperationName, body: unknown): Promise<void> {
  checkRules(version, operation, body)
  if (HAS_SCHEMAS) await validateAnswer(version, operation, body)
}

export type TestPlatform = Awaited<ReturnType<typeof startPlatform>>

export async function startPlatform(businessUrl: string, options: PlatformOptions = {}) {
  const { version = '2026-08-25', lists = () => true, now = Date.now, reach = (url: string) => url } = options
  const business = await discoverBusiness(businessUrl, version, reach)
  for (const [{ schema }] of Object.values<[{ schema: string }]>(business.ucp.capabilities)) {
    const isOwn = new URL(reach(schema)).origin === new URL(reach(businessUrl)).origin
    if (isOwn && HAS_SCHEMAS) await addServedSchema(version, await (await fetch(reach(schema))).json())
  }
  const endpointOf = (wanted: Transport): string =>
    business.ucp.services['dev.ucp.shopping'].find(({ transport }) => transport === wanted).endpoint

  async function serve(request: IncomingMessage, response: ServerResponse) {
    if (request.method !== 'POST') {
      platform.fetches++
      if (platform.answerProfile) return platform.answerProfile(request, response)
      return response.writeHead(200, { 'content-type': 'application/json' }).end(JSON.stringify(platform.profile))
    }
    const raw = await text(request)
    deliveries.push({ headers: request.headers, raw, order: JSON.parse(raw) })
    if (platform.answerWebhook) return platform.answerWebhook(request, response)
    return response.end()
  }
  const server = createServer((request, response) => void serve(request, response))
  await once(server.listen(0, '127.0.0.1'), 'listening')
  const origin = `http://127.0.0.1:${(server.address() as AddressInfo).port}`
  // Ports come round again, and the business remembers a profile by its URL.
  const [profileUrl, webhookUrl] = [`${origin}/${randomUUID()}/ucp.json`, `${origin}/orders`]
  const { publicKey, privateKey } = generateKeyPairSync('ec', { namedCurve: 'P-256' })
  const jwk = { ...publicKey.export({ format: 'jwk' }), kid: 'sample-platform-1', alg: 'ES256', use: 'sig' }
  const deliveries: Delivery[] = []

  const listed = Object.entries(business.ucp.capabilities)
    .filter(([name]) => lists(name))
    .map(([name, [{ config: _ours, ...entry }]]) => [
      name,
      [name === 'dev.ucp.shopping.order' ? { ...entry, config: { webhook_url: webhookUrl } } : entry],
    ])
  const services = business.ucp.services['dev.ucp.shopping'].map(({ endpoint: _ours, ...service }) => service)
  const capabilities = Object.fromEntries(listed)

  async function sign(url: string, method: string, headers: Record<string, string>, body?: string) {
    const sent = { ...headers, ...(body && { 'content-digest': `sha-256=:${hash('sha256', body, 'base64')}:` }) }
    const covered = ['content-digest', 'content-type', 'ucp-agent', 'idempotency-key'].filter((name) => name in sent)
    const signed = await httpbis.signMessage(
      {
        key: createSigner(privateKey, 'ecdsa-p256-sha256'),
        fields: ['@method', '@authority', '@path', ...covered],
        params: ['created', 'keyid'],
        paramValues: { created: new Date(now()), keyid: jwk.kid },
      },
      { method, url, headers: sent },
    )
    return Object.fromEntries(
      Object.entries(signed.headers).map(([name, value]) => [name.toLowerCase(), String(value)]),
    )
  }

  function requestFor(operation: OperationName, transport: Transport, asking: Asking) {
    const [method, path] = ROUTES[operation].split(' ') as [string, string]
    const takesKey = operation.endsWith('_checkout') && method !== 'GET'
    const { id, key = takesKey ? randomUUID() : null, profileUrl: profile = profileUrl } = asking
    const body = asking.body ?? (operation === 'complete_checkout' ? { payment: {} } : undefined)
    if (transport === 'rest') {
      const headers = {
        ...(profile && { 'ucp-agent': `profile="${profile}"` }),
        ...(key && { 'idempotency-key': key }),
      }
      const url = endpointOf('rest') + path.replace('{id}', encodeURIComponent(id ?? ''))
      return { url, method, headers, body: body && JSON.stringify(body) }
    }
    const meta = { ...(profile && { 'ucp-agent': { profile } }), ...(key && { 'idempotency-key': key }) }
    const params = { name: operation, arguments: { meta, id, [takesKey ? 'checkout' : 'catalog']: body } }
    const message = { jsonrpc: '2.0', id: randomUUID(), method: 'tools/call', params }
    return { url: endpointOf('mcp'), method: 'POST', headers: {}, body: JSON.stringify(message) }
  }

  /** `body` is the UCP object, or for a protocol error its `{code, content}`. Each is checked. */
  async function send(operation: OperationName, asking: Asking = {}) {
    const { transport = options.transport ?? 'rest', signs = options.signs ?? false, token } = asking
    const { url, method, headers: own, body } = requestFor(operation, transport, asking)
    const headers = {
      'x-forwarded-for': newAddress(),
      'request-id': randomUUID(),
      ...(body && { 'content-type': 'application/json' }),
      ...(token && { authorization: `Bearer ${token}` }),
      ...own,
      ...asking.headers,
    }
    const request = { url, method, body, headers: signs ? await sign(url, method, headers, body) : headers }
    asking.tamper?.(request)
    const response = await fetch(reach(request.url), request)
    const raw = await response.text()
    const json = JSON.parse(raw)
    const answer = transport === 'rest' ? json : (json.result?.structuredContent ?? json.error.data)
    if (json.result) assert.deepEqual(JSON.parse(json.result.content[0].text), answer, 'the text repeats the answer')
    if (!response.ok || json.error) checkRefusal(response, answer, json.error?.code)
    if (response.ok || answer.ucp) await checkAnswer(version, operation, answer)
    return { status: response.status, headers: response.headers, body: answer, raw, rpcCode: json.error?.code }
  }

  const platform = {
    version,
    business,
    profileUrl,
    webhookUrl,
    endpointOf,
    reach,
    /** A test may change it before the business has fetched it. */
    profile: {
      ucp: { version, services: { 'dev.ucp.shopping': services }, capabilities, payment_handlers: {} },
      [version === '2026-08-25' ? 'keys' : 'signing_keys']: [jwk],
    },
    privateKey,
    fetches: 0,
    answerProfile: null as RequestListener | null,
    answerWebhook: null as RequestListener | null,
    sign,
    send,
    /** `send`, for a call that must not be refused. Gives the UCP object. */
    async call(operation: OperationName, asking: Asking = {}) {
      const { status, body } = await send(operation, asking)
      if (status >= 300) throw new Error(`${operation} answered ${status}: ${JSON.stringify(body)}`)
      return body
    },
    /** The webhooks so far, oldest first. Each order is checked. */
    async deliveries() {
      for (const { order } of deliveries) await checkAnswer(version, 'get_order', order)
      return [...deliveries]
    },
    async close() {
      server.close().closeAllConnections()
    },
  }
  return platform
}
