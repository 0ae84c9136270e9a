import { text } from 'node:stream/consumers'
import { expect, test } from 'vitest'
import { SETTLE_MS } from '@/lib/billing/closing'
import { voidInvoice } from '@/lib/billing/invoices/voiding'
import { REPORTS } from '@/lib/billing/revenue/reports'
import { sealInvoices } from '@/lib/evidence/sealing'
import { openStatement } from '@/lib/evidence/statement/download'
import { appendShipment } from '@/lib/ledger/append'
import { toLines } from '@/lib/ledger/lines'
import { dropDay, eventDay, listDays, makeDays } from '@/lib/ledger/partitions'
import { trafficByPath } from '@/lib/ledger/path-traffic'
import { trafficByDay } from '@/lib/ledger/traffic'
import { getUsage } from '@/lib/ledger/usage'
import { updateCustomer } from '@/lib/licensing/customers'
import { checkIgnoredRecords } from '@/lib/operations/checks/work'
import { DAY_MS } from '@/lib/platform/clock'
import { newId } from '@/lib/platform/ids'
import { newBillingMarket } from '@/test/billing'
import { REFUSED } from '@/test/market'
import { addressHasher } from './ageing/address-hash'
import { countDay } from './ageing/day-count'
import { getRetention, updateRetention } from './ageing/settings'
import { applyRetention, vacuumLedger } from './retention'
import { BATCH_ROWS } from './walk'

const METERED = { price: { per_request: '0.01' } }
/** Costs nothing up to ten requests a month. */
const TEN_FREE = { quota: { requests: 10, on_exceed: 'overage' }, price: { overage_per_1000: '5' } }
const PASSED = { decision: 'passed', billable: false } as const
const EVERYTHING = { olderThanMs: 0 }

async function newLedger() {
  const market = await newBillingMarket()
  const { system } = market
  return {
    ...market,
    /** Ships a journal from its start. */
    ship: (records) =>
      appendShipment(system.pool, {
        nodeId: 'node_a',
        journalId: 'jnl_a',
        span: [0, records.length],
        lines: toLines(records),
      }),
    addresses: async () => (await system.db.event.findMany({ orderBy: { at: 'asc' } })).map(({ address }) => address),
    counts: async () =>
      (await system.db.trafficDay.aggregate({ _sum: { requests: true, billableRequests: true } }))._sum,
    async statementOf(invoiceId: string) {
      return text((await openStatement(system, invoiceId, 'jsonl')).bytes)
    },
    /** Each reason for which events are kept from being dropped, with their number. */
    async holds() {
      const { holds } = await vacuumLedger(system, EVERYTHING)
      return Object.fromEntries(holds.map(({ reason, events }) => [reason, events]))
    },
  }
}

test('an address is hashed after 7 days and its request dropped after 90, and not a moment sooner', async () => {
  const { system, record, advance, addresses } = await newLedger()
  const atMs = system.now()
  const given = ['192.0.2.1', '2001:db8::1', '192.0.2.1']
  await record(null, ...given.map((address, place) => ({ ...PASSED, address, at_ms: atMs + place })))

  advance(7 * DAY_MS)
  expect(await applyRetention(system)).toMatchObject({ hashed: 0, dropped: 0 })
  advance(3)
  expect(await applyRetention(system)).toMatchObject({ hashed: 3, dropped: 0, holds: [] })
  const hashes = await addresses()
  expect(hashes.join()).toMatch(/^(anon_[0-9a-f]{20}),(?!\1)anon_[0-9a-f]{20},\1$/)
  expect(hashes[0]).not.toBe(addressHasher('the secret key of another install')('192.0.2.1'))

  advance(83 * DAY_MS - 3)
  expect(await applyRetention(system)).toMatchObject({ hashed: 0, dropped: 0 })
  expect(await addresses()).toEqual(hashes)
  advance(3)
  expect(await applyRetention(system)).toMatchObject({ dropped: 3 })
  expect([await addresses(), (await getRetention(system)).last_run?.dropped]).toEqual([[], 3])
})

test('a billable request is left alone until its invoice is sealed, and a refusal beside it is not', async () => {
  const { system, billedLab, crawl, record, advance, closeMonth, holds, addresses } = await newLedger()
  const lab = await billedLab(METERED)
  await crawl(lab, 3)
  await record(lab, REFUSED)
  advance(8 * DAY_MS)
  expect(await applyRetention(system)).toMatchObject({ hashed: 1, addresses_held_back: 3, held_back: 0 })
  expect(await holds()).toEqual({ open_month: 3 })
  await closeMonth(lab)
  expect(await holds()).toEqual({ unsealed: 3 })
  expect(await addresses()).toEqual(Array(3).fill('192.0.2.1'))

  await sealInvoices(system)
  expect(await applyRetention(system)).toMatchObject({ hashed: 3, dropped: 0, holds: [] })
  expect(await vacuumLedger(system, EVERYTHING)).toMatchObject({ dropped: 3, holds: [] })
})

