import { createLocalJWKSet, jwtVerify } from 'jose'
import { expect, test } from 'vitest'
import { revokeKey } from '@/lib/licensing/key-changes'
import { endLicense } from '@/lib/licensing/license-status'
import { putSite } from '@/lib/licensing/sites'
import { HOUR_MS } from '@/lib/platform/clock'
import { newId } from '@/lib/platform/ids'
import { newBillingMarket } from '@/test/billing'
import { METERED_PRICE } from '@/test/evidence'
import { REFUSED, SITE } from '@/test/market'
import { publishedKeySet } from '../keys/published'
import { sealInvoices } from '../sealing'
import { getRequestReceipt, getRequestReceiptByKey } from './receipts'

const URL_PARTS = { url_origin: 'https://harbour.example', path: '/blog/a', url_tail: '?page=2' }
const NOT_FOUND = { code: 'not_found' }

async function newLab() {
  const market = await newBillingMarket()
  const lab = await market.billedLab({ price: { ...METERED_PRICE, currency: 'EUR' } })
  const byKey = (id: string, { secret } = lab.key) => getRequestReceiptByKey(market.anonymous, secret, id)
  return { ...market, lab, byKey }
}

test('a receipt binds the request, verifies with a stock JOSE library, and is the same once the event is dropped', async () => {
  const { system, viewer, lab, record, byKey, closeMonth, billedLab } = await newLab()
  const [id, content_sha256] = [newId('evt', system.now()), 'ab'.repeat(32)]
  await record(lab, { id, ...URL_PARTS, price_micros: '10000', content_sha256 })
  const signed = await byKey(id)
  const { payload } = await jwtVerify(signed.receipt, createLocalJWKSet(await publishedKeySet(system)))
  expect(payload).toEqual({
    version: 'wayleave.receipt/v1',
    issuer: 'http://localhost:3000',
    id,
    at: '2030-01-31T12:00:00.000Z',
    site: 'site_gone',
    license_id: lab.license.id,
    method: 'GET',
    url: 'https://harbour.example/blog/a?page=2',
    status: 200,
    bytes: 1000,
    content_sha256,
    decision: 'licensed',
    billable: true,
    price: '0.01',
    currency: 'EUR',
    price_unit: null,
    rule_id: null,
    action: null,
    verification: null,
  })

  await closeMonth(lab)
  await sealInvoices(system)
  await system.db.event.deleteMany()
  const again = [await byKey(id), await getRequestReceipt(lab.member, id), await getRequestReceipt(viewer, id)]
  expect(again).toEqual([signed, signed, signed])
  const other = await billedLab()
  await expect(byKey(id, other.key)).rejects.toMatchObject(NOT_FOUND)
  await expect(getRequestReceipt(other.owner, id)).rejects.toMatchObject(NOT_FOUND)
})

test("another lab's receipt looks missing, and a key fetches its own while the key is good", async () => {
  const { system, anonymous, lab, record, byKey, billedLab, advance } = await newLab()
  await putSite(system, 'harbour', { ...SITE, public_url: 'https://harbour.example' })
  const { id: site_id } = await system.db.site.findFirstOrThrow()
  const at_ms = system.now()
  const [id, free, refused] = [1, 2, 3].map(() => newId('evt', at_ms))
  advance(HOUR_MS)
  await record(
    lab,
    { id, at_ms, site_id },
    { id: free, at_ms, ...URL_PARTS, status: 404, billable: false },
    { id: refused, at_ms, ...REFUSED },
  )
  expect((await byKey(id)).event).toMatchObject({
    site: 'harbour',
    url: 'https://harbour.example/blog/a',
    price: '0.00',
  })
  expect((await byKey(free)).event).toMatchObject({ status: 404, billable: false, price: null, currency: null })

  const other = await billedLab()
  const missing = await byKey(newId('evt')).catch((error) => error)
  expect(missing).toMatchObject(NOT_FOUND)
  await expect(byKey(refused)).rejects.toEqual(missing)
  await expect(byKey("'\0")).rejects.toEqual(missing)
  await expect(byKey(id, other.key)).rejects.toEqual(missing)
  for (const stranger of [other.owner, anonymous])
    await expect(getRequestReceipt(stranger, id)).rejects.toEqual(missing)

  await endLicense(system, lab.license.id)
  expect((await byKey(id)).event.id).toBe(id)
  for (const data of [{ addressRanges: ['192.0.2.0/24'] }, { addressRanges: [], expiresAt: new Date(system.now()) }]) {
    await system.db.apiKey.update({ where: { id: lab.key.id }, data })
    await expect(byKey(id)).rejects.toMatchObject({ code: 'invalid_key' })
  }
  await revokeKey(system, other.key.id)
  await expect(byKey(id, other.key)).rejects.toMatchObject({ code: 'invalid_key' })
})

test('a metered request has no buyer, so its id alone fetches it, also just before it reaches the ledger', async () => {
  const { system, anonymous, record } = await newBillingMarket()
  const id = newId('evt', system.now())
  const fetching = getRequestReceipt(anonymous, id)
  await system.pool.query('SELECT pg_sleep(0.05)')
  const ruled = { rule_id: 'meter', action: 'allow_metered', verification: 'verified', decision: 'passed' } as const
  const metered = { metered_micros: '2000', metered_currency: 'credits', metered_unit: 'request' }
  await record(null, { id, ...URL_PARTS, ...ruled, ...metered, billable: false })
  const { event } = await fetching
  expect(event).toMatchObject({ ...ruled, crawler: 'GPTBot', license_id: null, price: '0.002', currency: 'credits' })
  expect(JSON.stringify(event)).not.toMatch(/192\.0\.2\.1|GPTBot\/1/)
  await expect(getRequestReceipt(anonymous, newId('evt', system.now() - 60_000))).rejects.toMatchObject({
    retryAfterSeconds: 2,
  })
})
