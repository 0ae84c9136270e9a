import { readFileSync } from 'node:fs'
import { afterAll, afterEach, describe, expect, test } from 'vitest'
import { DAY_MS, HOUR_MS, MINUTE_MS, SECOND_MS } from '@/lib/platform/clock'
import { newId } from '@/lib/platform/ids'
import { createOutbound } from '@/lib/platform/outbound'
import { toMicros } from '@/lib/pricing/money'
import type { Fault, Manner } from '@/test/airpay/api'
import { localesIn, methodsIn } from '@/test/airpay/rules'
import { startAirPay } from '@/test/airpay/stand-in'
import { forTest } from '@/test/scoped'
import { NotSent, PaymentRefused } from '../provider'
import { collectableByAirPay, toAirPayAmount } from './amounts'
import { closeCheckout, openCheckout, readCheckout } from './checkout'
import { AIRPAY_CURRENCIES, MARKETS, methodName } from './markets'
import { refund } from './refunds'
import { rereadAfterMs } from './schedule'
import { isSigned, signatureOf } from './signature'
import { UNSAID } from './unsaid'

const [CREATE, STATUS, CANCEL] = ['POST /v1/checkout', 'GET /v1/checkout/:id', 'POST /v1/checkout/:id/cancel'] as const
const [REFUND, REFUND_STATUS] = ['POST /v1/refund', 'GET /v1/refunds/:id'] as const

let nowMs = Date.parse('2030-01-31T12:00:00Z')
const now = () => nowMs
const outbound = createOutbound({ outbound: 'loopback', dnsServers: [] })
const airpay = await startAirPay({ now })
const connection = { now, outbound, account: airpay.config }
afterEach(() => {
  airpay.recover()
  airpay.answerIn({})
  airpay.holdRefunds(false)
})
afterAll(() => Promise.all([airpay.close(), outbound.close()]))

function newOrder(fields = {}) {
  const words = { description: 'Standard license', returnUrl: 'https://press.example/back?checkout=1' }
  const terms = { currency: 'IDR', amountMicros: toMicros('150000'), expiresAt: new Date(nowMs + HOUR_MS) }
  return { id: newId('cko'), externalId: null, ...words, ...terms, ...fields }
}

async function newPage(fields = {}) {
  const order = newOrder(fields)
  return { ...order, ...(await openCheckout(connection, order)) }
}

async function paidPage() {
  const page = await newPage()
  await airpay.pay(page.url, 'spay_later')
  return page
}

async function newRefund() {
  const { externalId: paymentExternalId } = await paidPage()
  return { id: newId('ref'), externalId: null, paymentExternalId, currency: 'IDR', amountMicros: toMicros('900') }
}

const editing = (fields: object) => ({ edit: (answer) => Object.assign(answer, fields) })
const editingDetails = (fields: object) => ({ edit: (answer) => Object.assign(answer.checkout_details, fields) })

