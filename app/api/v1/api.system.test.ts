import { afterAll, beforeAll, expect, test } from 'vitest'
import { PNG } from '@/test/market'
import { ADMIN_TOKEN, startWayleave, type Wayleave } from '@/test/wayleave'
import { MAX_BODY_BYTES } from './_router/read-call'

const headers = { authorization: `Bearer ${ADMIN_TOKEN}` }
let wayleave: Wayleave

beforeAll(async () => {
  wayleave = await startWayleave({ role: 'portal' })
})
afterAll(() => wayleave.close())

test('over HTTP, what the API does not serve is refused in JSON too', async () => {
  const cases = [
    ['GET', '/api/v1', 404],
    ['GET', '/api/v1/no/such/route', 404],
    ['OPTIONS', '/api/v1/sites', 405],
    ['PATCH', '/api/v1/sites/news', 405],
  ] as const
  for (const [method, target, status] of cases) {
    const reply = await wayleave.portal(target, { method, headers })
    expect([reply.status, reply.headers['cache-control']], `${method} ${target}`).toEqual([status, 'no-store'])
    expect(reply.json()).toMatchObject({ error: { docs_url: expect.stringContaining(wayleave.portalUrl) } })
  }
  const body = Buffer.alloc(MAX_BODY_BYTES + 1)
  const tooLarge = await wayleave.portal('/api/v1/customers', {
    method: 'POST',
    headers: { ...headers, connection: 'keep-alive' },
    body,
  })
  expect(tooLarge.json()).toMatchObject({ error: { code: 'too_large' } })
  expect(await wayleave.portal('/api/v1/sites', { method: 'HEAD', headers })).toMatchObject({ status: 200, text: '' })
})

test("an uploaded logo is served byte for byte, and the audit log has the socket's address", async () => {
  await wayleave.api('PUT', '/publisher', { name: 'Sample Press' })
  expect((await wayleave.portal('/logo')).status).toBe(404)
  const forwarded = { ...headers, 'x-forwarded-for': '192.0.2.1' }
  const upload = await wayleave.portal('/api/v1/publisher/logo', { method: 'PUT', headers: forwarded, body: PNG })
  const logo = await wayleave.portal(upload.json<{ logo_url: string }>().logo_url.slice(wayleave.portalUrl.length))
  expect([logo.headers['content-type'], logo.bytes.equals(PNG)]).toEqual(['image/png', true])
  expect(await wayleave.api('GET', '/audit-entries?action=publisher.logo')).toMatchObject({
    data: [{ actor_name: 'ADMIN_TOKEN', address: '127.0.0.1' }],
  })
})

test('the built portal serves its OpenAPI document, with its named schemas', async () => {
  expect((await wayleave.portal('/api/v1/openapi.json')).json()).toMatchObject({
    servers: [{ url: `${wayleave.portalUrl}/api/v1` }],
    components: { schemas: { License: { type: 'object' }, Error: { type: 'object' } } },
  })
})
