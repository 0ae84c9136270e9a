import { createPublicKey, hash, randomUUID } from 'node:crypto'
import { createVerifier, httpbis } from 'http-message-signatures'
import { beforeAll, describe, expect, it } from 'vitest'
import { connectMcp, MCP_CLIENTS } from '@/test/mcp-clients'
import { itemOf } from '@/test/ucp/buying'
import { checkAnswer, type OperationName, type TestPlatform, TRANSPORTS } from '@/test/ucp/platform'
import { useUcpPortal } from '@/test/ucp/portal'

const portal = useUcpPortal()
let platform: TestPlatform
let item: ReturnType<typeof itemOf>
beforeAll(async () => {
  item = itemOf(await portal.newPlan({ price: { base: '9' } }))
  platform = await portal.newPlatform()
})

const metaOf = () => ({ 'ucp-agent': { profile: platform.profileUrl }, 'idempotency-key': randomUUID() })

describe('over REST', () => {
  it.each([
    ['a path that UCP does not have', 'POST', '/carts', '{}', 404, 'not_found', /well-known\/ucp/],
    ['another method', 'DELETE', '/checkout-sessions/chk_1', undefined, 405, 'method_not_allowed', /GET, PUT/],
    ['a body that is not JSON', 'POST', '/catalog/search', '{query', 400, 'invalid_request', /not valid JSON/],
    ['a body that is no object', 'POST', '/checkout-sessions', '[]', 400, 'invalid_request', /object/],
    ['a body over the limit', 'POST', '/catalog/search', ' '.repeat(65_537), 413, 'too_large', /65536/],
  ])("%s is refused in UCP's shape", async (_, method, path, body, status, code, content) => {
    const headers = { 'ucp-agent': `profile="${platform.profileUrl}"`, 'request-id': 'sample-1' }
    const response = await fetch(platform.endpointOf('rest') + path, { method, body, headers })
    expect([response.status, await response.json()]).toEqual([
      status,
      { code, content: expect.stringMatching(content) },
    ])
    expect(Object.fromEntries(response.headers)).toMatchObject({
      'request-id': 'sample-1',
      'cache-control': 'private, no-store',
    })
  })

  it('a checkout is created with a 201, and is the same one over MCP', async () => {
    const created = await platform.send('create_checkout', { body: item })
    const read = await platform.send('get_checkout', { id: created.body.id, transport: 'mcp' })
    expect([created.status, read.status, read.body]).toEqual([201, 200, created.body])
  })
})

it.each(TRANSPORTS)(
  "over %s, complete_checkout's answer alone is signed, with a key of our profile",
  async (transport) => {
    const created = await platform.send('create_checkout', { body: item, transport })
    const { status, raw, ...answer } = await platform.send('complete_checkout', { id: created.body.id, transport })
    expect(created.headers.get('signature-input')).toBeNull()
    const headers = Object.fromEntries(answer.headers)
    expect(headers['content-digest']).toBe(`sha-256=:${hash('sha256', raw, 'base64')}:`)
    const keyLookup = async ({ keyid }) => {
      const key = createPublicKey({ key: platform.business.keys.find(({ kid }) => kid === keyid), format: 'jwk' })
      return { verify: createVerifier(key, 'ecdsa-p256-sha256') }
    }
    const requiredFields = ['@status', 'content-digest', 'content-type']
    expect(await httpbis.verifyMessage({ keyLookup, requiredFields }, { status, headers })).toBe(true)
  },
)

describe('over MCP', () => {
  it.each(MCP_CLIENTS)('the official %s finds a plan, opens a checkout and cancels it', async (kind) => {
    const client = await connectMcp(kind, platform.endpointOf('mcp'))
    async function call(name: OperationName, given: object) {
      const answer = await client.call(name, { meta: metaOf(), ...given })
      await checkAnswer(platform.version, name, answer)
      return answer
    }
    const tools = await client.tools()
    expect(Object.fromEntries(tools.map(({ name, inputSchema }) => [name, inputSchema.required?.join()]))).toEqual({
      search_catalog: 'meta,catalog',
      lookup_catalog: 'meta,catalog',
      get_product: 'meta,catalog',
      create_checkout: 'meta,checkout',
      get_checkout: 'meta,id',
      update_checkout: 'meta,id,checkout',
      complete_checkout: 'meta,id,checkout',
      cancel_checkout: 'meta,id',
      get_order: 'meta,id',
    })
    expect((await call('search_catalog', { catalog: { query: 'standard' } })).products).toHaveLength(1)
    const { id } = await call('create_checkout', { checkout: { ...item, id: null } })
    expect((await call('cancel_checkout', { id })).status).toBe('canceled')
    expect((await call('get_checkout', { id: 'chk_unknown' })).messages).toMatchObject([{ code: 'not_found' }])
    await expect(client.call('get_checkout', { id })).rejects.toThrow(/profile/)
    await client.close()
  })

  it.each([
    ['no id', 'get_checkout', {}, /id: Required/],
    ['no body', 'search_catalog', {}, /catalog: Required/],
    ['an id inside the checkout', 'update_checkout', { id: 'chk_1', checkout: { id: 'chk_1' } }, /checkout\.id/],
  ])('a call with %s is a JSON-RPC error with its HTTP status', async (_, name, given, content) => {
    const message = {
      jsonrpc: '2.0',
      id: 7,
      method: 'tools/call',
      params: { name, arguments: { meta: metaOf(), ...given } },
    }
    const headers = { 'content-type': 'application/json' }
    const response = await fetch(platform.endpointOf('mcp'), { method: 'POST', body: JSON.stringify(message), headers })
    const error = { code: -32602, data: { code: 'invalid_request', content: expect.stringMatching(content) } }
    expect([response.status, await response.json()]).toMatchObject([400, { id: 7, error }])
  })
})