describe('the guide', () => {
  const EXAMPLE =
    '{"request_id": "","store_ext_id": "externalstore","merchant_ext_id": "externalmerchant","amount": 1000,"terminal_id": "terminal","convenience_fee_percentage": 0,"convenience_fee_fixed": 0,"convenience_fee_indicator": "","additional_info": "","currency": "IDR","qr_validity_period": 1000,"payment_reference_id": "testreference"}'

  test.each([
    ['pz148x0gXyPCLHxnlhEydNLg55jni91i', 'X1UyvyMBhnR4h3D0N0NSLf8a9XgiQ/qwax6Gd6c5HUw=', EXAMPLE],
    ['test-secret', '2tuLpZtDjhUazk1Nfn2RLj46VLEjwCSuQOz3NuZHyCs=', '{"reference_id":"lic_1","amount":150000}'],
  ])('with %s, the signature is %s, and only over the very bytes', (secret, signature, body) => {
    expect(signatureOf(secret, body)).toBe(signature)
    const holds = (text: string, given: string) =>
      isSigned(secret, Buffer.from(text), new Headers({ signature: given }))
    const rewritten = JSON.stringify(JSON.parse(body), null, 1)
    const verdicts = [
      holds(body, signature),
      holds(rewritten, signature),
      holds(body, signature.slice(1)),
      holds(body, ''),
    ]
    expect(verdicts).toEqual([true, false, false, false])
  })

  test('a page is read every 5 seconds until 100, then every 5 minutes for a day, and a late read shifts nothing', () => {
    const ages = [0]
    while (ages.at(-1)! < DAY_MS) ages.push(ages.at(-1)! + rereadAfterMs(ages.at(-1)!))
    const steps = (count: number, stepMs: number) => Array.from({ length: count }, (_, index) => (index + 1) * stepMs)
    expect(ages).toEqual([0, ...steps(20, 5 * SECOND_MS), ...steps(288, 5 * MINUTE_MS)])
    expect([-1, 7000, 99_999, DAY_MS].map(rereadAfterMs)).toEqual([5000, 3000, 1, HOUR_MS])
  })

  test.each(AIRPAY_CURRENCIES)("%s has the guide's methods, each with a name, and its languages", (currency) => {
    const { methods, locales } = MARKETS[currency]
    expect([methods.toSorted(), locales]).toEqual([methodsIn(currency).toSorted(), localesIn(currency)])
    expect(methods.filter((method) => !methodName(method))).toEqual([])
  })

  test('the docs list what it leaves unsaid, word for word, and nothing else', () => {
    const section = readFileSync('docs/airpay.md', 'utf8')
      .split('## What the guide leaves unsaid')[1]!
      .split('\n## ')[0]!
    const rows = section
      .split('\n')
      .filter((line) => line.startsWith('|'))
      .slice(2)
    expect(
      rows.map((row) =>
        row
          .split('|')
          .slice(1, -1)
          .map((cell) => cell.trim()),
      ),
    ).toEqual(Object.values(UNSAID).map(({ question, handling }) => [question, handling]))
  })
})

