import { expect, test } from 'vitest'
import { endRound } from '@/lib/ledger/billable-usage'
import { getUsage } from '@/lib/ledger/usage'
import { cancelLicense, keepLicense } from '@/lib/licensing/cancellation'
import { grantLicense } from '@/lib/licensing/license-grants'
import { endLicense } from '@/lib/licensing/license-status'
import { getLicense } from '@/lib/licensing/licenses'
import { putPlan } from '@/lib/licensing/plan-editing'
import { DAY_MS, MINUTE_MS } from '@/lib/platform/clock'
import { amountsOf, newBillingMarket } from '@/test/billing'
import { PLAN } from '@/test/market'
import { billDueLicenses, billLicense } from './closing'
import { createQuote } from './quotes'
import { getCharges } from './statement'
import { watchUsage } from './usage-watch'

const SMALL = { quota: { requests: 500, on_exceed: 'overage' }, price: { base: '100', overage_per_1000: '5' } }
const METERED = { price: { per_request: '0.01' } }

test('the quote, the dashboard and the invoice agree, with the fee in advance and usage in arrears', async () => {
  const { admin, billedLab, crawl, closeMonth, invoicesOf } = await newBillingMarket()
  const price = { base: '100', overage_per_1000: '5', per_request: '0.0015', per_gb: '0.10' }
  const lab = await billedLab({ ...SMALL, price })
  await crawl(lab, 1623, { bytes: 1_000_000 })
  const quote = await createQuote(admin, { plan: lab.license.plan, requests: 1623, bytes: 1_623_000_000 })
  const charges = await getCharges(lab.member, lab.license.id)
  await closeMonth(lab)

  const [first, second] = await invoicesOf(lab)
  expect(amountsOf(first!)).toEqual(['base 100.00'])
  expect(amountsOf(second!)).toEqual(['included 0.00', 'overage 10.00', 'requests 2.43', 'bytes 0.16', 'base 100.00'])
  expect([quote.total, charges.month_to_date.total, charges.next_invoice?.total]).toEqual(Array(3).fill('112.59'))
  expect(second).toMatchObject({ kind: 'period', total: '112.59', requests: 1623, lines: charges.next_invoice?.lines })
})

test('after downtime each month gets its own invoice, counted from the original anchor', async () => {
  const { billedLab, crawl, workAt, invoicesOf } = await newBillingMarket()
  const lab = await billedLab({ price: { base: '100', per_request: '0.01' } })
  await crawl(lab, 3, { at: '2030-02-28T11:59:59.999Z' })
  await crawl(lab, 5, { at: '2030-02-28T12:00:00.000Z' })
  await workAt('2030-05-02T00:00:00Z')

  const invoices = await invoicesOf(lab)
  expect(invoices.map(({ number, total, lines }) => [number, total, lines.at(-1)?.period_start?.slice(5, 13)])).toEqual(
    [
      ['INV-00001', '100.00', '01-31T12'],
      ['INV-00002', '100.03', '02-28T12'],
      ['INV-00003', '100.05', '03-31T12'],
      ['INV-00004', '100.00', '04-30T12'],
    ],
  )
})

test('a yearly fee is paid once, and usage on it every month', async () => {
  const { billedLab, crawl, closeMonth, workAt, invoicesOf } = await newBillingMarket()
  const lab = await billedLab({ ...SMALL, price: { ...SMALL.price, base: '1000', interval: 'year' } })
  await crawl(lab, 501)
  await closeMonth(lab)
  await crawl(lab, 20)
  await workAt('2031-02-01T00:00:00Z')
  expect((await invoicesOf(lab)).map(amountsOf)).toEqual([
    ['base 1000.00'],
    ['included 0.00', 'overage 5.00'],
    ['base 1000.00'],
  ])
})

