import { randomUUID } from 'node:crypto'
import { afterAll, expect, test } from 'vitest'
import { sign } from './rules'
import { startAirPay } from './stand-in'

let nowMs = 0
const airpay = await startAirPay({ now: () => nowMs })
afterAll(() => airpay.close())
const { clientId, secretKey, merchantId, storeId } = airpay.config

async function post(path: string, fields: object, headers = {}) {
  const body = JSON.stringify(fields, null, 1)
  const signed = { 'x-airpay-clientid': clientId, 'x-airpay-req-h': sign(secretKey, body), ...headers }
  const response = await fetch(`${airpay.url}${path}`, { method: 'POST', body, headers: signed })
  return { http: response.status, ...(await response.json()) }
}

/** The shape of the guide's sample. */
const sample = (fields = {}) => ({
  reference_id: randomUUID(),
  merchant_ext_id: merchantId,
  store_ext_id: storeId,
  amount: 100_000,
  currency: 'IDR',
  return_url: 'https://press.example/',
  allowed_payment_method: ['spay_later'],
  items: [
    { name: 'item1', quantity: 1, price: 100_000 },
    { name: 'shipping', quantity: 1, price: 100, category: 'fee' },
    { name: 'discount', quantity: 1, price: -100, category: 'discount' },
  ],
  ...fields,
})

test.each([
  [400, 'invalid_total_amount', { amount: 100_100 }],
  [400, 'invalid_amount', { amount: 150, items: undefined }],
  [400, 'payment_method_unsupported', { allowed_payment_method: ['duitnow_qr'] }],
  [400, 'invalid_parameter', { reference_id: 'r'.repeat(65) }],
  [400, 'invalid_parameter', { validity_period: 86_401 }],
  [400, 'invalid_parameter', { colour: 'red' }],
  [400, 'invalid_parameter', { customer: { name: 'No phone', email: 'lab@lab.example' } }],
  [400, 'invalid_mandatory_parameter', { currency: 'MYR' }],
  [404, 'invalid_store', { store_ext_id: 'another' }],
])('a checkout is refused with %i %s for %j', async (http, error_code, fields) => {
  expect(await post('/v1/checkout', sample(fields))).toMatchObject({ http, error_code })
})

test('a signature over other bytes, another client and a repeated reference are refused', async () => {
  const fields = sample()
  const send = async (headers = {}) => (await post('/v1/checkout', fields, headers)).http
  const rewritten = { 'x-airpay-req-h': sign(secretKey, JSON.stringify(fields)) }
  expect([await send(rewritten), await send({ 'x-airpay-clientid': 'other' }), await send(), await send()]).toEqual([
    401, 401, 200, 409,
  ])
})

test('a page takes only its methods, for 20 minutes, and refunds stay within the payment', async () => {
  const [page, late] = [await post('/v1/checkout', sample()), await post('/v1/checkout', sample())]
  const refund = async (refund_reference_id: string, amount: number) =>
    (await post('/v1/refund', { original_checkout_id: page.checkout_id, refund_reference_id, amount })).http
  expect(await refund('unpaid', 100)).toBe(400)
  await expect(airpay.pay(page.checkout_url, 'spp_wallet')).rejects.toThrow('payment_method_unsupported')
  await airpay.pay(page.checkout_url, 'spay_later')
  nowMs += 1_200_000
  await expect(airpay.pay(late.checkout_url, 'spay_later')).rejects.toThrow('expired')
  expect([
    await refund('a', 90_000),
    await refund('a', 100),
    await refund('b', 10_100),
    await refund('c', 10_000),
  ]).toEqual([200, 409, 400, 200])
})