test('a request that is recorded late waits for the invoice that bills it', async () => {
  const { system, billedLab, crawl, closeMonth, holds, latestInvoice, statementOf } = await newLedger()
  const lab = await billedLab(METERED)
  await crawl(lab, 3)
  await closeMonth(lab)
  await sealInvoices(system)
  await crawl(lab, 2, { at: '2030-02-01T00:00:00Z', path: '/blog/late' })
  expect(await holds()).toEqual({ next_invoice: 2 })
  expect(await system.db.event.count()).toBe(2)

  await closeMonth(lab)
  await sealInvoices(system)
  expect(await holds()).toEqual({})
  expect((await statementOf((await latestInvoice(lab)).id)).match(/\/blog\/late/g)).toHaveLength(2)
})

test('a month that cost nothing is kept while late requests could make it cost something', async () => {
  const { system, billedLab, crawl, closeMonth, holds, invoicesOf, advance } = await newLedger()
  const lab = await billedLab(TEN_FREE)
  await crawl(lab, 10)
  await closeMonth(lab)
  expect(await invoicesOf(lab)).toEqual([])
  expect(await holds()).toEqual({ late_events: 10 })

  await crawl(lab, 1, { at: '2030-02-20T00:00:00Z' })
  advance(8 * DAY_MS)
  expect(await holds()).toEqual({ next_invoice: 11 })
  await closeMonth(lab)
  await sealInvoices(system)
  expect(await invoicesOf(lab)).toMatchObject([{ requests: 11, total: '5.00' }])
  expect([await holds(), await system.db.invoiceSeal.count(), await system.db.event.count()]).toEqual([{}, 1, 0])
})

test('once a free month has begun to go, no late request can put it on an invoice, and staff are told', async () => {
  const { system, billedLab, crawl, closeMonth, invoicesOf, clock } = await newLedger()
  const lab = await billedLab(TEN_FREE)
  await crawl(lab, 5)
  await crawl(lab, 5, { at: '2030-02-20T00:00:00Z' })
  await closeMonth(lab)
  expect(await applyRetention(system)).toMatchObject({ hashed: 10 })
  clock.set('2030-05-02T00:00:00Z')
  expect(await applyRetention(system)).toMatchObject({ dropped: 5, holds: [] })

  await crawl(lab, 1, { at: '2030-02-27T00:00:00Z' })
  await closeMonth(lab)
  expect(await invoicesOf(lab)).toEqual([])
  expect((await getRetention(system)).ignored).toMatchObject({ requests: 1 })
  expect(await checkIgnoredRecords(system)).toMatchObject([{ code: 'ignored_records' }])
})

test('a journal that is shipped again after its events were dropped counts nothing twice, and loses nothing new', async () => {
  const { system, billedLab, eventOf, closeMonth, advance, counts, ship } = await newLedger()
  const lab = await billedLab(METERED)
  const journal = [eventOf(lab, { price_micros: '10000' }), eventOf(lab, REFUSED), eventOf(null, PASSED)]
  const neverShipped = eventOf(lab, { price_micros: '10000' })
  await ship(journal)
  await closeMonth(lab)
  await sealInvoices(system)
  advance(90 * DAY_MS)
  expect(await applyRetention(system)).toMatchObject({ dropped: 3 })

  const before = await counts()
  await ship(journal)
  expect(await counts()).toEqual(before)
  await ship([...journal, neverShipped])
  expect([await system.db.event.count(), (await getRetention(system)).ignored]).toEqual([1, null])
})

test('a vacuum up to this moment loses no download that is still running, and lets nothing be counted twice', async () => {
  const { system, billedLab, eventOf, closeMonth, advance, counts, latestInvoice, ship } = await newLedger()
  const lab = await billedLab(METERED)
  const beganAt = (time: string) => eventOf(lab, { price_micros: '10000', at_ms: Date.parse(`2030-02-28T${time}Z`) })
  const journal = [beganAt('11:59:00'), eventOf(null, { ...PASSED, at_ms: Date.parse('2030-02-28T11:59:00Z') })]
  const longDownload = beganAt('11:30:00')
  await ship(journal)
  await closeMonth(lab)
  await sealInvoices(system)
  expect(await vacuumLedger(system, EVERYTHING)).toMatchObject({ dropped: 2 })

  await ship([...journal, longDownload])
  const once = { requests: 3n, billableRequests: 2n }
  expect(await counts()).toEqual(once)
  await closeMonth(lab)
  await sealInvoices(system)
  expect(await latestInvoice(lab)).toMatchObject({ requests: 1, total: '0.01' })

  await vacuumLedger(system, EVERYTHING)
  advance(60 * DAY_MS)
  await applyRetention(system)
  await ship([...journal, longDownload])
  expect(await counts()).toEqual(once)
})

