// npm run bench:loyalty [CUSTOMERS]. The method is in docs/loyalty.md.
import { cpus, loadavg } from 'node:os'
import { setTimeout as sleep } from 'node:timers/promises'
import { SETTLE_MS } from '@/lib/billing/closing'
import { updateProgramme } from '@/lib/billing/loyalty/editing'
import { getLoyaltySummary, listMembers } from '@/lib/billing/loyalty/reports'
import { runInvoicing } from '@/lib/billing/passes'
import { recordTransfer } from '@/lib/billing/payments/payments'
import { createCustomer } from '@/lib/licensing/customers'
import { changeGate } from '@/lib/licensing/gate-change'
import { grantLicense } from '@/lib/licensing/license-grants'
import { putPlan } from '@/lib/licensing/plan-editing'
import { DAY_MS, SECOND_MS } from '@/lib/platform/clock'
import { addMonths } from '@/lib/pricing/periods'
import { createTestServices } from '@/test/services'
import { startTestPostgres, startTestRedis } from '@/test/stores'

const CUSTOMERS = Number(process.argv[2] ?? 1000)
const START_MS = Date.parse('2030-01-01T00:00:00Z')
/** Those that hold one customer's books, parents first. */
const TABLES =
  `customers licenses license_segments usage_rounds license_months invoices invoice_lines payments discounts
  loyalty_accounts reward_lots reward_uses reward_entries`.split(/\s+/)

/** Copies the first customer's rows, with a suffix on whatever must be unique. */
function copiesOf(table: string): string {
  return `INSERT INTO ${table} SELECT copy.* FROM ${table} t, generate_series(2, ${CUSTOMERS}) n,
    jsonb_populate_record(t, (SELECT jsonb_object_agg(key,
        CASE key WHEN 'sequence' THEN (value::int + n * 100)::text ELSE value || '-' || n END)
      FROM jsonb_each_text(to_jsonb(t))
      WHERE key IN ('id', 'customer_id', 'license_id', 'invoice_id', 'lot_id', 'number', 'sequence'))) copy`
}

function tiersWith(discount_percent: string): object[] {
  return [{ name: 'Member', minimum_paid: { USD: '0' }, discount_percent, reward_percent: '2' }]
}

async function timeMs(work: () => Promise<unknown>): Promise<number> {
  const startedMs = performance.now()
  await work()
  return Math.round(performance.now() - startedMs)
}

const [postgres, redis] = await Promise.all([startTestPostgres({ isMigrated: true }), startTestRedis()])
try {
  Object.assign(process.env, { WAYLEAVE_TEST_POSTGRES: postgres.url, WAYLEAVE_TEST_REDIS: redis.url })
  const services = await createTestServices({ config: { databaseUrl: postgres.url } })
  const { system, clock, db, pool } = services
  clock.set(START_MS)
  await updateProgramme(system, { enabled: true, tiers: tiersWith('5') })
  const limits = { allowed_paths: ['*'], rate_limit: { requests: 1, seconds: 1 } }
  await putPlan(system, 'sample', { name: 'Sample', ...limits, price: { base: '1000' } })
  const customer = await createCustomer(system, { name: 'Sample Lab', email: 'lab@lab.example' })
  await grantLicense(system, { customer_id: customer.id, plan: 'sample' })
  for (let month = 0; month < 12; month++) {
    clock.set(addMonths(START_MS, month) + SETTLE_MS)
    await runInvoicing(system)
    await recordTransfer(system, (await db.invoice.findFirstOrThrow({ where: { status: 'open' } })).id)
  }
  for (const table of TABLES) await pool.query(copiesOf(table))
  await pool.query('ANALYZE')
  clock.advance(DAY_MS)
  console.log(`${CUSTOMERS} customers, ${await db.invoice.count()} invoices; ${cpus().length} × ${cpus()[0]?.model}`)

  const waitsMs: number[] = []
  const editing = new AbortController()
  async function changeSomethingElse(): Promise<void> {
    while (!editing.signal.aborted) {
      waitsMs.push(await timeMs(() => changeGate(system, async () => {})))
      await sleep(SECOND_MS / 4)
    }
  }
  const otherChanges = changeSomethingElse()
  const allMs = await timeMs(async () => {
    console.log(`The edit returns: ${await timeMs(() => updateProgramme(system, { tiers: tiersWith('6') }))} ms`)
    while ((await getLoyaltySummary(system)).reviews_due > 0) {
      await sleep(SECOND_MS)
      await runInvoicing(system)
    }
  })
  editing.abort()
  await otherChanges
  waitsMs.sort((one, other) => one - other)
  console.log(`It has reached ${await db.discount.count({ where: { percentPpm: 60_000 } })}: ${allMs} ms`)
  console.log(`Another change meanwhile: median ${waitsMs[waitsMs.length >> 1]} ms, at most ${waitsMs.at(-1)} ms`)
  console.log(`Summary: ${await timeMs(() => getLoyaltySummary(system))} ms`)
  console.log(`Members: ${await timeMs(() => listMembers(system))} ms`)
  console.log(`Load average: ${loadavg()[0]}`)
  await services.close()
} finally {
  await Promise.all([postgres.close(), redis.close()])
}
