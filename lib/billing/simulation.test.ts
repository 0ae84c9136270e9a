import fc from 'fast-check'
import { expect, test } from 'vitest'
import { cancelLicense, keepLicense } from '@/lib/licensing/cancellation'
import { endDiscount, grantDiscount } from '@/lib/licensing/discounts/discounts'
import { grantLicense, putOverrides } from '@/lib/licensing/license-grants'
import { endLicense } from '@/lib/licensing/license-status'
import { getLicense } from '@/lib/licensing/licenses'
import { cancelPlanChange, changePlan } from '@/lib/licensing/plan-changes/requests'
import { moveToCurrentVersion } from '@/lib/licensing/plan-changes/version-moves'
import { putPlan } from '@/lib/licensing/plan-editing'
import { DAY_MS, MINUTE_MS } from '@/lib/platform/clock'
import { isWayleaveError } from '@/lib/platform/errors'
import { sumOf } from '@/lib/pricing/money'
import { priceMonth, totalOf } from '@/lib/pricing/month'
import { periodAt } from '@/lib/pricing/periods'
import { runningAtMs, segmentAt } from '@/lib/pricing/timeline'
import { newBillingMarket } from '@/test/billing'
import { PLAN } from '@/test/market'
import { adjustCredit } from './adjustments'
import { loadBooks } from './books'
import { createCreditNote } from './invoices/credit-notes'
import { voidInvoice } from './invoices/voiding'
import { topUpCredit } from './payments/paying'
import { recordTransfer } from './payments/payments'
import { updateBillingSettings } from './settings'
import { getCharges } from './statement'

// Whole lives of licenses, through the real functions. SIMULATED_LIVES=200 searches further.
const LIVES = Number(process.env.SIMULATED_LIVES ?? 3)
const STEPS = 30

const currency = 'EUR'
const quota = { requests: 40, on_exceed: 'overage', roll_over: true }
const OFFERS = [
  { price: {} },
  { quota, price: { currency, base: '99.99', overage_per_1000: '5' } },
  { quota, price: { currency, base: '1000', interval: 'year', overage_per_1000: '7', per_request: '0.003' } },
  { quota: { requests: 90 }, price: { currency, base: '333.33', per_gb: '900' } },
  { price: { currency, per_request: '0.25', prepaid: true } },
  { price: { currency, base: '5000', interval: 'year', per_request: '0.1', prepaid: true } },
]