describe('pages', () => {
  test('an amount is never rounded, or sent with more digits than JSON holds', () => {
    expect(['IDR', 'VND', 'MYR'].map((currency) => collectableByAirPay(1_990_000n, currency))).toEqual([
      1_000_000n,
      1_000_000n,
      1_990_000n,
    ])
    for (const micros of [1_500_000n, 0n, -1_000_000n]) expect(() => toAirPayAmount(micros, 'IDR')).toThrow(RangeError)
    expect(toAirPayAmount((2n ** 53n - 1n) * 10_000n, 'MYR')).toBe(Number.MAX_SAFE_INTEGER)
    expect(() => toAirPayAmount(2n ** 53n * 10_000n, 'MYR')).toThrow(PaymentRefused)
  })

  test.each([
    ['IDR', '150001', 15_000_100],
    ['MYR', '10.99', 1099],
    ['PHP', '0.01', 1],
    ['SGD', '25', 2500],
    ['THB', '349.50', 34_950],
    ['VND', '50000', 5_000_000],
  ] as const)('%s %s is sent as %i, and read back the same', async (currency, decimal, amount) => {
    const market = await forTest(startAirPay({ now, currency }))
    const there = { ...connection, account: { ...market.config, methods: MARKETS[currency].methods } }
    const order = newOrder({ currency, amountMicros: toMicros(decimal) })
    const { url, externalId } = await openCheckout(there, order)
    const paid = market.merchant.pay(url, 'spp_wallet')
    expect([paid.amount, await readCheckout(there, { ...order, externalId })]).toMatchObject([
      amount,
      { payment: { amountMicros: order.amountMicros, reference: 'ShopeePay wallet' } },
    ])
  })

  test('a page has the settings and one item, lasts a day at most, and tells nothing of the payer', async () => {
    const account = { ...airpay.config, methods: ['qris', 'spay_later'], locale: 'id' }
    const payer = { name: 'A lab', email: 'lab@lab.example' }
    const order = newOrder({
      description: `"Tiếng" ${'𝄞'.repeat(200)}`,
      expiresAt: new Date(nowMs + 2 * DAY_MS),
      payer,
    })
    await openCheckout({ ...connection, account }, order)
    expect(airpay.calls.at(-2)!.body).toEqual({
      reference_id: expect.stringMatching(`^${order.id}-`),
      merchant_ext_id: 'sample-merchant',
      store_ext_id: 'sample-store',
      amount: 15_000_000,
      currency: 'IDR',
      return_url: 'https://press.example/back?checkout=1&via=airpay',
      validity_period: 86_400,
      locale: 'id',
      allowed_payment_method: ['qris', 'spay_later'],
      items: [{ name: `"Tiếng" ${'𝄞'.repeat(92)}`, quantity: 1, price: 15_000_000 }],
    })
  })

  test.each([
    [{ currency: 'MYR' }, 'no payments in MYR'],
    [{ amountMicros: 0n }, 'saves no card'],
    [{ amountMicros: toMicros('999999999999') }, 'more or less than AirPay takes'],
  ])('a page that AirPay would never take is refused for good (%#)', async (fields, reason) => {
    const error = await newPage(fields).catch((thrown) => thrown)
    expect([error instanceof PaymentRefused, error.message]).toEqual([true, expect.stringContaining(reason)])
  })

  test.each<[string, typeof CREATE | typeof STATUS, Fault['as']]>([
    ['not signed', CREATE, 'unsigned'],
    ['no usable checkout_url', CREATE, editing({ checkout_url: 'javascript:alert(1)' })],
    ['no usable checkout_id', CREATE, editing({ checkout_id: '..' })],
    ['403.*feature_not_allowed', CREATE, 'maintenance'],
    ['answered 307', CREATE, { status: 307, text: '', headers: { location: `${airpay.url}/v1/checkout` } }],
    ['answered 401', STATUS, { status: 401, text: 'Unauthorized' }],
    ['does not match', STATUS, editingDetails({ amount: 1_500_000_000 })],
    ['is expired', STATUS, editing({ status: 'expired' })],
  ])('nobody is sent to a page that could not be followed: %s', async (reason, route, as) => {
    airpay.fail(route, { as })
    const error = await newPage().catch((thrown) => thrown)
    expect([error instanceof PaymentRefused, error.message]).toEqual([false, expect.stringMatching(reason)])
  })

  test.each<[string, Fault['as']]>([
    ['not signed', 'wrong_signature'],
    ['not signed', 'unsigned'],
    ['the reference', editingDetails({ reference_id: `${newId('cko')}-00000000` })],
    ['the amount', editingDetails({ amount: 150_000 })],
    ['the currency', editingDetails({ currency: 'VND' })],
    ['answered for AIRPAY-other', editing({ checkout_id: 'AIRPAY-other' })],
    ['no usable checkout_details.amount', editingDetails({ amount: 2 ** 53 })],
    ['no usable checkout_details', editing({ checkout_details: null })],
    ['does not explain', editing({ status: 'refunded' })],
    ['no usable JSON', { status: 200, text: '<html>' }],
    ['No answer', { status: 200, text: ' '.repeat(300_000) }],
    ['answered 505', 'error'],
    ['answered 404', { status: 404, text: 'invalid_checkout_id' }],
    ['500: key redacted$', { status: 500, text: `key\0\n${airpay.config.secretKey}` }],
    ['No answer', 'lost_answer'],
  ])('a doubtful answer makes a page neither paid nor failed, and the next one counts: %s', async (reason, as) => {
    const page = await paidPage()
    airpay.fail(STATUS, { as, times: 2 })
    await expect(readCheckout(connection, page)).rejects.toThrow(new RegExp(reason))
    await expect(closeCheckout(connection, page)).rejects.toThrow(new RegExp(reason))
    expect(await readCheckout(connection, page)).toMatchObject({ status: 'complete' })
  })

  test('a call that hangs is given up, with no verdict', async () => {
    const page = await paidPage()
    airpay.fail(STATUS, { as: 'hang' })
    await expect(readCheckout({ ...connection, timeoutMs: 50 }, page)).rejects.toThrow(/No answer.*timeout/)
  })

  test.each<Manner>([
    { letterCase: 'upper', amountsAsStrings: true },
    { letterCase: 'capitalised', extraFields: true, refundSuccess: 'succeeded' },
    { signatureHeader: 'Signature' },
  ])('answers are understood with %j', async (manner) => {
    airpay.answerIn(manner)
    const [page, order] = [await paidPage(), await newRefund()]
    const payment = { externalId: page.externalId, amountMicros: page.amountMicros, reference: 'SPayLater' }
    expect(await readCheckout(connection, page)).toEqual({ status: 'complete', payment, card: null })
    const made = await refund(connection, order)
    expect([made.status, await refund(connection, { ...order, ...made })]).toEqual(['succeeded', made])
    expect(await closeCheckout(connection, await newPage())).toEqual({ status: 'expired' })
  })

  test('a settled page is paid, by whatever method, and so is one whose money came after its end', async () => {
    const page = await newPage()
    await closeCheckout(connection, page)
    airpay.payLate(page.url)
    airpay.fail(STATUS, { as: editing({ status: 'Settled', payment_method: 7 }) })
    expect(await closeCheckout(connection, page)).toMatchObject({
      status: 'complete',
      payment: { reference: 'AirPay' },
    })
  })

  test.each<Fault['as']>(['error', { status: 404, text: '' }, { status: 200, text: '{}' }])(
    'a page that can still be paid is not called closed, whatever the cancellation answers (%#)',
    async (as) => {
      const page = await newPage()
      airpay.fail(CANCEL, { as })
      await expect(closeCheckout(connection, page)).rejects.toThrow('could not be cancelled')
    },
  )

  test('a page that AirPay does not know is given up a day after its end, and no other fault ever is', async () => {
    const page = { ...newOrder(), externalId: 'AIRPAY-of/another?account' }
    nowMs += HOUR_MS + DAY_MS - 1
    await expect(closeCheckout(connection, page)).rejects.toThrow('invalid_checkout_id')
    nowMs += 1
    airpay.fail(STATUS, { as: { status: 403, text: 'Forbidden' } })
    await expect(closeCheckout(connection, page)).rejects.toThrow('403')
    expect(await closeCheckout(connection, page)).toEqual({ status: 'expired' })
    // The guide's answer for another merchant's page.
    airpay.fail(STATUS, { as: { status: 403, text: 'feature_not_allowed' } })
    expect(await closeCheckout(connection, page)).toEqual({ status: 'expired' })
  })
})

