import { setTimeout as sleep } from 'node:timers/promises'
import { send } from '@/test/http'
import { waitFor } from '@/test/wait'
import { type Contender, type ContenderId, contendersOn, type Entry } from './contenders'
import { type Install, readCounts, readTransactions } from './install'
import { applyLoad, CONNECTIONS, type Load, PAGE_PATH, prepareLoad } from './load'
import { processorMicroseconds } from './processes'
import { median, printTable, type Result, whole } from './report'
import { PAGE_BYTES, type Rig } from './rig'

export interface Schedule {
  rounds: number
  seconds: number
  only: string[] | undefined
}

interface Runner extends Entry {
  id: ContenderId
  name: string
  load: Load
  /** By round, without the first, which warms up. */
  rates: number[]
  ownMicroseconds: number[]
  postgresMicroseconds: number[]
  answered: number
}

/** Work, what it is held against, and the least ratio. */
const TARGETS: [string, ContenderId, ContenderId, number][] = [
  ['A licensed request, against Caddy', 'key', 'caddy', 0.7],
  ['A licensed request, against the Express stack', 'key', 'express', 2],
  ["A person's request, against a bare Node proxy", 'person', 'bare', 0.85],
  ['Refusing an unlicensed crawler, against a licensed request', 'unlicensed', 'key', 1],
  ['Refusing wrong keys, against a licensed request', 'wrong', 'key', 1],
  ['A license token, against an API key', 'token', 'key', 0.9],
  ['Large against small: licensed', 'largeKey', 'key', 0.85],
  ['Large against small: a crawler', 'largeCrawler', 'crawler', 0.85],
  ['Large against small: a person', 'largePerson', 'person', 0.85],
]
/** Lets the ledger finish one round's events before the next is timed. */
const PAUSE_MS = 400
const MAX_TRANSACTIONS_PER_REFUSAL = 0.01

export async function measureThroughput(rig: Rig, install: Install, schedule: Schedule): Promise<Result[]> {
  const runners: Runner[] = []
  for (const [id, contender] of Object.entries(contendersOn(rig, install))) {
    if (schedule.only?.includes(id) ?? true) runners.push(await prepare(rig, id as ContenderId, contender))
  }
  for (let round = 0; round <= schedule.rounds; round += 1) {
    console.error(round === 0 ? 'Warming up' : `Round ${round} of ${schedule.rounds}`)
    for (const runner of round % 2 === 0 ? runners : runners.toReversed())
      await runRound(rig, runner, schedule.seconds, round > 0)
  }
  printTable(
    ['Work', 'Requests/s', 'Slowest and fastest round', 'µs in the proxy', 'µs in Postgres'],
    runners.map(({ name, rates, install: metered, ownMicroseconds, postgresMicroseconds }) => [
      name,
      whole(median(rates)),
      `${whole(Math.min(...rates))} to ${whole(Math.max(...rates))}`,
      whole(median(ownMicroseconds)),
      metered ? whole(median(postgresMicroseconds)) : '',
    ]),
  )
  const refusals = await countQueries(runners, schedule.seconds)
  return [...compare(runners), ...refusals, ...(await checkLedgers(runners, schedule.rounds + 2))]
}

async function prepare(rig: Rig, id: ContenderId, { name, open }: Contender): Promise<Runner> {
  const entry = await open()
  const [{ path = PAGE_PATH, headers } = { headers: {} }] = entry.asks
  const reply = await send(entry.port, path, { headers })
  if (entry.code ? reply.code !== entry.code : reply.text.length !== PAGE_BYTES) {
    throw new Error(`${name} got ${reply.status}: ${reply.text.slice(0, 300)}`)
  }
  const load = prepareLoad(rig.dir, entry.port, entry.asks)
  return { ...entry, id, name, load, rates: [], ownMicroseconds: [], postgresMicroseconds: [], answered: 1 }
}

async function runRound({ postgres }: Rig, runner: Runner, seconds: number, isTimed: boolean): Promise<void> {
  const [own, inPostgres] = [processorMicroseconds(runner.pid), processorMicroseconds(postgres.pid)]
  const options = { isRefused: runner.code !== undefined, sentBefore: runner.answered }
  const { answered, perSecond } = await applyLoad(runner.load, seconds, options)
  await sleep(PAUSE_MS)
  runner.answered += answered
  if (!isTimed) return
  runner.rates.push(perSecond)
  runner.ownMicroseconds.push((processorMicroseconds(runner.pid) - own) / answered)
  runner.postgresMicroseconds.push((processorMicroseconds(postgres.pid) - inPostgres) / answered)
}

/** The median of each round's ratio, since the machine's own speed drifts from round to round. */
function compare(runners: Runner[]): Result[] {
  const ratesOf = (wanted: ContenderId): number[] | undefined => runners.find(({ id }) => id === wanted)?.rates
  return TARGETS.flatMap(([work, one, other, least]) => {
    const [rates, against] = [ratesOf(one), ratesOf(other)]
    if (!rates || !against) return []
    const ratio = median(rates.map((rate, round) => rate / (against[round] ?? Number.NaN)))
    return [{ work, measured: ratio.toFixed(2), target: `at least ${least}`, isMet: ratio >= least }]
  })
}

/** Those of the idle portal and worker are among them. */
async function countQueries(runners: Runner[], seconds: number): Promise<Result[]> {
  const results: Result[] = []
  for (const runner of runners) {
    if (!runner.code || !runner.install) continue
    const before = await readTransactions(runner.install)
    const { answered } = await applyLoad(runner.load, seconds, { isRefused: true })
    runner.answered += answered
    await sleep(1500)
    const each = ((await readTransactions(runner.install)) - before) / answered
    const [measured, target] = [each.toFixed(4), `under ${MAX_TRANSACTIONS_PER_REFUSAL}`]
    const work = `${runner.name}: Postgres transactions for each`
    results.push({ work, measured, target, isMet: each < MAX_TRANSACTIONS_PER_REFUSAL })
  }
  return results
}

/** wrk hangs up on whatever is in flight when a round ends, and does not count it. */
async function checkLedgers(runners: Runner[], rounds: number): Promise<Result[]> {
  const results: Result[] = []
  for (const install of new Set(runners.flatMap((runner) => runner.install ?? []))) {
    const all = runners.filter((runner) => runner.install === install)
    const billed = all.filter(({ isBilled }) => isBilled)
    const received = (some: Runner[]): number => some.reduce((sum, { answered }) => sum + answered, 0)
    await waitFor('the ledger', async () => (await readCounts(install)).counted >= received(all)).catch(() => {})
    const { billableEvents, billableUsage, counted } = await readCounts(install)
    const held = (what: string, inLedger: number, some: Runner[]): Result => {
      const [least, inFlight] = [received(some), CONNECTIONS * rounds * some.length]
      const isMet = inLedger >= least && inLedger <= least + inFlight && billableEvents === billableUsage
      const target = `${whole(least)} received, and at most ${whole(inFlight)} in flight`
      return { work: `${what} in the ${install.database.database} ledger`, measured: whole(inLedger), target, isMet }
    }
    results.push(held('Billable requests', billableEvents, billed), held('All requests', counted, all))
  }
  return results
}
