// npm run bench:search -- [--posts 200000] [--keep FOLDER] [--rounds 40]. The method is in docs/performance.md.
import { existsSync, mkdirSync, readFileSync } from 'node:fs'
import { cpus, loadavg } from 'node:os'
import { resolve } from 'node:path'
import { parseArgs } from 'node:util'
import pg from 'pg'
import { allOf, isCovered, isListed, type PathTerms } from '@/lib/catalog/coverage'
import { type PostSearch, searchPosts } from '@/lib/catalog/search/search'
import { putSite } from '@/lib/licensing/sites'
import { DAY_MS } from '@/lib/platform/clock'
import type { Services } from '@/lib/platform/context'
import { postgresUrl, startPostgres } from '@/lib/runtime/embedded/postgres'
import { migrate } from '@/lib/runtime/migrate'
import { freePort } from '@/lib/runtime/ports'
import { createTestServices, type TestServices } from '@/test/services'
import { startTestRedis } from '@/test/stores'
import { makeTempDir, removeDir } from '@/test/temp-dir'
import { hanWord, latinWord, NEWEST_MS, random, SITE_URL, seedPosts, zipfRank } from './search-corpus'

const TARGET_P95_MS = 100
const PAGE_SIZE = 25
const DEEP_PAGES = 40
const WARM_UP_ROUNDS = 2
const { values: options } = parseArgs({
  options: {
    posts: { type: 'string', default: '200000' },
    rounds: { type: 'string', default: '40' },
    keep: { type: 'string' },
  },
})

function plan(allowed_paths: string[], forbidden_paths: string[] = []): PathTerms {
  const delivery = { excerpt_paths: [] as string[] } as PathTerms['delivery']
  return { site_ids: [], allowed_paths, forbidden_paths, delivery }
}

const FORBIDDEN = ['/docs/internal/*', '*.pdf']
const [FREE, STANDARD] = [plan(['/blog/', '/docs/intro/']), plan(['/blog/', '/docs/'], FORBIDDEN)]
const RESEARCH = plan(['/research/'], FORBIDDEN)
const LISTED = isListed([FREE, STANDARD, RESEARCH])
const between = (low: number, high: number): number => Math.round(low * (high / low) ** random())
const common = (): string => latinWord(between(1, 10))
const typical = (): string => latinWord(between(30, 10_000))
const several = (count: number, word: () => string): string => Array.from({ length: count }, word).join(' ')

type Kind = () => Partial<PostSearch>
const KINDS: Record<string, Kind> = {
  'The commonest word': () => ({ query: latinWord(1) }),
  'One of the ten commonest': () => ({ query: common() }),
  'Three of the ten commonest': () => ({ query: several(3, common) }),
  'A word of rank 30 to 10,000': () => ({ query: typical() }),
  'A rare word': () => ({ query: latinWord(between(20_000, 100_000)) }),
  'Two to five words, as in the posts': () => ({ query: several(between(2, 5), () => latinWord(zipfRank(100_000))) }),
  'Chinese, one character': () => ({ query: hanWord(between(1, 300)) }),
  'Chinese, two words': () => ({ query: hanWord(zipfRank(20_000)) + hanWord(between(301, 5000)) }),
  'A common word, in a category': () => ({ query: common(), categories: [`topic ${zipfRank(500)}`] }),
  'A word, by language, medium and date': () => ({
    query: latinWord(zipfRank(10_000)),
    language: 'en',
    mediaTypes: ['audio'],
    publishedFrom: new Date(NEWEST_MS - 365 * DAY_MS),
  }),
  'A common word, in a plan with 95%': () => ({ query: common(), where: within(STANDARD) }),
  'A common word, in a plan with 2%': () => ({ query: common(), where: within(RESEARCH) }),
  'No query': () => ({}),
  'No query, in a category': () => ({ categories: [`topic ${zipfRank(500)}`] }),
  'No query, in a plan with 2%': () => ({ where: within(RESEARCH) }),
}
const DEEP_KINDS: Record<string, Kind> = {
  'Pages 2 to 41, the commonest word': () => ({ query: latinWord(1) }),
  'Pages 2 to 41, a word of rank 300': () => ({ query: latinWord(300) }),
  'Pages 2 to 41, no query': () => ({}),
}

function within(terms: PathTerms): PostSearch['where'] {
  return allOf([LISTED, isCovered(terms, 'whole')])
}

interface Timing {
  wallMs: number
  processorMs: number
  cursor: string | null
}

/** Of this process and of Postgres. It depends far less on what else the machine does. NaN without Linux's /proc. */
function processorMs(postgresPids: readonly number[]): number {
  const { user, system } = process.cpuUsage()
  const files = postgresPids.map((pid) => `/proc/${pid}/schedstat`)
  const nanoseconds = files.map((file) => Number.parseInt(existsSync(file) ? readFileSync(file, 'utf8') : '', 10))
  return (user + system) / 1e3 + nanoseconds.reduce((sum, one) => sum + one, 0) / 1e6
}