test('the journal of a silent gate is still billed after a vacuum, and a free month waits for it', async () => {
  const { system, billedLab, crawl, closeMonth, holds, advance } = await newLedger()
  const [lab, freeLab] = [await billedLab(METERED), await billedLab(TEN_FREE)]
  for (const one of [lab, freeLab]) await crawl(one, 2, { at: '2030-02-20T00:00:00Z' })
  await system.db.gateNode.create({ data: { id: newId('node', system.now()), host: 'gateway', revision: 0 } })
  await closeMonth(lab)
  await sealInvoices(system)
  advance(8 * DAY_MS)
  expect(await holds()).toEqual({ silent_gate: 2 })

  await crawl(lab, 1, { at: '2030-02-10T00:00:00Z' })
  await system.db.gateNode.updateMany({ data: { recoveredAt: new Date() } })
  expect(await holds()).toEqual({ next_invoice: 1 })
})

test('reports, invoices and statements are the same after every event has gone, also for an invoice reissued since', async () => {
  const market = await newLedger()
  const { system, admin, billedLab, crawl, record, closeMonth, invoicesOf, statementOf } = market
  const lab = await billedLab({ price: { base: '100', per_request: '0.01', per_gb: '2' } })
  await crawl(lab, BATCH_ROWS + 5)
  await record(lab, REFUSED)
  await closeMonth(lab)
  await voidInvoice(admin, (await invoicesOf(lab))[1]!.id, { reason: 'Let go.' })
  await crawl(lab, 7, { path: '/blog/b' })
  await closeMonth(lab)
  await sealInvoices(system)
  const days = { from: '2030-01-01', to: '2030-04-30' }
  const readAll = async () => [
    await trafficByDay(system, days),
    await trafficByPath(system, days),
    await getUsage(system, lab.license.id),
    await invoicesOf(lab),
    await Promise.all((await invoicesOf(lab)).map(({ id }) => statementOf(id))),
    await Promise.all(Object.values(REPORTS).map(({ read }) => read(system, {}))),
  ]
  const before = await readAll()

  expect(await applyRetention(system)).toMatchObject({ hashed: BATCH_ROWS + 13 })
  expect(await vacuumLedger(system, EVERYTHING)).toMatchObject({ dropped: BATCH_ROWS + 13 })
  expect(await readAll()).toEqual(before)

  await voidInvoice(admin, (await invoicesOf(lab))[2]!.id, { reason: 'A new address.', reissue: true })
  await sealInvoices(system)
  expect((await statementOf((await invoicesOf(lab))[3]!.id)).match(/\/blog\/b/g)).toHaveLength(7)
})

test('a dry run changes nothing, and counts what two runs at once then do between them', async () => {
  const { system, billedLab, crawl, record, advance, dump } = await newLedger()
  await crawl(await billedLab(METERED), 2)
  await record(null, PASSED, PASSED, PASSED, { ...PASSED, at_ms: system.now() + 50 * DAY_MS })
  advance(91 * DAY_MS + SETTLE_MS)
  const before = await dump()
  const counts = { hashed: 1, dropped: 3, held_back: 2, addresses_held_back: 2 }
  expect(await vacuumLedger(system, { isDryRun: true })).toMatchObject(counts)
  expect(await dump()).toBe(before)
  const [one, other] = await Promise.all([applyRetention(system), applyRetention(system)])
  expect([one.hashed + other.hashed, one.dropped + other.dropped]).toEqual([1, 3])
})

test('a day is dropped whole once no invoice needs any of it, and until then loses only what may go', async () => {
  const { system, billedLab, crawl, record, advance, closeMonth, holds, addresses } = await newLedger()
  const { pool } = system
  const lab = await billedLab(METERED)
  const days = async () => (await listDays(pool)).map(({ day }) => day)
  // These come before their day has a partition, and the last one's never gets any.
  await crawl(lab, 2)
  await record(lab, REFUSED)
  await record(null, { ...PASSED, at_ms: system.now() + DAY_MS }, { ...PASSED, at_ms: 0 })
  await Promise.all([1, 2].map(() => makeDays(pool, system.now(), system.now() + DAY_MS)))
  expect((await pool.query('TABLE event_days.other')).rowCount).toBe(1)

  advance(9 * DAY_MS)
  expect(await applyRetention(system)).toMatchObject({ dropped: 1, hashed: 2, addresses_held_back: 2 })
  expect([await holds(), await days()]).toEqual([{ open_month: 2 }, ['2030-01-31']])
  expect(await addresses()).toEqual(['192.0.2.1', '192.0.2.1'])
  await closeMonth(lab)
  await sealInvoices(system)
  expect(await applyRetention(system)).toMatchObject({ hashed: 2 })

  const [day] = await listDays(pool)
  const { isCurrent } = await countDay(pool, day)
  await crawl(lab, 1, { at: '2030-01-31T13:00:00Z' })
  expect(await dropDay(pool, day, isCurrent)).toBe(false)
  await closeMonth(lab)
  await sealInvoices(system)
  expect(await vacuumLedger(system, { ...EVERYTHING, isDryRun: true })).toMatchObject({ dropped: 3, hashed: 0 })
  expect([(await vacuumLedger(system, EVERYTHING)).dropped, await days()]).toEqual([3, []])
})

