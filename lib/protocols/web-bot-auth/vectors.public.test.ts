import { readFileSync } from 'node:fs'
import path from 'node:path'
import { expect, test } from 'vitest'
import { readCard, readKeySet } from '@/lib/crawlers/signatures/key-set'
import { checkSignature, readSignatures } from '@/lib/crawlers/signatures/message'
import type { Nonces } from '@/lib/crawlers/signatures/nonces'
import { type PublicKey, readJwk, readPublicKey } from '@/lib/crawlers/signatures/public-key'
import { signingProblem } from '@/lib/crawlers/signatures/signed-directory'
import type { ProtocolParts } from '@/lib/gate/protocol'
import type { GateRequest } from '@/lib/gate/request'
import { LIMITS, type Limits } from './profile'
import { SignatureReader } from './reader'
import { readAgent } from './signature-agent'

const load = (file: string) => JSON.parse(readFileSync(path.join(process.env.PUBLIC_DATA_DIR ?? '', file), 'utf8'))
const cloudflare = (name: string) => load(`cloudflare-web-bot-auth/${name}.json`)
const REQUESTS = ['v1', 'v2'].flatMap((version) => cloudflare(`web_bot_auth_architecture_${version}`))
const FOR_VECTORS = { maxLifetimeSeconds: Number.POSITIVE_INFINITY, allowsTestKeys: true }

/** The real reader. The vectors name hosts that do not exist, so the fetch is answered here and nothing is sent. */
function read(vector, limits: Limits, host = 'example.com') {
  const { thumbprint } = readJwk(vector.key) as PublicKey
  const binding = { id: 'sig_0', jwk: vector.key, license: { status: 'pending' } }
  const isBound = (name: string) => !vector.signature_agent && name === `jwk ${thumbprint}`
  const parts = {
    config: { outbound: 'public', portalUrl: 'https://portal.example' },
    directory: { keysFor: (names: string[]) => (names.some(isBound) ? [binding] : []) },
    outbound: { fetcher: () => async () => Response.json({ keys: [vector.key] }) },
    now: () => vector.created_ms + 1000,
  }
  const nonces = { record: async () => ({ earlier: null, knownSinceMs: 0, isShared: true }) }
  const agent = vector.signature_agent ? ['Signature-Agent', vector.signature_agent] : []
  const request = {
    host: 'gateway',
    site: { hosts: [host], public_url: null, mode: 'enforce', engine: { knowsSigner: () => false } },
    protocol: 'https',
    publicHost: host,
    method: 'GET',
    path: new URL(vector.target_url).pathname,
    query: '',
    address: '192.0.2.1',
    headers: ['Signature', vector.signature, 'Signature-Input', vector.signature_input, ...agent],
  }
  return new SignatureReader(parts as unknown as ProtocolParts, nonces as unknown as Nonces, limits).read(
    request as unknown as GateRequest,
  )
}

test('there are eight signed requests', () => expect(REQUESTS).toHaveLength(8))

test.each(REQUESTS)(
  'request %#, by $key.kid, verifies; not for another host; and not outside this test',
  async (vector) => {
    const agent = vector.signature_agent ? 'https://signature-agent.test' : null
    expect(await read(vector, FOR_VECTORS)).toMatchObject({ flaw: null, agent })
    expect((await read(vector, FOR_VECTORS, 'example.org'))?.flaw?.message).toContain('does not match')
    expect((await read(vector, { ...FOR_VECTORS, allowsTestKeys: false }))?.flaw?.message).toContain('test key')
    expect((await read(vector, LIMITS))?.flaw?.code).toBe('invalid_signature')
  },
)

test.each(cloudflare('jwk_thumbprint_vectors'))('the thumbprint of $name', ({ jwk, thumbprint }) => {
  expect(readPublicKey(jwk)).toMatchObject({ thumbprint })
})

test.each(cloudflare('web_bot_auth_signature_agent_v1'))('Signature-Agent: $name', ({ header, entries: [entry] }) => {
  const [signature] = readSignatures(['signature-input', `a=("signature-agent";key="${entry.label}")`]) ?? []
  expect(readAgent(header, signature!)).toEqual({ directory: entry.uri })
})

test.each(cloudflare('web_bot_auth_signature_agent_card_v1'))('the card $name', ({ card, url, valid }) => {
  expect('problem' in readCard(card, url)).toBe(!valid)
})

test("the draft's signed directory holds, and not for another body or host", async () => {
  const vector = load('ietf-web-bot-auth-draft/signed_directory_response.json')
  const set = readKeySet(JSON.parse(vector.body))
  const download = {
    url: `https://${vector.request_authority}/.well-known/http-message-signatures-directory`,
    headers: [
      'content-digest',
      vector.content_digest,
      'signature-input',
      vector.signature_input,
      'signature',
      vector.signature,
    ],
    body: Buffer.from(vector.body),
  }
  const problemWith = (changes: object) =>
    signingProblem({ ...download, ...changes }, 'keys' in set ? set.keys : [], Date.parse('2026-01-01'))
  expect(await problemWith({})).toBeNull()
  expect(await problemWith({ body: Buffer.from(`${vector.body} `) })).toContain('Content-Digest')
  expect(await problemWith({ url: 'https://other.test/' })).toContain('does not hold')
})

test('RFC 9421, B.2.6, gives the published base', async () => {
  const { method, url, public_key, signature, signature_input, signature_base, ...vector } =
    load('rfc9421/b26_ed25519.json')
  const headers = Object.entries<string>({ ...vector.headers, signature, 'signature-input': signature_input }).flat()
  const checked = await checkSignature(
    { method, url, headers },
    readSignatures(headers)![0]!,
    readJwk(public_key) as PublicKey,
  )
  expect('base' in checked && Buffer.from(checked.base).toString()).toBe(signature_base)
})
