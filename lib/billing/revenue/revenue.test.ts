import { expect, test } from 'vitest'
import { grantDiscount } from '@/lib/licensing/discounts/discounts'
import { changeGate } from '@/lib/licensing/gate-change'
import { requestLicense } from '@/lib/licensing/license-requests'
import { endLicense } from '@/lib/licensing/license-status'
import { changePlan } from '@/lib/licensing/plan-changes/requests'
import { putPlan } from '@/lib/licensing/plan-editing'
import { newBillingMarket } from '@/test/billing'
import { ASK, PLAN } from '@/test/market'
import { adjustBalance } from '../adjustments'
import { createCreditNote } from '../invoices/credit-notes'
import { setDue } from '../invoices/settlement'
import { voidInvoice } from '../invoices/voiding'
import { payForLicense, topUpCredit } from '../payments/paying'
import { recordTransfer } from '../payments/payments'
import { updateBillingSettings } from '../settings'
import { revenueByContent } from './content'
import {
  askForUsualReports,
  MAX_KEPT_REPORTS,
  MAX_LIVE_PATH_DAYS,
  MIN_REST_MS,
  workOutContentReports,
} from './content-reports'
import { listOutstanding } from './outstanding'
import { revenueBy, revenueByMonth } from './revenue'
import { summariseRevenue } from './summary'

const SMALL = { quota: { requests: 100, on_exceed: 'overage' }, price: { base: '100', overage_per_1000: '7' } }

async function newTaxedMarket() {
  const market = await newBillingMarket()
  await updateBillingSettings(market.system, { default_tax_rate: '20' })
  const { viewer } = market
  return {
    ...market,
    /** The months that have revenue. */
    async byMonth(currency?: string) {
      const { data } = await revenueByMonth(viewer, { currency })
      return Object.fromEntries(data.filter(({ revenue }) => Number(revenue)).map((row) => [row.month, row.revenue]))
    },
    async by(grouping: 'plan' | 'customer') {
      return (await revenueBy(viewer, grouping)).data.map(({ name, revenue }) => `${name} ${revenue}`)
    },
    async byPath(query = {}) {
      const { data, totals } = await revenueByContent(viewer, query)
      return [...data.map(({ path, allocated }) => `${path} ${allocated}`), `unallocated ${totals.unallocated}`]
    },
  }
}

test('revenue is what was invoiced before tax, less discounts and credit notes, and each currency stands alone', async () => {
  const { system, viewer, billedLab, crawl, closeMonth, latestInvoice, workAt, byMonth, by } = await newTaxedMarket()
  const lab = await billedLab(SMALL)
  const other = await billedLab({ name: 'Metered', price: { per_request: '0.01', per_gb: '1' } })
  await billedLab({ name: 'Tokyo', price: { currency: 'JPY', base: '5000' } })
  await grantDiscount(system, { customer_id: other.id, name: 'Launch', percent_off: '10' })
  await crawl(lab, 150)
  await crawl(other, 200, { bytes: 5_000_000 })
  await closeMonth(lab)
  await workAt('2030-03-05T00:00:00Z')
  await createCreditNote(system, (await latestInvoice(lab)).id, { amount: '12', reason: 'An outage.' })

  const { currency, totals } = await revenueByMonth(viewer)
  const discounts = (await latestInvoice(other)).lines.find(({ kind }) => kind === 'discount')?.amount
  expect([currency, discounts]).toEqual(['USD', '-0.30'])
  expect(totals).toEqual({
    fees: '200.00',
    overage: '7.00',
    usage: '3.00',
    discounts: '-0.30',
    credit_notes: '-10.00',
    revenue: '199.70',
  })
  expect(await byMonth()).toEqual({ '2030-01': '100.00', '2030-02': '109.70', '2030-03': '-10.00' })
  expect(await by('plan')).toEqual(['Standard 197.00', 'Metered 2.70'])
  expect(await by('customer')).toEqual([`${lab.name} 197.00`, `${other.name} 2.70`])
  expect(await byMonth('jpy')).toEqual({ '2030-01': '5000', '2030-02': '5000' })
  expect((await revenueByMonth(viewer, { from: '2030-02', to: '2030-02' })).totals.revenue).toBe('109.70')
  expect((await summariseRevenue(viewer)).data.map((row) => Object.values(row).join(' '))).toEqual([
    'USD -10.00 109.70 100.00 239.64 120.00',
    'JPY 0 5000 5000 12000 6000',
  ])

  const first = await revenueBy(viewer, 'customer', { limit: 1 })
  const second = await revenueBy(viewer, 'customer', { limit: 1, cursor: first.next_cursor })
  expect([first.total, second.data[0]?.key, second.next_cursor]).toEqual([2, other.id, null])
  expect(await revenueBy(viewer, 'plan', { search: 'METER' })).toMatchObject({ total: 1, totals })
})

