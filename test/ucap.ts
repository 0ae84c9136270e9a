import { hash, randomUUID } from 'node:crypto'
import { createSigner, httpbis } from 'http-message-signatures'
import { onTestFinished } from 'vitest'
import { send } from './http'
import { newAddress } from './oauth/browser'
import { newSigningKey, startDirectory, type TestKey } from './signing'

// An agent's side of UCAP. It signs with another library than the one that the portal verifies with.

export const JWKS_PATH = '/.well-known/jwks.json'
export const COVERED = ['@method', '@path', 'host', 'date']

export interface UcapSigning {
  /** The value of Signature-Agent. */
  agent?: string
  /** Left out, the agent's id, as in UCAP's samples. */
  keyId?: string
  method?: string
  body?: string
  fields?: string[]
  dateMs?: number
  /** Null for none, as in UCAP's samples. Left out, a new one. */
  nonce?: string | null
  params?: Record<string, string | Date>
  headers?: Record<string, string>
}

/** The headers that sign one request, Host among them. */
export async function signUcap(key: TestKey, url: string, signing: UcapSigning = {}): Promise<Record<string, string>> {
  const { agent, keyId = agent ?? key.thumbprint, method = 'GET', body, nonce = randomUUID() } = signing
  const ofBody = body && { 'content-type': 'application/json', 'content-digest': digestOf(body) }
  const headers = {
    host: new URL(url).host,
    date: new Date(signing.dateMs ?? Date.now()).toUTCString(),
    ...(agent && { 'signature-agent': agent }),
    ...ofBody,
    ...signing.headers,
  }
  const paramValues = { keyid: keyId, ...(nonce && { nonce }), ...signing.params }
  const fields = signing.fields ?? [...COVERED, ...Object.keys(ofBody || {})]
  const config = { key: createSigner(key.privateKey, key.algorithm), name: 'sig', fields, paramValues }
  const signed = await httpbis.signMessage({ ...config, params: Object.keys(paramValues) }, { method, url, headers })
  return Object.fromEntries(Object.entries(signed.headers).map(([name, value]) => [name.toLowerCase(), String(value)]))
}

export function digestOf(body: string) {
  return `sha-256=:${hash('sha256', body, 'base64')}:`
}

/** A key, and a host that lists it until the test ends. */
export async function startAgent() {
  const key = await newSigningKey()
  const host = await startDirectory(key)
  onTestFinished(() => host.close())
  const id = new URL(host.url).host
  const sign = (url: string, signing: UcapSigning = {}) => signUcap(key, url, { agent: id, ...signing })
  return { key, host, id, jwksUrl: host.url + JWKS_PATH, sign }
}

/** Requests to a portal that trusts its proxy: each from a new address, unless the headers name one. */
export function ucapClient(portal: { url: string }) {
  async function ask(method: string, target: string, headers: object = {}, body?: object | string) {
    const reply = await send(Number(new URL(portal.url).port), target, {
      method,
      headers: { 'x-forwarded-for': newAddress(), ...headers },
      body: typeof body === 'object' ? JSON.stringify(body) : body,
    })
    return {
      ...reply,
      body: reply.text ? JSON.parse(reply.text) : null,
      verdict: `${reply.status} ${reply.code ?? 'ok'}`,
    }
  }
  return {
    ask,
    get: (target: string, headers?: object) => ask('GET', target, headers),
    search: (body: object | string, headers?: object) => ask('POST', '/v1/catalog/search', headers, body),
  }
}