test('while a backup reads the ledger, its days are neither made nor dropped, and events still go in', async () => {
  const { system, record } = await newLedger()
  const { pool, now } = system
  await makeDays(pool, 0, 0)
  const backup = await pool.connect()
  await backup.query('BEGIN; LOCK events IN ACCESS SHARE MODE')
  const [dropping, making] = [
    dropDay(pool, eventDay(0), 'true'),
    makeDays(pool, now(), now()).catch(({ code }) => code),
  ]
  await record(null, PASSED)
  expect([await dropping, await making, await system.db.event.count()]).toEqual([false, '55P03', 1])
  await backup.query('COMMIT').finally(() => backup.release())
})

test('old addresses also leave the audit log and idle sign-ins', async () => {
  const { system, newLab, advance, dump } = await newLedger()
  const { id, owner } = await newLab()
  const address = '198.51.100.7'
  await updateCustomer({ ...owner, caller: { ...owner.caller, address } }, id, { name: 'Renamed' })
  const at = new Date(system.now())
  const signIn = { id: 'sgn_1', secretHash: '', method: 'link', createdAt: at, lastSeenAt: at, expiresAt: at }
  await system.db.signIn.create({ data: { ...signIn, userId: owner.caller.id, address } })
  expect(await applyRetention(system)).toMatchObject({ other_addresses: 0 })
  advance(7 * DAY_MS + 1)
  expect(await applyRetention(system)).toMatchObject({ other_addresses: 2 })
  expect(await dump()).not.toContain(address)
  expect(await dump()).toContain(addressHasher(system.config.secretKey)(address))
})

test('admins set both periods, within limits, and the next run goes by them', async () => {
  const { system, admin, viewer, newLab, record, advance } = await newLedger()
  expect(await getRetention(viewer)).toEqual({ address_days: 7, event_days: 90, last_run: null, ignored: null })
  for (const stranger of [viewer, (await newLab()).owner]) {
    await expect(updateRetention(stranger, { event_days: 30 })).rejects.toMatchObject({ code: 'forbidden' })
    await expect(vacuumLedger(stranger)).rejects.toMatchObject({ code: 'forbidden' })
  }
  for (const [field, days] of [
    ['event_days', 6],
    ['event_days', 3651],
    ['address_days', 0],
    ['address_days', 91],
  ] as const) {
    await expect(updateRetention(admin, { [field]: days })).rejects.toMatchObject({
      fields: { [field]: expect.any(String) },
    })
  }
  await expect(vacuumLedger(admin, { olderThanMs: -1 })).rejects.toMatchObject({ code: 'invalid_request' })

  await updateRetention(admin, { address_days: 1, event_days: 2 })
  await record(null, PASSED, { ...PASSED, at_ms: system.now() + DAY_MS })
  advance(2 * DAY_MS + 1)
  expect(await applyRetention(system)).toMatchObject({ hashed: 1, dropped: 1 })

  // A large day waits until it can go whole, unless someone names an age.
  const { pool } = system
  const { startMs } = eventDay(system.now() + DAY_MS)
  await makeDays(pool, startMs, startMs)
  await record(null, ...[0, 1, DAY_MS - 1].map((ms) => ({ ...PASSED, at_ms: startMs + ms })))
  const query = (sql, values) => pool.query(sql.replace?.('pg_relation_size(oid)', '2e9') ?? sql, values)
  const large = { ...system, pool: { query } }
  advance(startMs + 2 * DAY_MS + 1 - system.now())
  expect([(await applyRetention(large)).dropped, await system.db.event.count()]).toEqual([1, 3])
  expect(await vacuumLedger(large, { olderThanMs: 2 * DAY_MS })).toMatchObject({ dropped: 1 })
  advance(DAY_MS - 2)
  expect(await applyRetention(large)).toMatchObject({ dropped: 0 })
  advance(1)
  expect([(await applyRetention(large)).dropped, await listDays(pool)]).toEqual([2, []])
})