test('a void invoice is no revenue, a reissued one counts once, and a first invoice counts once its license starts', async () => {
  const { system, billedLab, newLab, latestInvoice, byMonth } = await newTaxedMarket()
  const [forgiven, reissued] = [await billedLab({ price: { base: '1' } }), await billedLab({ price: { base: '20' } })]
  await voidInvoice(system, (await latestInvoice(forgiven)).id, { reason: 'A gift.' })
  await voidInvoice(system, (await latestInvoice(reissued)).id, { reason: 'Wrong address.', reissue: true })
  await putPlan(system, 'standard', { ...PLAN, price: { base: '300' } })
  const lab = await newLab()
  const { invoice_id } = await payForLicense(lab.owner, (await requestLicense(lab.owner, lab.id, ASK)).id)
  await createCreditNote(system, invoice_id!, { amount: '60', reason: 'As agreed.' })
  expect(await byMonth()).toEqual({ '2030-01': '20.00' })

  await recordTransfer(system, invoice_id!)
  expect(await byMonth()).toEqual({ '2030-01': '270.00' })
})

test('prepaid credit is revenue when it is used: not when it is bought, credited or returned', async () => {
  const { system, billedLab, crawl, closeMonth, advance, workAt, byMonth, latestInvoice } = await newTaxedMarket()
  const lab = await billedLab({ price: { per_request: '0.10', prepaid: true } })
  const { invoice_id } = await topUpCredit(lab.owner, lab.license.id, { amount: '100' })
  await recordTransfer(system, invoice_id!)
  await createCreditNote(system, invoice_id!, { amount: '24', reason: 'Bought too much.' })
  await crawl(lab, 50)
  expect(await byMonth()).toEqual({})

  await closeMonth(lab)
  expect([(await latestInvoice(lab)).total, await byMonth()]).toEqual(['0.00', { '2030-02': '5.00' }])
  advance(1000)
  await endLicense(system, lab.license.id)
  await workAt('2030-03-02T00:00:00Z')
  expect([(await latestInvoice(lab)).subtotal, await byMonth()]).toEqual(['-75.00', { '2030-02': '5.00' }])
})

test('an upgrade moves revenue between plans, and a credit note on two plans is shared between them to the cent', async () => {
  const { system, clock, billedLab, crawl, closeMonth, work, latestInvoice, by } = await newTaxedMarket()
  const lab = await billedLab({ name: 'Small', price: { base: '100', per_request: '1' } })
  await putPlan(system, 'large', { ...PLAN, name: 'Large', price: { base: '200' } })
  await crawl(lab, 100)
  clock.set('2030-02-14T12:00:00Z')
  await changePlan(system, lab.license.id, { plan: 'large' })
  await work()
  await closeMonth(lab)
  expect(await by('plan')).toEqual(['Large 300.00', 'Small 150.00'])

  // The invoice has 100.00 of Small and 200.00 of Large, and the note is 10.00 before tax.
  await createCreditNote(system, (await latestInvoice(lab)).id, { amount: '12', reason: 'An outage.' })
  expect(await by('plan')).toEqual(['Large 293.33', 'Small 146.67'])
  expect(await by('customer')).toEqual([`${lab.name} 440.00`])
})

test('the allocation to paths follows requests, prices and bytes, and adds up to the revenue', async () => {
  const { system, billedLab, crawl, closeMonth, byPath } = await newTaxedMarket()
  const flat = await billedLab({ price: { base: '100' } })
  for (const path of ['/a', '/b', '/c']) await crawl(flat, 1, { path })
  await billedLab({ price: { base: '40' } })
  expect(await byPath()).toEqual(['/b 33.34', '/a 33.33', '/c 33.33', 'unallocated 40.00'])

  const price = { currency: 'EUR', per_request: '0.01', per_gb: '2', paths: [{ path: '/dear', per_request: '1' }] }
  const metered = await billedLab({ price })
  await grantDiscount(system, { customer_id: metered.id, name: 'Half', percent_off: '50' })
  await crawl(metered, 100, { path: '/cheap', bytes: 0 })
  await crawl(metered, 10, { path: '/dear', bytes: 0 })
  await crawl(metered, 2, { path: '/film', bytes: 1_000_000_000 })
  await closeMonth(metered)
  // February's invoice is for January's requests, and its new fees have none behind them yet.
  const february = { from: '2030-02' }
  expect(await byPath({ ...february, currency: 'EUR' })).toEqual([
    '/dear 5.00',
    '/film 2.01',
    '/cheap 0.50',
    'unallocated 0.00',
  ])
  expect(await byPath(february)).toEqual(['unallocated 140.00'])
  expect(await byPath({ currency: 'EUR', search: 'FILM' })).toEqual(['/film 2.01', 'unallocated 0.00'])
})

