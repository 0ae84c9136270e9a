// npm run bench:pages -- [--events 10000000] [--rounds 20] [--keep FOLDER] [--only PATTERN] [--all] [--processor]
// The method is in docs/performance.md.
import { mkdirSync, readFileSync } from 'node:fs'
import { cpus, loadavg } from 'node:os'
import { resolve } from 'node:path'
import { parseArgs } from 'node:util'
import { DAY_MS } from '@/lib/platform/clock'
import { postgresUrl, startPostgres } from '@/lib/runtime/embedded/postgres'
import { freePort } from '@/lib/runtime/ports'
import { startTestRedis } from '@/test/stores'
import { makeTempDir, removeDir } from '@/test/temp-dir'
import { type Case, casesFrom, everyPage, faultIn, THOROUGH_CASES, variants } from './pages-cases'
import { type Install, seedInstall, startInstall } from './pages-install'

const TARGET_MS = 300
const TARGET_RATIO = 2
/** After these, only a page that comes near a target is viewed again. */
const FEWEST_VIEWS = 4
const SHOWN_ROWS = 10
/** These speed up seeding only. Whatever a read depends on is as the embedded Postgres has it. */
const DISPOSABLE = { fsync: 'off', full_page_writes: 'off', autovacuum: 'off', max_wal_size: '4GB' }
const { values: options } = parseArgs({
  options: {
    events: { type: 'string', default: '10000000' },
    rounds: { type: 'string', default: '20' },
    keep: { type: 'string' },
    only: { type: 'string', default: '' },
    processor: { type: 'boolean', default: false },
    all: { type: 'boolean', default: false },
  },
})
const [events, rounds] = [Number(options.events), Number(options.rounds)]
if (!(Number.isInteger(events) && events >= 100_000 && Number.isInteger(rounds) && rounds >= 1)) {
  throw new Error('--events takes a whole number from 100000, and --rounds one from 1.')
}
const SIZES = [Math.round(events / 10), events]
const todayMs = Math.floor(Date.now() / DAY_MS) * DAY_MS

interface Timing extends Case {
  /** At the small size and at the large. The first of each is the first view. */
  samplesMs: number[][]
}

/** Of a process's main thread. One that has ended counts for nothing. */
function processorMs(pid: number | string): number {
  try {
    return Number.parseInt(readFileSync(`/proc/${pid}/schedstat`, 'utf8'), 10) / 1e6
  } catch {
    return 0
  }
}

/** Starts a stopwatch. With --processor it counts the time that the portal and Postgres's connections work. */
function startTiming(install: Install): () => number {
  const startedMs = performance.now()
  if (!options.processor) return () => performance.now() - startedMs
  const server = postgres.child.pid
  const pids = (): string[] =>
    `${readFileSync(`/proc/${server}/task/${server}/children`, 'utf8')}${install.pid}`.split(' ')
  const before = new Map(pids().map((pid) => [pid, processorMs(pid)]))
  return () => pids().reduce((sum, pid) => sum + Math.max(processorMs(pid) - (before.get(pid) ?? 0), 0), 0)
}

const faults = new Set<string>()

/** Times it to its last byte, and gives the last install's page. */
async function view(installs: Install[], timing: Timing): Promise<string> {
  let page = ''
  for (const [place, install] of installs.entries()) {
    const elapsedMs = startTiming(install)
    const { status, html } = await install.get(timing.url)
    timing.samplesMs[place]?.push(elapsedMs())
    const fault = faultIn(timing, status, html)
    if (fault) faults.add(`${timing.url} is not the real page at ${SIZES[place]} events: ${fault}`)
    page = html
  }
  return page
}

const untimed = (one: Case): Timing => ({ ...one, samplesMs: SIZES.map(() => []) })

function isFarFromTargets({ samplesMs: [small = [], large = []] }: Timing): boolean {
  return Math.max(...large) < TARGET_MS / 2 && percentile(large, 0.5) / percentile(small, 0.5) < TARGET_RATIO * 0.75
}

async function timeAll(installs: Install[], cases: Case[]): Promise<Timing[]> {
  // A portal that has been running has its connections open. This page reads nothing that grows.
  for (const install of installs) await Promise.all(Array.from({ length: 20 }, () => install.get('/admin/settings')))
  // Signed out, a page loads its code and reads none of its data.
  for (const { url } of cases) for (const install of installs) await install.get(url, false)
  const timings = new Map(cases.map((one) => [one.url, untimed(one)]))
  for (let round = 0; round < rounds; round++) {
    for (const timing of timings.values()) {
      if (round >= FEWEST_VIEWS && isFarFromTargets(timing)) continue
      const html = await view(installs, timing)
      if (round > 0) continue
      for (const one of casesFrom(timing, html)) if (!timings.has(one.url)) timings.set(one.url, untimed(one))
    }
  }
  return [...timings.values()]
}

