// npm run bench:ledger -- [--events N] [--stored N] [--only NAME]. The method is in docs/ledger.md.
import { cpus } from 'node:os'
import { parseArgs } from 'node:util'
import type { LedgerEvent } from '@/lib/ledger/event'
import { Journal } from '@/lib/ledger/journal/journal'
import { Recorder } from '@/lib/ledger/recorder'
import { DAY_MS } from '@/lib/platform/clock'
import { newId } from '@/lib/platform/ids'
import { createLog } from '@/lib/platform/log'
import { createPool } from '@/lib/platform/postgres'
import { startTestPostgres } from '@/test/stores'
import { makeTempDir, removeDir } from '@/test/temp-dir'
import { postgresSeconds } from './postgres-time'

const { values } = parseArgs({
  options: {
    events: { type: 'string', default: '450000' },
    stored: { type: 'string', default: '0' },
    only: { type: 'string' },
  },
})
const PER_SECOND = 9000
/** What a gateway at that rate ships at a time. */
const BATCH = PER_SECOND / 4
/** As in an install, unlike in a test. */
const DURABLE = { fsync: 'on', full_page_writes: 'on', shared_buffers: '128MB' }

interface Shape {
  name: string
  title: string
  licenses: number
  /** Null if none is asked for twice. */
  paths: number | null
}
const SHAPES: Shape[] = [
  { name: 'one', title: '1 license, 1 path', licenses: 1, paths: 1 },
  { name: 'some', title: '20 licenses, 20 paths', licenses: 20, paths: 20 },
  { name: 'crawl', title: '20 licenses, every path new', licenses: 20, paths: null },
  { name: 'many', title: '1,000 licenses, every path new', licenses: 1000, paths: null },
]

const postgres = await startTestPostgres({ isMigrated: true, tuning: DURABLE })
const log = createLog('bench', 'warn')
const pool = createPool(postgres.url, log, { connections: 2, queryTimeoutMs: 600_000 })
const dataDir = makeTempDir()
const journal = new Journal({ pool, log, dataDir, nodeId: newId('node') })
const recorder = new Recorder(journal, 0)
const labs = Array.from({ length: 1000 }, () => ({ license: newId('lcn'), customer: newId('cus'), key: newId('key') }))
const siteId = newId('site')
const startMs = Math.floor(Date.now() / DAY_MS) * DAY_MS
let made = 0

function nextEvent({ licenses, paths }: Shape): LedgerEvent {
  made += 1
  const at_ms = startMs + Math.floor((made * 1000) / PER_SECOND)
  const lab = labs[made % licenses]
  // Scattered, as a crawler's paths are over an index.
  const page = paths === null ? Math.imul(made, 2_654_435_761) >>> 0 : Math.floor(made / licenses) % paths
  return {
    id: newId('evt', at_ms),
    at_ms,
    host: 'gateway',
    site_id: siteId,
    license_id: lab?.license ?? null,
    customer_id: lab?.customer ?? null,
    key_id: lab?.key ?? null,
    part_start_ms: startMs,
    method: 'GET',
    path: `/blog/2030/a-sample-article-${page}`,
    address: `198.51.100.${made % 250}`,
    user_agent:
      'Mozilla/5.0 AppleWebKit/537.36 (KHTML, like Gecko); compatible; GPTBot/1.2; +https://openai.com/gptbot',
    crawler: 'GPTBot',
    crawler_class: 'ai_training',
    decision: 'licensed',
    reason: null,
    status: 200,
    bytes: 20_000 + (made % 9973),
    billable: true,
    price_micros: '1000',
    price_path: null,
    url_origin: 'https://news.example',
    url_tail: '',
  }
}

/** Gives this process's processor time in microseconds, without that of making the events up. */
async function record(shape: Shape, count: number): Promise<number> {
  let micros = 0
  for (let left = count; left > 0; left -= BATCH) {
    const events = Array.from({ length: Math.min(left, BATCH) }, () => nextEvent(shape))
    const before = process.cpuUsage()
    for (const event of events) recorder.record(event)
    await journal.ship()
    const { user, system } = process.cpuUsage(before)
    micros += user + system
  }
  return micros
}

async function sizes(): Promise<number[]> {
  const { rows } = await pool.query<{ sizes: number[] }>(
    `SELECT ARRAY[sum(pg_table_size(oid)), sum(pg_indexes_size(oid)), pg_total_relation_size('path_days'),
       pg_current_wal_insert_lsn() - '0/0']::float8[] AS sizes
     FROM pg_class WHERE oid = 'events'::regclass OR oid IN (SELECT relid FROM pg_partition_tree('events'))`,
  )
  return rows[0]?.sizes ?? []
}

try {
  const [events, stored] = [Number(values.events), Number(values.stored)]
  await pool.query('INSERT INTO usage_rounds (license_id) SELECT unnest($1::text[])', [labs.map((lab) => lab.license)])
  await record({ name: '', title: '', licenses: 20, paths: 20 }, Math.max(stored, 10 * BATCH))
  console.log(`${cpus().length} × ${cpus()[0]?.model}; Node ${process.version}`)
  console.log(`${events.toLocaleString('en-US')} events each, after ${made.toLocaleString('en-US')}. For each event:\n`)
  console.log('| Traffic | Gateway, µs | Postgres, µs | Row, bytes | Its indexes | Paths’ roll-up | WAL |')
  console.log('| --- | --- | --- | --- | --- | --- | --- |')
  for (const shape of SHAPES.filter(({ name }) => name === (values.only ?? name))) {
    const [sizesBefore, secondsBefore] = [await sizes(), postgresSeconds(postgres.pid())]
    const micros = [await record(shape, events), (postgresSeconds(postgres.pid()) - secondsBefore) * 1e6]
    const bytes = (await sizes()).map((size, index) => Math.round((size - (sizesBefore[index] ?? 0)) / events))
    console.log(`| ${[shape.title, ...micros.map((sum) => (sum / events).toFixed(1)), ...bytes].join(' | ')} |`)
  }
  const { rows } = await pool.query<{ rows: number; billed: number }>(
    'SELECT (SELECT count(*) FROM events)::int AS rows, (SELECT sum(requests) FROM usage_parts)::int AS billed',
  )
  if (rows[0]?.rows !== made || rows[0].billed !== made) throw new Error(`Of ${made}: ${JSON.stringify(rows[0])}`)
} finally {
  await recorder.close()
  await journal.close()
  await pool.end()
  await postgres.close()
  removeDir(dataDir)
}
