import fc from 'fast-check'
import { afterAll, afterEach, describe, expect, test } from 'vitest'
import { createCustomer } from '@/lib/licensing/customers'
import { changeGate } from '@/lib/licensing/gate-change'
import { DAY_MS } from '@/lib/platform/clock'
import { newId } from '@/lib/platform/ids'
import { minorUnitMicros, toDecimal, toMicros } from '@/lib/pricing/money'
import { startAirPay } from '@/test/airpay/stand-in'
import { borrowDataStore } from '@/test/data-store'
import { airPayRig, stripeRig } from '@/test/provider-rigs'
import { createTestServices } from '@/test/services'
import { startStripe } from '@/test/stripe/stand-in'
import { getPayment, recordPayment } from '../payments/payments'
import { syncDueRefunds } from '../payments/refund-sync'
import { refundPayment } from '../payments/refunds'
import { providerNamed } from './choose'
import { PaymentRefused } from './provider'

// What billing relies on, of every provider. A part is left out only where the provider says that it cannot do it.

const services = await createTestServices({}, borrowDataStore)
const { now, clock } = services
clock.set('2030-01-31T12:00:00Z')
const stripe = await startStripe({ now })
const airpay = await startAirPay({ now, currency: 'VND' })
afterAll(() => Promise.all([services, stripe, airpay].map((part) => part.close())))

/** `price` is `units` at the provider, and a third of it can be refunded. */
const PROVIDERS = [
  { name: 'transfer', currency: 'USD', price: '90.03', units: 0, rig: null, config: {} },
  {
    name: 'stripe',
    currency: 'USD',
    price: '90.03',
    units: 9003,
    rig: stripeRig(stripe),
    config: { stripe: stripe.config },
  },
  {
    name: 'airpay',
    currency: 'VND',
    price: '90003',
    units: 9_000_300,
    rig: airPayRig(airpay),
    config: { airpay: airpay.config },
  },
]
const MISHAPS = ['error', 'error_after', 'lost_answer'] as const