function percentile(samplesMs: number[], share: number): number {
  return samplesMs.toSorted((one, other) => one - other)[Math.ceil(samplesMs.length * share) - 1] ?? Number.NaN
}

/** Prints the table, and gives the number of pages that miss a target. */
function report(timings: Timing[]): number {
  const rows = timings
    .map(({ url, samplesMs: [small = [], large = []] }) => {
      const [smallMs, largeMs, p95Ms] = [percentile(small, 0.5), percentile(large, 0.5), percentile(large, 0.95)]
      const name = url.replace(/_[\da-f]{28}/g, '_…').replace(/cursor=[\w-]+/, 'cursor=…')
      return { name, smallMs, largeMs, p95Ms, firstMs: large[0] ?? 0, ratio: largeMs / smallMs }
    })
    .toSorted((one, other) => other.p95Ms - one.p95Ms)
  const worst = (figure: 'ratio' | 'firstMs'): number => Math.max(...rows.map((row) => row[figure]))
  const missed = rows.filter((row) => Math.max(row.p95Ms, row.firstMs) >= TARGET_MS || row.ratio > TARGET_RATIO)
  const [small, large] = SIZES.map((size) => size.toLocaleString('en-US'))
  console.log(`\n| Page | Median ms at ${small} | At ${large} | p95 | First view | Ratio |\n|${' --- |'.repeat(6)}`)
  for (const [place, row] of rows.entries()) {
    const isWorst = row.ratio === worst('ratio') || row.firstMs === worst('firstMs')
    if (!(options.all || place < SHOWN_ROWS || isWorst || missed.includes(row))) continue
    const times = [row.smallMs, row.largeMs, row.p95Ms, row.firstMs].map(Math.round).join(' | ')
    console.log(`| \`${row.name}\` | ${times} | ${row.ratio.toFixed(2)} |`)
  }
  const middleMs = Math.round(rows[rows.length >> 1]?.p95Ms ?? 0)
  console.log(
    `\n${rows.length} pages, up to ${rounds} views of each at each size. The middle page's p95 is ${middleMs} ms.`,
  )
  console.log(
    `${missed.length} miss a target: p95 and first view under ${TARGET_MS} ms, ratio at most ${TARGET_RATIO}.`,
  )
  return missed.length
}

const dir = options.keep ? resolve(options.keep) : makeTempDir()
mkdirSync(dir, { recursive: true })
const store = { dir, port: await freePort(), password: 'for-the-benchmark' }
const [postgres, redis] = await Promise.all([
  startPostgres({
    ...store,
    settings: { ...DISPOSABLE, ...(options.processor && { max_parallel_workers_per_gather: '0' }) },
  }),
  startTestRedis(),
])
const installs: Install[] = []
try {
  Object.assign(process.env, { WAYLEAVE_TEST_POSTGRES: postgresUrl(store), WAYLEAVE_TEST_REDIS: redis.url })
  console.log(`${cpus().length} × ${cpus()[0]?.model}; Node ${process.version}`)
  const urls: string[] = []
  for (const size of SIZES) urls.push(await seedInstall(postgresUrl(store), size, todayMs))
  for (const url of urls) installs.push(await startInstall(url))
  const subjects = installs[0]?.subjects ?? {}
  const isChosen = ({ url }: Case): boolean => new RegExp(options.only).test(url)
  const missed = report(
    await timeAll(installs, [...everyPage(subjects), ...variants(subjects, todayMs)].filter(isChosen)),
  )
  for (const timing of THOROUGH_CASES.filter(isChosen).map(untimed)) {
    await view(installs, timing)
    console.log(`Outside the target, \`${timing.url}\`: ${timing.samplesMs.flat().map(Math.round).join(' and ')} ms`)
  }
  console.log(`Load average: ${loadavg()[0]?.toFixed(1)}`)
  for (const fault of faults) console.error(fault)
  process.exitCode = missed + faults.size > 0 ? 1 : 0
} finally {
  await Promise.all(installs.map((install) => install.close()))
  await Promise.all([postgres.stop(), redis.close()])
  if (!options.keep) removeDir(dir)
}
