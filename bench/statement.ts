// npm run bench:statement -- [--events 1000000,2500000,10000000] [--no-verify]. The method is in docs/evidence.md.
import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { createWriteStream, statSync, writeFileSync } from 'node:fs'
import { cpus } from 'node:os'
import { join } from 'node:path'
import { text } from 'node:stream/consumers'
import { pipeline } from 'node:stream/promises'
import { fileURLToPath } from 'node:url'
import { parseArgs } from 'node:util'
import { SETTLE_MS } from '@/lib/billing/closing'
import { runInvoicing } from '@/lib/billing/passes'
import { publishedKeySet } from '@/lib/evidence/keys/published'
import { sealInvoices } from '@/lib/evidence/sealing'
import { openStatement } from '@/lib/evidence/statement/download'
import { repeat } from '@/lib/platform/repeat'
import { WAYLEAVE } from '@/test/command'
import { createTestServices, type TestServices } from '@/test/services'
import { startTestPostgres, startTestRedis } from '@/test/stores'
import { postgresSeconds } from './postgres-time'
import { fillMonth, MONTH_MS, START } from './statement-month'

const { values } = parseArgs({
  options: {
    events: { type: 'string', default: '1000000,2500000,10000000' },
    'no-verify': { type: 'boolean' },
    /** How this program starts itself as the worker. */
    worker: { type: 'boolean' },
  },
})

/** Of the largest month, against the smallest. */
const MAX_MEMORY_RATIO = 1.25
const MAX_TIME_PER_EVENT_RATIO = 1.3
const MAX_TRANSACTION_MS = 1000

const OLDEST_TRANSACTION = `SELECT coalesce(extract(epoch FROM max(clock_timestamp() - xact_start)) * 1000, 0)::float8 AS ms
  FROM pg_stat_activity WHERE backend_type = 'client backend' AND pid <> pg_backend_pid()`
const TELL_USAGE =
  'data:text/javascript,process.on("exit",()=>console.error(`\\n${JSON.stringify(process.resourceUsage())}`))'

interface Run {
  seconds: number
  processorSeconds: number
  megabytes: number
}
interface Closing extends Run {
  events: number
  transactionMs: number
  gzipBytes: number
  verifying: Run | null
}

function openServices(): Promise<TestServices> {
  return createTestServices({ config: { databaseUrl: process.env.WAYLEAVE_TEST_POSTGRES } })
}

/** In a process of its own, so that its memory is that of the work alone. */
async function run(args: string[]): Promise<Run> {
  const startedMs = performance.now()
  const child = spawn(process.execPath, ['--import', TELL_USAGE, ...args], { stdio: ['ignore', 'ignore', 'pipe'] })
  const [errors, [status]] = await Promise.all([text(child.stderr), once(child, 'close')])
  if (status !== 0) throw new Error(errors)
  const usage: NodeJS.ResourceUsage = JSON.parse(errors.trim().split('\n').at(-1) ?? '')
  return {
    seconds: (performance.now() - startedMs) / 1000,
    processorSeconds: (usage.userCPUTime + usage.systemCPUTime) / 1e6,
    megabytes: (usage.maxRSS * 1024) / 1e6,
  }
}

async function closeMonth(events: number): Promise<Closing> {
  const postgres = await startTestPostgres({ isMigrated: true, tuning: { shared_buffers: '128MB' } })
  process.env.WAYLEAVE_TEST_POSTGRES = postgres.url
  const services = await openServices()
  try {
    const { system, clock, db, pool, config } = services
    clock.set(START)
    await fillMonth(system, events)

    let transactionMs = 0
    const watcher = repeat(50, async () => {
      transactionMs = Math.max(transactionMs, (await pool.query<{ ms: number }>(OLDEST_TRANSACTION)).rows[0]?.ms ?? 0)
    })
    const postgresBefore = postgresSeconds(postgres.pid())
    const closing = await run([fileURLToPath(import.meta.url), '--worker']).finally(() => watcher.stop())
    closing.processorSeconds += postgresSeconds(postgres.pid()) - postgresBefore

    const { invoiceId } = await db.invoiceUsage.findFirstOrThrow({ where: { requests: events } })
    await db.invoiceSeal.findUniqueOrThrow({ where: { invoiceId } })
    const [file, keys] = [join(config.dataDir, 'statement.jsonl.gz'), join(config.dataDir, 'jwks.json')]
    await pipeline((await openStatement(system, invoiceId, 'jsonl.gz')).bytes, createWriteStream(file))
    writeFileSync(keys, JSON.stringify(await publishedKeySet(system)))
    const verify = [...WAYLEAVE.slice(1), 'invoices', 'verify', file, '--public-key', keys]
    const verifying = values['no-verify'] ? null : await run(verify)
    return { ...closing, events, transactionMs, gzipBytes: statSync(file).size, verifying }
  } finally {
    await services.close()
    await postgres.close()
  }
}

function microsEach({ processorSeconds, events }: Closing): number {
  return (processorSeconds * 1e6) / events
}

function rowOf(closing: Closing): string {
  const describe = ({ seconds, megabytes }: Run): string => `${seconds.toFixed(1)} s, ${Math.round(megabytes)} MB`
  const cells = [
    closing.events.toLocaleString('en-US'),
    describe(closing),
    microsEach(closing).toFixed(1),
    `${Math.round(closing.transactionMs)} ms`,
    closing.verifying ? describe(closing.verifying) : '',
    `${Math.round(closing.gzipBytes / 1e6)} MB`,
  ]
  return `| ${cells.join(' | ')} |`
}

function faultsOf(smallest: Closing, largest: Closing): string[] {
  return [
    largest.megabytes > smallest.megabytes * MAX_MEMORY_RATIO ? 'Memory is not flat.' : [],
    microsEach(largest) > microsEach(smallest) * MAX_TIME_PER_EVENT_RATIO ? 'Time is not linear.' : [],
    largest.transactionMs > Math.max(MAX_TRANSACTION_MS, 2 * smallest.transactionMs) ? 'A transaction grows.' : [],
  ].flat()
}

if (values.worker) {
  const services = await openServices()
  services.clock.set(START.getTime() + MONTH_MS + SETTLE_MS)
  await runInvoicing(services.system)
  await sealInvoices(services.system)
  await services.close()
} else {
  const redis = await startTestRedis()
  process.env.WAYLEAVE_TEST_REDIS = redis.url
  try {
    console.log(`${cpus().length} × ${cpus()[0]?.model}; Node ${process.version}\n`)
    console.log('| Events | Invoice and seal | Processor µs an event | Longest transaction | Verify | Size as gzip |')
    console.log('| --- | --- | --- | --- | --- | --- |')
    const closings: Closing[] = []
    const sizes = values.events.split(',').map(Number)
    for (const events of sizes.toSorted((one, other) => one - other)) {
      const closing = await closeMonth(events)
      closings.push(closing)
      console.log(rowOf(closing))
    }
    const [smallest, largest] = [closings[0], closings.at(-1)]
    const faults = smallest && largest ? faultsOf(smallest, largest) : []
    console.log(`\n${faults.join(' ') || 'Memory is flat, time is linear, and no transaction grows with the month.'}`)
    if (faults.length > 0) process.exitCode = 1
  } finally {
    await redis.close()
  }
}