describe.each(PROVIDERS)('$name in $currency', async ({ name, currency, price, units, rig, config }) => {
  const system = { ...services.system, config: { ...services.config, ...config } }
  const provider = providerNamed(system, name)
  const { online } = provider
  const priceMicros = toMicros(price)
  const payer = await createCustomer(system, { name: `A lab at ${name}`, email: `${currency}@${name}.example` })
  afterEach(() => {
    rig?.recover()
    rig?.holdRefunds(false)
  })

  function newOrder(fields = {}) {
    const urls = { returnUrl: 'https://press.example/paid', cancelUrl: 'https://press.example/back' }
    const terms = { currency, amountMicros: priceMicros, expiresAt: new Date(now() + online!.pageLifeMs) }
    return { id: newId('cko'), externalId: null, payer, description: 'A license', ...urls, ...terms, ...fields }
  }

  async function newPage(order = newOrder()) {
    return { ...order, ...(await online!.openCheckout(order)) }
  }

  /** Booked, and all of it refundable. */
  async function newPayment() {
    let received = { externalId: null, amountMicros: priceMicros, reference: '' }
    if (online) {
      const page = await newPage()
      await rig!.pay(page.url)
      received = (await online.readCheckout(page)).payment
    }
    const booking = { ...received, customerId: payer.id, invoiceId: null, provider: name, currency }
    const { id, externalId } = await changeGate(system, (step) => recordPayment(step, booking))
    const before = rig?.sentBack().length
    return {
      externalId,
      refund: (thirds: bigint) =>
        refundPayment(system, id, { amount: toDecimal((priceMicros / 3n) * thirds, currency), reason: 'An outage' }),
      refunds: async () => (await getPayment(system, id)).refunds.map(({ status }) => status),
      thirdsSentBack: () =>
        rig
          ?.sentBack()
          .slice(before)
          .map((amount) => amount / (units / 3)),
    }
  }

  async function workDaysLater() {
    clock.advance(2 * DAY_MS)
    rig?.forget()
    await Promise.all([syncDueRefunds(system), syncDueRefunds(system)])
  }

  test('what it can collect is whole units, never more than is owed, and can be collected again as it is', () => {
    const unitMicros = provider.unitMicros(currency)
    const property = fc.property(fc.oneof(fc.bigInt(0n, 200n), fc.bigInt(0n, 10n ** 12n)), (minorUnits) => {
      const owedMicros = minorUnits * minorUnitMicros(currency)
      const micros = provider.collectable(owedMicros, currency)
      expect([micros % unitMicros, provider.collectable(micros, currency)]).toEqual([0n, micros])
      expect(micros === 0n || (micros <= owedMicros && owedMicros - micros < unitMicros)).toBe(true)
    })
    fc.assert(property, { seed: 8, numRuns: 100 })
    expect(provider.collectable(priceMicros, currency)).toBe(priceMicros)
  })

  test('refunds never exceed the payment, also when asked for at once, and none is made again later', async () => {
    const { refund, refunds, thirdsSentBack } = await newPayment()
    const outcomes = await Promise.allSettled([refund(2n), refund(2n)])
    expect(outcomes.map(({ status }) => status).toSorted()).toEqual(['fulfilled', 'rejected'])
    await refund(1n)
    await expect(refund(1n)).rejects.toMatchObject({ code: 'conflict' })
    await workDaysLater()
    expect(await refunds()).toEqual(['succeeded', 'succeeded'])
    if (rig) expect(thirdsSentBack()).toEqual([2, 1])
  })

  if (!online || !rig) return

  test.each([false, true])(
    'a page is open until paid, and then gives the very amount, for good (guest: %s)',
    async (isGuest) => {
      const page = await newPage(newOrder({ isGuest }))
      expect(await online.readCheckout(page)).toEqual({ status: 'open' })
      await rig.pay(page.url)
      const state = await online.readCheckout(page)
      expect([state, rig.taken().at(-1)]).toMatchObject([
        { status: 'complete', payment: { amountMicros: priceMicros } },
        units,
      ])
      expect(state.card !== null).toBe(provider.cards !== null)
      clock.advance(2 * DAY_MS)
      expect([await online.closeCheckout(page), await online.readCheckout(page)]).toEqual([state, state])
    },
  )

  test('a page that was never opened is not paid, and can be closed', async () => {
    const order = newOrder()
    expect([await online.readCheckout(order), await online.closeCheckout(order)]).toEqual([
      { status: 'open' },
      { status: 'expired' },
    ])
  })

  test('a payment that it will never take is refused as such', async () => {
    for (const fields of [{ currency: 'IQD' }, { amountMicros: toMicros('999999999999') }]) {
      await expect(online.openCheckout(newOrder(fields))).rejects.toThrow(PaymentRefused)
    }
  })

  test.each(MISHAPS)('after %s, opening again, twice at once, gives pages that work', async (as) => {
    const order = newOrder()
    rig.upset('open', as)
    const error = await newPage(order).catch((thrown) => thrown)
    expect([error instanceof Error, error instanceof PaymentRefused]).toEqual([true, false])
    rig.forget()
    const [page] = await Promise.all([newPage(order), newPage(order)])
    await rig.pay(page.url)
    expect(await online.readCheckout(page)).toMatchObject({ status: 'complete' })
  })

  test('a page that is closed, twice at once, or has run out, cannot be paid', async () => {
    const [closed, old] = [await newPage(), await newPage()]
    const states = await Promise.all([online.closeCheckout(closed), online.closeCheckout(closed)])
    await expect(rig.pay(closed.url)).rejects.toThrow(/expired|cancelled/)
    clock.advance(online.pageLifeMs)
    states.push(await online.readCheckout(old), await online.closeCheckout(old), await online.readCheckout(closed))
    await expect(rig.pay(old.url)).rejects.toThrow('expired')
    expect(new Set(states.map(({ status }) => status))).toEqual(new Set(['expired']))
  })

  test('a payment that overtakes the closing counts', async () => {
    const page = await newPage()
    rig.upset('close', () => rig.pay(page.url))
    expect(await online.closeCheckout(page)).toMatchObject({
      status: 'complete',
      payment: { amountMicros: priceMicros },
    })
  })

  test.each(MISHAPS)('after %s in closing, a page is called closed exactly if it is', async (as) => {
    const page = await newPage()
    rig.upset('close', as)
    const said = await online.closeCheckout(page).then(
      ({ status }) => status,
      () => 'nothing',
    )
    expect([said, (await online.readCheckout(page)).status]).toEqual(
      as === 'error' ? ['nothing', 'open'] : ['expired', 'expired'],
    )
    expect(await online.closeCheckout(page)).toEqual({ status: 'expired' })
  })

  test("one order's page never counts as another's payment", async () => {
    const page = await newPage()
    await rig.pay(page.url)
    await expect(online.readCheckout({ ...newOrder(), externalId: page.externalId })).rejects.toThrow(page.externalId)
  })

  test('an open page is always read again, within a day', () => {
    for (const ageMs of [0, 100_000, online.pageLifeMs, 400 * DAY_MS]) {
      expect(online.rereadAfterMs(ageMs)).toSatisfy((waitMs: number) => waitMs > 0 && waitMs <= DAY_MS)
    }
  })

  test('the provider itself fails a refund of more than was paid', async () => {
    const { externalId: paymentExternalId, thirdsSentBack } = await newPayment()
    const amountMicros = priceMicros + provider.unitMicros(currency)
    const state = await provider.refund({
      id: newId('ref'),
      externalId: null,
      paymentExternalId,
      currency,
      amountMicros,
    })
    expect([state, thirdsSentBack()]).toMatchObject([{ status: 'failed', failure: expect.any(String) }, []])
  })

  test.each(['succeeded', 'failed'] as const)('a pending refund is followed until it has %s', async (status) => {
    const { externalId: paymentExternalId, thirdsSentBack } = await newPayment()
    rig.holdRefunds(true)
    const order = { id: newId('ref'), externalId: null, paymentExternalId, currency, amountMicros: priceMicros / 3n }
    const made = await provider.refund(order)
    const read = () => provider.refund({ ...order, externalId: made.externalId })
    expect([made.status, await read()]).toEqual(['pending', made])
    rig.settleRefund(made.externalId!, status)
    expect([await read(), thirdsSentBack()]).toMatchObject([{ externalId: made.externalId, status }, [1]])
  })

  test.each(MISHAPS)(
    'after %s, a refund is not failed, and not made twice by a provider that has forgotten it',
    async (as) => {
      const { refund, refunds, thirdsSentBack } = await newPayment()
      rig.upset('refund', as)
      await refund(1n)
      expect(await refunds()).toEqual(['pending'])
      await workDaysLater()
      expect([await refunds(), thirdsSentBack()]).toEqual(
        provider.findsLostRefunds ? [['succeeded'], [1]] : [['pending'], as === 'error' ? [] : [1]],
      )
    },
  )
})
