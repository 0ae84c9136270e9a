import { constants, generateKeyPairSync, type KeyObject, randomBytes, sign } from 'node:crypto'
import { once } from 'node:events'
import { createServer, type RequestListener } from 'node:http'
import type { AddressInfo } from 'node:net'
import { createSigner, httpbis } from 'http-message-signatures'
import { calculateJwkThumbprint, type JWK } from 'jose'

// A crawler's side of Web Bot Auth. It signs with another library than the one that the gate verifies with.

export const DIRECTORY_PATH = '/.well-known/http-message-signatures-directory'

export interface TestKey {
  algorithm: 'ed25519' | 'rsa-pss-sha512'
  privateKey: KeyObject
  publicKey: KeyObject
  /** The public half. */
  jwk: JWK
  thumbprint: string
}

export async function newSigningKey(algorithm: TestKey['algorithm'] = 'ed25519'): Promise<TestKey> {
  const pair =
    algorithm === 'ed25519' ? generateKeyPairSync('ed25519') : generateKeyPairSync('rsa', { modulusLength: 2048 })
  const jwk = pair.publicKey.export({ format: 'jwk' }) as JWK
  return { algorithm, ...pair, jwk, thumbprint: await calculateJwkThumbprint(jwk) }
}

export interface SignOptions {
  /** A directory's URL, to send as the member `label` of Signature-Agent. */
  agent?: string
  /** They are sent and, unless `fields` is given, signed. */
  headers?: Record<string, string>
  fields?: string[]
  method?: string
  label?: string
  createdMs?: number
  lifetimeSeconds?: number
  /** In place of the usual ones. Null leaves one out. */
  params?: Record<string, string | null>
}

/** The headers that sign one request for `url`, as the client addresses it: `http://quay.example/blog/a`. */
export async function signRequest(key: TestKey, url: string, options: SignOptions = {}) {
  const { agent, headers = {}, method = 'GET', label = 'sig1', createdMs = Date.now(), lifetimeSeconds = 60 } = options
  const given = Object.entries({
    created: new Date(createdMs),
    expires: new Date(createdMs + lifetimeSeconds * 1000),
    keyid: key.thumbprint,
    alg: key.algorithm,
    nonce: randomBytes(32).toString('base64'),
    tag: 'web-bot-auth',
    ...options.params,
  }).filter(([, value]) => value !== null)
  const agentField = agent ? [`signature-agent;key="${label}"`] : []
  const signed = await httpbis.signMessage(
    {
      key: createSigner(key.privateKey, key.algorithm),
      name: label,
      fields: options.fields ?? ['@authority', '@method', '@path', ...agentField, ...Object.keys(headers)],
      params: given.map(([name]) => name),
      paramValues: Object.fromEntries(given),
    },
    { method, url, headers: { ...(agent && { 'signature-agent': `${label}="${agent}"` }), ...headers } },
  )
  return Object.fromEntries(Object.entries(signed.headers).map(([name, value]) => [name.toLowerCase(), String(value)]))
}

/** The answer to a pending binding's challenge. */
export function signChallenge({ algorithm, privateKey }: TestKey, challenge: string | null): string {
  const key = { key: privateKey, padding: constants.RSA_PKCS1_PSS_PADDING, saltLength: 64 }
  const text = Buffer.from(challenge ?? '')
  return (algorithm === 'ed25519' ? sign(null, text, privateKey) : sign('sha512', text, key)).toString('base64')
}

export type TestDirectory = Awaited<ReturnType<typeof startDirectory>>

/** Serves `keys` at every path of a loopback port. A test may change them, add `headers`, or take over with `answer`. */
export async function startDirectory(...keys: TestKey[]) {
  const server = createServer((request, response) => {
    directory.fetched.push(request.url ?? '')
    if (directory.answer) return directory.answer(request, response)
    const headers = { 'content-type': 'application/http-message-signatures-directory+json', ...directory.headers }
    response.writeHead(200, headers).end(JSON.stringify({ keys: directory.keys }))
  })
  await once(server.listen(0, '127.0.0.1'), 'listening')
  const directory = {
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}`,
    keys: keys.map(({ jwk }) => jwk) as object[],
    headers: {} as Record<string, string>,
    answer: null as RequestListener | null,
    /** The target of each request so far. */
    fetched: [] as string[],
    close() {
      server.close().closeAllConnections()
    },
  }
  return directory
}