async function newLife(seed: number) {
  const market = await newBillingMarket()
  const { admin, clock, crawl, work } = market
  const { db, now } = admin
  const draws = fc.sample(fc.noBias(fc.nat()), { seed, numRuns: STEPS * 20 })
  const below = (limit: number) => draws.pop()! % limit
  const oneOf = <Item>(items: readonly Item[]) => items[below(items.length)]!

  await updateBillingSettings(admin, { default_tax_rate: '19' })
  for (const [place, offer] of OFFERS.entries()) await putPlan(admin, `plan-${place}`, { ...PLAN, ...offer })
  const anyPlan = () => `plan-${below(OFFERS.length)}`
  const customer = await market.newLab()
  const license = await grantLicense(admin, {
    customer_id: customer.id,
    plan: anyPlan(),
    trial_days: oneOf([0, 0, 7, 45]),
  })
  const [lab, { id }, anchorMs] = [{ ...customer, license }, license, now()]
  const anyInvoice = async (status?: 'open') =>
    oneOf([...(await db.invoice.findMany({ where: { status } }))])?.id ?? 'none'
  const crawlAt = async (atMs: number) => {
    const { timeline } = await loadBooks(db, id, now())
    await crawl(lab, 1 + below(60), { at: new Date(runningAtMs(timeline, atMs)).toISOString() })
  }

  const acts: Record<string, () => unknown> = {
    wait: () => clock.advance(below(20 * DAY_MS)),
    waitLong: () => clock.advance(below(100) * DAY_MS),
    reachMonthEnd: () => clock.set(periodAt(anchorMs, now()).endMs + oneOf([-2, -1, 30_000])),
    change: () => changePlan(admin, id, { plan: anyPlan() }),
    changeAtOnce: () => changePlan(admin, id, { plan: anyPlan(), at_once: true }),
    takeBack: async () => cancelPlanChange(admin, (await getLicense(admin, id)).plan_changes[0]?.id ?? 'none'),
    async move() {
      const { plan } = await getLicense(admin, id)
      await putPlan(admin, plan, { ...PLAN, ...oneOf(OFFERS) })
      await moveToCurrentVersion(admin, plan, { notice_days: oneOf([1, 40]) })
    },
    override: () => putOverrides(admin, id, oneOf([{}, { uses: ['search'] }, ...OFFERS])),
    cancelOrKeep: () => (below(3) === 0 ? cancelLicense : keepLicense)(lab.owner, id),
    discount: () =>
      grantDiscount(admin, {
        ...oneOf([{ percent_off: '12.5' }, { amount_off: '120', currency }]),
        customer_id: lab.id,
        name: 'Sample',
        months: oneOf([1, 3]),
        covers_running_month: below(2) === 0,
      }),
    endDiscount: async () => endDiscount(admin, oneOf(await db.discount.findMany())?.id ?? 'none'),
    topUp: async () =>
      recordTransfer(
        admin,
        (await topUpCredit(lab.owner, id, { amount: '20' })).invoice_id!,
        oneOf([{}, { amount: '3' }, { amount: '30' }]),
      ),
    give: () => adjustCredit(admin, id, { amount: oneOf(['10', '-4']), description: 'Sample' }),
    pay: async () => recordTransfer(admin, await anyInvoice('open'), oneOf([{}, { amount: '50' }, { amount: '6000' }])),
    credit: async () => createCreditNote(admin, await anyInvoice(), { amount: '1.11', reason: 'Sample.' }),
    reissue: async () => voidInvoice(admin, await anyInvoice('open'), { reason: 'Sample.', reissue: true }),
  }

  const story: string[] = []
  async function checkForecast() {
    const { next_invoice: foretold } = await getCharges(admin, id)
    if (!foretold) return
    const before = await db.invoice.count()
    const closesMs = Math.max(now(), Date.parse(foretold.closes_at))
    for (const atMs of [closesMs, closesMs + MINUTE_MS]) await market.workAt(new Date(atMs).toISOString())
    expect((await market.invoicesOf(lab))[before]?.lines, story.join()).toEqual(foretold.lines)
  }
  async function checkTerms() {
    const { timeline } = await loadBooks(db, id, now())
    const row = await db.license.findUniqueOrThrow({ where: { id } })
    expect(segmentAt(timeline, runningAtMs(timeline, now())).planVersionId, story.join()).toBe(row.planVersionId)
    expect(row.billAt?.getTime() ?? Number.POSITIVE_INFINITY).toBeGreaterThan(now())
  }

  for (let step = 0; step < STEPS; step++) {
    const name = oneOf(Object.keys(acts))
    clock.advance(1)
    await crawlAt(now() - oneOf([0, below(60) * DAY_MS]))
    try {
      await acts[name]!()
      story.push(name)
    } catch (error) {
      if (!isWayleaveError(error)) throw error
    }
    // Otherwise the worker is down.
    if (below(3) === 0) continue
    await work()
    story.push('work')
    await checkTerms()
    if (below(6) === 0) await checkForecast()
  }
  clock.advance(DAY_MS)
  await work()
  if ((await getLicense(admin, id)).status !== 'ended') await endLicense(admin, id)
  for (let pass = 0; pass < 3; pass++) await market.workAt(new Date(now() + MINUTE_MS).toISOString())
  return { db, books: await loadBooks(db, id, now()), story: story.join() }
}

test.each(Array.from({ length: LIVES }, (_, seed) => seed))(
  'whatever happens to a license, each month is billed at its price and no money appears or vanishes (life %i)',
  async (seed) => {
    const { db, books, story } = await newLife(seed)
    const { timeline, usage, invoicedLines, closedMonths } = books
    for (let month = 0; month < closedMonths; month++) {
      const invoicedMicros = totalOf(invoicedLines.filter((line) => line.month === month))
      expect(invoicedMicros, `month ${month} of ${story}`).toBe(priceMonth(timeline, month, usage).totalMicros)
    }
    expect(
      invoicedLines.filter(({ month }) => month !== null && month >= closedMonths),
      story,
    ).toEqual([])

    const invoices = await db.invoice.findMany({ where: { status: { not: 'void' } } })
    const [notes, payments, balance] = [
      await db.creditNote.findMany(),
      await db.payment.findMany(),
      await db.balanceEntry.findMany(),
    ]
    const billedMicros = sumOf(invoices.map((one) => one.totalMicros)) - sumOf(notes.map((one) => one.totalMicros))
    expect(totalOf(payments) + sumOf(invoices.map((one) => one.dueMicros)) - totalOf(balance), story).toBe(billedMicros)
    expect(
      invoices.filter((one) => one.currency !== currency),
      story,
    ).toEqual([])
    expect(books.creditMicros === 0n || books.boughtCreditMicros === 0n, story).toBe(true)
    expect(await db.license.count({ where: { billAt: { not: null } } }), story).toBe(0)
  },
)