test('workers that race make one invoice for each license, numbered without gaps', async () => {
  const { system, billedLab, crawl, clock } = await newBillingMarket()
  for (let count = 0; count < 4; count++) await crawl(await billedLab(SMALL), 600)
  clock.set('2030-03-01T00:00:00Z')
  await Promise.all([billDueLicenses(system), billDueLicenses(system), billDueLicenses(system)])

  const invoices = await system.db.invoice.findMany({ orderBy: { sequence: 'asc' } })
  expect(invoices.map(({ sequence }) => sequence)).toEqual([1, 2, 3, 4, 5, 6, 7, 8])
  expect(invoices.slice(4).map(({ totalMicros }) => totalMicros)).toEqual(Array(4).fill(105_000_000n))
})

test("a worker that dies midway leaves no trace, and one license's failure stops no other", async () => {
  const { system, admin, billedLab, crawl, clock, advance, invoicesOf } = await newBillingMarket()
  const [struck, other] = [await billedLab(SMALL), await billedLab(SMALL)]
  await crawl(struck, 600)
  // The connection is killed after the invoice, its number and its mail have been written.
  await system.pool.query(`
    CREATE FUNCTION die() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN PERFORM pg_terminate_backend(pg_backend_pid()); RETURN NEW; END $$;
    CREATE TRIGGER die BEFORE INSERT ON license_months FOR EACH ROW WHEN (NEW.license_id = '${struck.license.id}') EXECUTE FUNCTION die()`)
  clock.set('2030-03-01T00:00:00Z')
  await billDueLicenses(system)
  expect((await invoicesOf(struck)).length).toBe(1)
  expect((await invoicesOf(other)).map(({ number }) => number)).toEqual(['INV-00002', 'INV-00003'])
  expect((await getCharges(admin, struck.license.id)).billing_error).toEqual(expect.any(String))
  expect((await getCharges(struck.owner, struck.license.id)).billing_error).toBeNull()

  await system.pool.query('DROP TRIGGER die ON license_months')
  advance(5 * MINUTE_MS)
  await billDueLicenses(system)
  expect((await invoicesOf(struck)).at(-1)).toMatchObject({ number: 'INV-00004', total: '105.00', requests: 600 })
  expect((await getCharges(admin, struck.license.id)).billing_error).toBeNull()
})

test('late events are priced as in their own month, and go on the next invoice once', async () => {
  const { billedLab, crawl, closeMonth, work, invoicesOf, latestInvoice } = await newBillingMarket()
  const lab = await billedLab(SMALL)
  await crawl(lab, 1400)
  await closeMonth(lab)
  // The first hundred fill the thousand that was already started and paid for.
  await crawl(lab, 100, { at: '2030-02-27T00:00:00Z' })
  await closeMonth(lab)
  expect(amountsOf(await latestInvoice(lab))).toEqual(['base 100.00'])

  await crawl(lab, 1, { at: '2030-02-27T00:00:00Z' })
  await work()
  expect((await invoicesOf(lab)).length).toBe(3)
  await closeMonth(lab)
  const invoice = await latestInvoice(lab)
  expect(invoice).toMatchObject({ total: '105.00', requests: 101 })
  expect(invoice.lines[0]).toMatchObject({
    description: 'Standard: requests over the quota, recorded late',
    detail: expect.stringContaining('$10.00 in all, less $5.00 on earlier invoices'),
    period_start: '2030-01-31T12:00:00.000Z',
  })
  await closeMonth(lab)
  expect(amountsOf(await latestInvoice(lab))).toEqual(['base 100.00'])
})

test('a license that ends gets a final invoice, and later events a supplementary one', async () => {
  const { admin, billedLab, crawl, advance, work, invoicesOf } = await newBillingMarket()
  const lab = await billedLab({ price: { base: '100', per_request: '0.01' } })
  await crawl(lab, 7)
  advance(10 * DAY_MS)
  await endLicense(admin, lab.license.id)
  for (const late of [0, 0, 2, 0, 0]) {
    await crawl(lab, late, { at: '2030-02-01T00:00:00Z' })
    await work()
    advance(40 * DAY_MS)
  }
  expect((await invoicesOf(lab)).map(({ kind, total }) => `${kind} ${total}`)).toEqual([
    'first 100.00',
    'final 0.07',
    'supplementary 0.02',
  ])
})