describe('refunds', () => {
  test.each<[string, typeof REFUND | typeof STATUS, Fault['as']]>([
    ['not sent', STATUS, 'lost_request'],
    ['not sent', REFUND, 'maintenance'],
    ['not sent', REFUND, { status: 429, text: '' }],
    ['failed', REFUND, { status: 400, text: 'invalid_amount' }],
    ['failed', REFUND, editing({ status: 'failed' })],
    ['pending', REFUND, editing({ status: 'under_review' })],
    ['in doubt', REFUND, { status: 400, text: 'invalid_amount', isSigned: false }],
    ['in doubt', REFUND, { status: 403, text: '', isSigned: false }],
    ['in doubt', REFUND, { status: 409, text: 'duplicate_reference_id' }],
    ['in doubt', REFUND, 'error_after'],
    ['in doubt', REFUND, 'lost_answer'],
    ['in doubt', REFUND, 'wrong_signature'],
    ['in doubt', REFUND, editing({ amount: 900 })],
    ['in doubt', REFUND, editing({ refund_reference_id: 'another' })],
    ['in doubt', REFUND, editing({ original_checkout_id: 'another' })],
  ])('a refund is %s after a fault in %s (%#), and is never repeated', async (verdict, route, as) => {
    const order = await newRefund()
    airpay.fail(route, { as })
    airpay.calls.splice(0)
    const outcome = await refund(connection, order).then(
      ({ status }) => status,
      (error) => (error instanceof NotSent ? 'not sent' : 'in doubt'),
    )
    const sends = airpay.calls.filter((call) => call.route === REFUND).length
    expect([outcome, sends]).toEqual([verdict, route === REFUND ? 1 : 0])
  })

  test("a refund's status may have its amount at the top, and an error in reading it is no failure", async () => {
    const order = await newRefund()
    const made = { ...order, ...(await refund(connection, order)) }
    const edit = (answer) => Object.assign(answer, { amount: 90_000 }) && delete answer.refund_session_details.amount
    airpay.fail(REFUND_STATUS, { as: { edit } })
    airpay.fail(REFUND_STATUS, { as: { status: 404, text: 'invalid_refund_id' } })
    expect(await refund(connection, made)).toMatchObject({ status: 'succeeded' })
    await expect(refund(connection, made)).rejects.toThrow('invalid_refund_id')
  })

  test('with a key that is no longer good, a refund is certain not to have been sent', async () => {
    const [order, other] = [await newRefund(), await forTest(startAirPay())]
    other.changeKey('a new key')
    await expect(refund({ ...connection, account: other.config }, order)).rejects.toThrow(NotSent)
  })
})