async function timeSearch(services: Services, search: Partial<PostSearch>): Promise<Timing> {
  const { rows } = await services.pool.query<{ pid: number }>(
    "SELECT pid FROM pg_stat_activity WHERE backend_type IN ('client backend', 'io worker')",
  )
  const pids = rows.map(({ pid }) => pid)
  const [usedMs, startedMs] = [processorMs(pids), performance.now()]
  const { cursor } = await searchPosts(services, { where: LISTED, limit: PAGE_SIZE, ...search })
  return { wallMs: performance.now() - startedMs, processorMs: processorMs(pids) - usedMs, cursor }
}

function percentile(timings: readonly Timing[], clock: 'wallMs' | 'processorMs', share: number): number {
  const sorted = timings.map((timing) => timing[clock]).toSorted((one, other) => one - other)
  return sorted[Math.ceil(share * sorted.length) - 1] ?? Number.NaN
}

async function measure(services: Services): Promise<void> {
  const timings = new Map(Object.keys({ ...KINDS, ...DEEP_KINDS }).map((name) => [name, [] as Timing[]]))
  for (let round = -WARM_UP_ROUNDS; round < Number(options.rounds); round += 1) {
    for (const [name, kind] of Object.entries(KINDS)) {
      const timing = await timeSearch(services, kind())
      if (round >= 0) timings.get(name)?.push(timing)
    }
  }
  for (const [name, kind] of Object.entries(DEEP_KINDS)) {
    let timing = await timeSearch(services, kind())
    for (let page = 0; page < DEEP_PAGES && timing.cursor; page += 1) {
      timing = await timeSearch(services, { ...kind(), cursor: timing.cursor })
      timings.get(name)?.push(timing)
    }
  }
  const all = [...timings.values()].flat()
  console.log('| Search | p50 ms | p95 ms | Processor p50 | Processor p95 |\n| --- | --- | --- | --- | --- |')
  for (const [name, ofKind] of [...timings, [`All ${all.length}`, all] as const]) {
    const clocks = ['wallMs', 'processorMs'] as const
    const figures = clocks.flatMap((clock) => [0.5, 0.95].map((share) => percentile(ofKind, clock, share).toFixed(0)))
    console.log(`| ${name} | ${figures.join(' | ')} |`)
  }
  if (!(percentile(all, 'wallMs', 0.95) < TARGET_P95_MS)) process.exitCode = 1
}

/** The index of terms is built afterwards, which is several times quicker than keeping it up. */
async function seed({ system, db }: TestServices, sql: pg.Client): Promise<void> {
  const site = { name: 'Sample', hosts: ['sample.example'], origin: 'sample', mode: 'enforce', public_url: SITE_URL }
  const { id } = await putSite(system, 'generated', site)
  const { rows } = await sql.query("SELECT pg_get_indexdef('post_search_terms_idx'::regclass) AS sql")
  await sql.query('DROP INDEX post_search_terms_idx')
  await seedPosts(db, id, Number(options.posts))
  await sql.query(`SET maintenance_work_mem = '1GB'; ${rows[0].sql}`)
  await sql.query('VACUUM ANALYZE')
}

const dir = options.keep ? resolve(options.keep) : makeTempDir()
mkdirSync(dir, { recursive: true })
const store = { dir, port: await freePort(), password: 'generated-posts-only' }
const settings = { fsync: 'off', full_page_writes: 'off', wal_level: 'minimal', max_wal_senders: '0' }
const [postgres, redis] = await Promise.all([startPostgres({ ...store, settings }), startTestRedis()])
const databaseUrl = postgresUrl(store)
const sql = new pg.Client(databaseUrl)
try {
  await sql.connect()
  const { rows: tables } = await sql.query("SELECT FROM pg_tables WHERE tablename = 'posts'")
  if (tables.length === 0) await migrate(databaseUrl)
  Object.assign(process.env, { WAYLEAVE_TEST_POSTGRES: databaseUrl, WAYLEAVE_TEST_REDIS: redis.url })
  const services = await createTestServices({ config: { databaseUrl } })
  if (tables.length === 0) await seed(services, sql)

  const { rows } = await sql.query(`SELECT count(*), round(avg(word_count)) AS words,
    pg_size_pretty(pg_total_relation_size('post_search')) AS size, current_setting('server_version') AS version FROM posts`)
  const [{ count, words, size, version }] = rows
  console.log(`${count} posts of ${words} words on average; ${size} of search data; Postgres ${version}`)
  console.log(`${cpus().length} × ${cpus()[0]?.model}; Node ${process.version}; load ${loadavg()[0]?.toFixed(1)}`)
  await measure(services)
  await services.close()
} finally {
  await sql.end()
  await Promise.all([postgres.stop(), redis.close()])
  if (!options.keep) removeDir(dir)
}