test('every event is on exactly one invoice, also when it enters the ledger while its month is being closed', async () => {
  const { system, billedLab, crawl, clock, closeMonth, invoicesOf } = await newBillingMarket()
  const lab = await billedLab(METERED)
  await crawl(lab, 1)
  clock.set('2030-03-01T00:00:00Z')
  const stream = async () => {
    for (let batch = 0; batch < 25; batch++) await crawl(lab, 4, { at: '2030-02-20T00:00:00Z' })
  }
  await Promise.all([stream(), stream(), billLicense(system, lab.license.id), endRound(system.db, lab.license.id)])
  await closeMonth(lab)

  const { rows } = await system.pool.query(`
    SELECT u.requests::int AS said, (SELECT count(*)::int FROM events e
      WHERE e.part_start = u.part_start AND e.round BETWEEN u.first_round AND u.last_round) AS found FROM invoice_usage u`)
  expect(rows.map(({ found }) => found)).toEqual(rows.map(({ said }) => said))
  const invoices = await invoicesOf(lab)
  expect(invoices.reduce((sum, { requests }) => sum + requests, 0)).toBe(201)
  expect(invoices.reduce((cents, { total }) => cents + Math.round(Number(total) * 100), 0)).toBe(201)
})

test('a batch that is still going in keeps its round from being ended', async () => {
  const { system, billedLab, crawl } = await newBillingMarket()
  const lab = await billedLab(METERED)
  await crawl(lab, 1)
  const blocker = await system.pool.connect()
  await blocker.query('BEGIN; SELECT FROM usage_parts FOR UPDATE')
  const waiting = async () =>
    (
      await system.pool.query(
        `SELECT FROM pg_stat_activity WHERE datname = current_database() AND wait_event_type = 'Lock'`,
      )
    ).rowCount
  const shipping = crawl(lab, 1)
  await expect.poll(waiting).toBe(1)
  const ending = endRound(system.db, lab.license.id)
  await expect.poll(waiting).toBe(2)
  await blocker.query('COMMIT')
  blocker.release()
  await Promise.all([shipping, ending])
  await crawl(lab, 1)
  expect((await system.db.event.findMany({ orderBy: { round: 'asc' } })).map(({ round }) => round)).toEqual([0, 0, 1])
})

test('unused requests roll over for one month, and are used first', async () => {
  const { admin, billedLab, crawl, closeMonth, latestInvoice } = await newBillingMarket()
  const lab = await billedLab({ ...SMALL, quota: { ...SMALL.quota, roll_over: true } })
  const included: unknown[] = []
  for (const requests of [200, 100, 900, 601]) {
    await crawl(lab, requests)
    await closeMonth(lab)
    included.push((await getUsage(admin, lab.license.id)).included_requests)
  }
  expect(included).toEqual([800, 1000, 600, 500])
  expect(amountsOf(await latestInvoice(lab))).toEqual(['included 0.00', 'overage 5.00', 'base 100.00'])
})

test("a cancellation takes effect at the period's end, and can be taken back until then", async () => {
  const { billedLab, crawl, advance, workAt, invoicesOf } = await newBillingMarket()
  const [monthly, yearly] = [await billedLab(SMALL), await billedLab({ price: { base: '900', interval: 'year' } })]
  advance(DAY_MS)
  await expect(cancelLicense(monthly.member, monthly.license.id)).rejects.toMatchObject({ code: 'forbidden' })
  await expect(cancelLicense(yearly.owner, monthly.license.id)).rejects.toMatchObject({ code: 'not_found' })
  expect((await cancelLicense(yearly.owner, yearly.license.id)).cancels_at).toBe('2031-01-31T12:00:00.000Z')
  await cancelLicense(monthly.owner, monthly.license.id)
  await keepLicense(monthly.owner, monthly.license.id)
  await workAt('2030-03-01T00:00:00Z')
  await cancelLicense(monthly.owner, monthly.license.id)
  await crawl(monthly, 501)

  advance(400 * DAY_MS)
  await expect(keepLicense(monthly.owner, monthly.license.id)).rejects.toMatchObject({ code: 'conflict' })
  await workAt('2031-06-01T00:00:00Z')
  expect(await getLicense(monthly.owner, monthly.license.id)).toMatchObject({
    status: 'ended',
    ended_at: '2030-03-31T12:00:00.000Z',
  })
  expect((await invoicesOf(monthly)).map(({ kind, total }) => `${kind} ${total}`)).toEqual([
    'first 100.00',
    'period 100.00',
    'final 5.00',
  ])
  expect((await invoicesOf(yearly)).length).toBe(1)
})

