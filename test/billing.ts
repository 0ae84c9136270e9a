import { SETTLE_MS } from '@/lib/billing/closing'
import { getInvoice } from '@/lib/billing/invoices/invoices'
import { runCollection, runInvoicing } from '@/lib/billing/passes'
import { watchUsage } from '@/lib/billing/usage-watch'
import { appendRecords } from '@/lib/ledger/append'
import { getUsage } from '@/lib/ledger/usage'
import { loadTimeline } from '@/lib/licensing/load-timeline'
import { meterRequest } from '@/lib/licensing/metering'
import { newMarket } from './market'
import type { TestOverrides } from './services'

/** 2,500.00 a month with 50,000 requests, and 5.00 for each started thousand over. */
export const STANDARD = {
  quota: { requests: 50_000, on_exceed: 'overage' },
  price: { base: '2500', overage_per_1000: '5' },
}

interface Holder {
  id: string
  license: { id: string }
}

interface Crawl {
  path?: string
  /** Of each request. */
  bytes?: number
  at?: string
}

/** `newMarket`, with a worker that the test runs by hand. Its clock stands at 2030-01-31T12:00:00Z. */
export async function newBillingMarket(overrides?: TestOverrides) {
  const market = await newMarket(overrides)
  const { system, clock } = market
  const { db, pool } = system

  /** One pass of everything that the worker does about money. */
  async function work() {
    await runInvoicing(system)
    await runCollection(system)
    await watchUsage(system)
    const failed = await db.license.findFirst({ where: { billingError: { not: null } } })
    if (failed) throw new Error(`Billing failed: ${failed.billingError}`)
  }

  /** Puts delivered requests in the ledger, priced as the gate would price them. */
  async function crawl(lab: Holder, requests: number, { path = '/blog/a', bytes = 1000, at }: Crawl = {}) {
    const atMs = at ? Date.parse(at) : system.now()
    const metered = meterRequest(await loadTimeline(db, lab.license.id, atMs), atMs, path)
    const fields = { license_id: lab.license.id, customer_id: lab.id, at_ms: atMs, path, bytes, ...metered }
    for (let left = requests; left > 0; left -= 10_000) {
      const events = Array.from({ length: Math.min(left, 10_000) }, () => market.eventOf(null, fields))
      await appendRecords(pool, 'node_test', events)
    }
  }

  async function invoicesOf(lab: Holder) {
    const rows = await db.invoice.findMany({ where: { licenseId: lab.license.id }, orderBy: { sequence: 'asc' } })
    return Promise.all(rows.map(({ id }) => getInvoice(system, id)))
  }

  return {
    ...market,
    work,
    crawl,
    /** Oldest first. */
    invoicesOf,
    latestInvoice: async (lab: Holder) => (await invoicesOf(lab)).at(-1)!,
    async workAt(time: string) {
      clock.set(time)
      await work()
    },
    /** Moves the clock just past the end of the license's month, and lets the worker close it. */
    async closeMonth(lab: Holder) {
      clock.set(Date.parse((await getUsage(system, lab.license.id)).period_end!) + SETTLE_MS)
      await work()
    },
    /** A lab on a plan of its own, with its first invoice issued. */
    async billedLab(plan: object = STANDARD) {
      const lab = await market.licensedLab(plan)
      await work()
      return lab
    },
  }
}

/** Each line as `kind amount`. */
export function amountsOf(bill: { lines: { kind: string; amount: string }[] } | null) {
  return bill?.lines.map(({ kind, amount }) => `${kind} ${amount}`)
}
