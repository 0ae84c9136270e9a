import assert from 'node:assert/strict'
import type { AirPayStandIn } from '../airpay/stand-in'
import type { StandIn } from '../stripe/stand-in'
import { type TestPlatform, TRANSPORTS } from './platform'
import { VERSIONS } from './schemas'
import { verifiedOrders } from './webhooks'

// The platform's side of a sale. What the person does at `continue_url` is the caller's, in a browser or without one.

export const CODE = { code: 'STORY', percent_off: '20' }

const PLAN = { allowed_paths: ['*'], rate_limit: { requests: 60, seconds: 60 }, terms: 'Sample terms.' }

/** A plan for each provider, and what it costs with the code, in minor units. */
export const OFFERS = {
  stripe: {
    plan: { ...PLAN, name: 'Sample Almanac', price: { currency: 'USD', base: '50' }, delivery: { bulk: true } },
    query: 'almanac',
    total: 4000,
  },
  airpay: {
    plan: { ...PLAN, name: 'Sample Archipelago', price: { currency: 'IDR', base: '750000' }, delivery: { bulk: true } },
    query: 'archipelago',
    total: 60_000_000,
  },
}
export type Provider = keyof typeof OFFERS

export const SALES = VERSIONS.flatMap((version) =>
  TRANSPORTS.flatMap((transport) =>
    (['stripe', 'airpay'] as const).map((provider) => ({ version, transport, provider })),
  ),
)
export type Sale = (typeof SALES)[number]

/** Each payment so far. For these two currencies the providers' units are ISO's minor units. */
export function moneyTaken(standIns: { stripe: StandIn; airpay: AirPayStandIn }): Record<Provider, number[]> {
  const amountsOf = (name: Provider) => standIns[name].payments().map(({ amount }) => amount)
  return { stripe: amountsOf('stripe'), airpay: amountsOf('airpay') }
}

export async function openCheckout(platform: TestPlatform, provider: Provider) {
  const { plan, query, total } = OFFERS[provider]
  const { products } = await platform.call('search_catalog', { body: { query } })
  assert.equal(products[0].title, plan.name)
  const line = { item: { id: products[0].variants[0].id, price: 1 }, quantity: 1 }
  const { id } = await platform.call('create_checkout', { body: { line_items: [line] } })
  await platform.call('update_checkout', { id, body: { line_items: [line], discounts: { codes: ['story'] } } })

  const checkout = await platform.call('complete_checkout', { id })
  assert.equal(checkout.status, 'requires_escalation')
  assert.equal(totalOf(checkout), total)
  return { id: id as string, continueUrl: checkout.continue_url as string }
}

/** Once its webhook has come. */
export async function checkOrder(platform: TestPlatform, provider: Provider, checkoutId: string): Promise<void> {
  const checkout = await platform.call('get_checkout', { id: checkoutId })
  assert.equal(checkout.status, 'completed')
  const [sent, ...more] = await verifiedOrders(platform)
  assert.deepEqual([sent.id, sent.checkout_id, more], [checkout.order.id, checkoutId, []])
  assert.deepEqual([totalOf(sent), sent.line_items[0].status], [OFFERS[provider].total, 'fulfilled'])
  const { ucp: _sent, ...order } = sent
  const { ucp: _read, ...read } = await platform.call('get_order', { id: sent.id, signs: true })
  assert.deepEqual(read, order)
}

function totalOf({ totals }: { totals: { type: string; amount: number }[] }) {
  return totals.find(({ type }) => type === 'total')?.amount
}