test('a free license is never invoiced', async () => {
  const { billedLab, crawl, workAt, invoicesOf } = await newBillingMarket()
  const lab = await billedLab({ quota: { requests: 10 } })
  await crawl(lab, 5)
  await workAt('2030-06-01T00:00:00Z')
  expect(await invoicesOf(lab)).toEqual([])
})

test('the next invoice is the one that then comes, also in a trial and while a month waits to be closed', async () => {
  const { admin, newLab, crawl, clock, workAt, latestInvoice } = await newBillingMarket()
  await putPlan(admin, 'standard', { ...PLAN, price: { base: '280', per_request: '0.01' } })
  const customer = await newLab()
  const lab = {
    ...customer,
    license: await grantLicense(admin, { customer_id: customer.id, plan: 'standard', trial_days: 7 }),
  }
  const next = async () => (await getCharges(admin, lab.license.id)).next_invoice
  expect(await next()).toMatchObject({ total: '210.00', closes_at: '2030-02-07T12:00:00.000Z' })
  await workAt('2030-02-07T12:00:00Z')
  await crawl(lab, 5)
  clock.set('2030-02-28T12:00:30Z')
  await crawl(lab, 7)
  const foretold = await next()
  await workAt('2030-02-28T12:01:00Z')
  expect(await latestInvoice(lab)).toMatchObject({ total: '280.05', lines: foretold?.lines })
})

test('an event that arrives while the final invoice is being written is still billed', async () => {
  const { system, admin, billedLab, crawl, advance, work, invoicesOf } = await newBillingMarket()
  const lab = await billedLab(METERED)
  await crawl(lab, 7)
  advance(DAY_MS)
  await endLicense(admin, lab.license.id)
  advance(MINUTE_MS)
  // The closing has read the ledger, and waits for the invoice's number.
  const blocker = await system.pool.connect()
  await blocker.query('BEGIN; SELECT FROM billing_settings FOR UPDATE')
  const closing = billLicense(system, lab.license.id)
  const waiting = `SELECT FROM pg_stat_activity WHERE datname = current_database() AND wait_event_type = 'Lock'`
  await expect.poll(async () => (await system.pool.query(waiting)).rowCount).toBe(1)
  await crawl(lab, 2, { at: '2030-02-01T00:00:00Z' })
  await watchUsage(system)
  await blocker.query('COMMIT')
  blocker.release()
  await closing
  for (let pass = 0; pass < 2; pass++) await work().then(() => advance(MINUTE_MS))
  expect((await invoicesOf(lab)).map(({ total }) => total)).toEqual(['0.07', '0.02'])
})

test('a month that ends while the worker waits for its turn is not closed without its usage', async () => {
  const { system, admin, billedLab, crawl, clock, latestInvoice } = await newBillingMarket()
  const lab = await billedLab(METERED)
  await crawl(lab, 7)
  await cancelLicense(admin, lab.license.id)
  const blocker = await system.pool.connect()
  await blocker.query('BEGIN; SELECT FROM gate_state FOR UPDATE')
  const billing = billLicense(system, lab.license.id)
  const waiting = `SELECT FROM pg_stat_activity WHERE datname = current_database() AND wait_event_type = 'Lock'`
  await expect.poll(async () => (await system.pool.query(waiting)).rowCount).toBe(1)
  clock.set('2030-03-01T00:00:00Z')
  await blocker.query('COMMIT')
  blocker.release()
  await billing
  expect(await latestInvoice(lab)).toMatchObject({ kind: 'final', total: '0.07' })
})