test('on a large ledger the worker stores the very same allocation, and works it out again when it is asked for', async () => {
  const { system, viewer, billedLab, crawl, advance, byPath } = await newTaxedMarket()
  const lab = await billedLab({ price: { base: '100' } })
  for (const path of ['/a', '/b', '/c']) await crawl(lab, 1, { path })
  const second = (await revenueByContent(viewer, { limit: 1 })).next_cursor
  const readAll = () =>
    Promise.all([{}, { cursor: second, limit: 1 }, { search: 'C' }].map((query) => revenueByContent(viewer, query)))
  const live = await readAll()
  await system.pool.query(`INSERT INTO path_days SELECT '2020-01-01', 'lic_gone', 'site_gone', '/' || n, 1, 0, 1, 0, 0
    FROM generate_series(1, ${MAX_LIVE_PATH_DAYS}) AS n`)

  await askForUsualReports(system)
  await expect(byPath()).rejects.toMatchObject({ code: 'not_ready', retryAfterSeconds: 10 })
  await Promise.all([workOutContentReports(system), workOutContentReports(system)])
  expect(await readAll()).toEqual(live.map((view) => ({ ...view, as_of: new Date(system.now()).toISOString() })))

  await crawl(lab, 1, { path: '/d' })
  advance(1)
  await byPath()
  await workOutContentReports(system)
  expect(await byPath({ from: '2028-01' })).toHaveLength(4)
  advance(MIN_REST_MS)
  const [longAgo, never] = [new Date(0), new Date('2100-01-01')]
  const stale = { currency: 'USD', toMonth: '', askedAt: longAgo, restUntil: never }
  await system.db.contentReport.createMany({
    data: Array.from({ length: MAX_KEPT_REPORTS }, (_, place) => ({ ...stale, fromMonth: String(place) })),
  })
  await workOutContentReports(system)
  expect(await byPath()).toEqual(['/a 25.00', '/b 25.00', '/c 25.00', '/d 25.00', 'unallocated 0.00'])
  expect(await system.db.contentReport.count()).toBe(MAX_KEPT_REPORTS)
})

test('what is owed is aged from each due date, apart from balances and from invoices that nobody has to pay', async () => {
  const { system, viewer, billedLab, invoicesOf, workAt } = await newBillingMarket()
  const late = await billedLab({ price: { base: '100' } })
  await billedLab({ price: { currency: 'EUR', base: '7' } })
  for (const day of ['02-28', '03-31', '04-30', '05-31']) await workAt(`2030-${day}T12:05:00Z`)
  await recordTransfer(system, (await invoicesOf(late))[1]!.id, { amount: '60' })
  const prepaid = await billedLab({ price: { per_request: '1', prepaid: true } })
  await topUpCredit(prepaid.owner, prepaid.license.id, { amount: '500' })
  await adjustBalance(system, prepaid.id, { amount: '25', currency: 'USD', description: 'Goodwill' })
  await workAt('2030-06-05T00:00:00Z')

  const { totals, data } = await listOutstanding(viewer, { currency: 'USD' })
  expect(totals).toEqual({
    outstanding: '440.00',
    not_due: '100.00',
    overdue: '340.00',
    overdue_to_30: '100.00',
    overdue_to_60: '100.00',
    overdue_to_90: '40.00',
    overdue_over_90: '100.00',
    carried: '0.00',
    in_credit: '25.00',
    optional: '500.00',
  })
  expect(data.map((row) => [row.customer_id, row.outstanding])).toEqual([
    [late.id, '440.00'],
    [prepaid.id, '0.00'],
  ])
  expect((await listOutstanding(viewer, { currency: 'EUR' })).totals.outstanding).toBe('35.00')
})

test('an amount too small to charge to a card is carried, and not outstanding', async () => {
  const { system, viewer, billedLab, latestInvoice } = await newBillingMarket()
  const lab = await billedLab({ price: { base: '0.30' } })
  const invoice = await system.db.invoice.findUniqueOrThrow({ where: { id: (await latestInvoice(lab)).id } })
  await changeGate(system, (step) => setDue(step, invoice, invoice.dueMicros, invoice.dueMicros))
  expect((await listOutstanding(viewer)).totals).toMatchObject({ outstanding: '0.00', carried: '0.30' })
  expect((await revenueByMonth(viewer)).totals.revenue).toBe('0.30')
})
