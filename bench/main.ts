// npm run bench. The method is in docs/performance.md.
import { cpus } from 'node:os'
import { join } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import { PACKAGE_ROOT } from '@/lib/runtime/package-root'
import { freePort } from '@/lib/runtime/ports'
import { runCommand } from '@/test/command'
import { AI_CRAWLER } from '@/test/gate/client'
import { REDIS_KINDS, startTestRedis } from '@/test/stores'
import { makeTempDir, removeDir } from '@/test/temp-dir'
import { ADMIN_TOKEN, Wayleave } from '@/test/wayleave'
import { applyLoad, CONNECTIONS, GENERATOR } from './load'

const ROUNDS = 5
const ROUND_SECONDS = 4
const TARGET_OVER_EXPRESS = 1.5
/** Lets the ledger finish one round's events before the next round is timed. */
const PAUSE_MS = 700

interface Contender {
  name: string
  url: string
  isMetered: boolean
  rates: number[]
}

const cleanUps: (() => Promise<void>)[] = []

async function startServer(kind: string, settings: Record<string, string> = {}): Promise<string> {
  const command = runCommand(
    [process.execPath, join(PACKAGE_ROOT, 'bench', 'servers.mjs'), kind],
    settings,
    PACKAGE_ROOT,
  )
  cleanUps.push(() => command.stop())
  return `http://127.0.0.1:${(await command.waitForOutput(/"port":(\d+)/))[1]}`
}

/** As `npm start` runs it, on the embedded Postgres with its usual durability. */
async function startProduct(redisUrl: string, origin: string): Promise<Wayleave> {
  const folder = makeTempDir()
  const ports = { PORT: String(await freePort()), GATEWAY_PORT: String(await freePort()) }
  const settings = { ...ports, DATA_DIR: join(folder, 'data'), REDIS_URL: redisUrl, ADMIN_TOKEN }
  const wayleave = new Wayleave(settings, folder, ['start'], async () => removeDir(folder))
  cleanUps.push(() => wayleave.close())
  await wayleave.start()
  await wayleave.api('PUT', '/sites/bench', { name: 'Bench', hosts: ['127.0.0.1'], origin, mode: 'enforce' })
  return wayleave
}

/** Gives how many metered requests were answered. The first round only warms up. */
async function runRounds(contenders: Contender[], headers: Record<string, string>): Promise<number> {
  let metered = 0
  for (let round = 0; round <= ROUNDS; round += 1) {
    console.error(round === 0 ? 'Warming up' : `Round ${round} of ${ROUNDS}`)
    const first = round % contenders.length
    for (const contender of [...contenders.slice(first), ...contenders.slice(0, first)]) {
      const { answered, perSecond } = await applyLoad(`${contender.url}/blog/tides`, headers, ROUND_SECONDS)
      if (contender.isMetered) metered += answered
      if (round > 0) contender.rates.push(perSecond)
      await sleep(PAUSE_MS)
    }
  }
  return metered
}

function medianOf({ rates }: Contender): number {
  return rates.toSorted((a, b) => a - b)[Math.floor(rates.length / 2)] ?? Number.NaN
}

async function main(): Promise<void> {
  const redis = await startTestRedis()
  cleanUps.push(() => redis.close())
  const origin = await startServer('origin')
  const wayleave = await startProduct(redis.url, origin)
  const lab = await wayleave.license({
    allowed_paths: ['/blog/', '/docs/*'],
    forbidden_paths: ['/blog/drafts/*'],
    quota: { requests: 1_000_000_000, on_exceed: 'block' },
  })
  const rivalSettings = { BENCH_ORIGIN: origin, BENCH_REDIS: redis.url, BENCH_KEY: lab.key.secret }
  const contender = (name: string, url: string, isMetered = false): Contender => ({ name, url, isMetered, rates: [] })
  const bare = contender('Bare Node proxy', await startServer('bare', rivalSettings))
  const express = contender('Express stack', await startServer('express', rivalSettings))
  const gateway = contender('Gateway', `http://127.0.0.1:${wayleave.gatewayPort}`, true)
  const middleware = contender('Middleware', `http://127.0.0.1:${wayleave.port}/licensed-content`, true)
  const contenders = [bare, express, gateway, middleware]

  const answered = await runRounds(contenders, { ...lab.auth, 'user-agent': AI_CRAWLER })
  const { requests: billed } = await wayleave.api<{ requests: number }>('GET', `/licenses/${lab.id}/usage`)

  console.log(
    `Node ${process.versions.node}, ${cpus().length} × ${cpus()[0]?.model}, ${GENERATOR}, ${REDIS_KINDS[0]} Redis`,
  )
  console.table(
    Object.fromEntries(
      contenders.map((one) => [
        one.name,
        {
          'requests/s': Math.round(medianOf(one)),
          slowest: Math.round(Math.min(...one.rates)),
          fastest: Math.round(Math.max(...one.rates)),
          'to bare': Number((medianOf(one) / medianOf(bare)).toFixed(2)),
          'to Express': Number((medianOf(one) / medianOf(express)).toFixed(2)),
        },
      ]),
    ),
  )
  console.log(`The load generator received ${answered} metered responses, and the ledger has ${billed}.`)

  // The generator hangs up on whatever is in flight when a round ends, and does not count it.
  const inFlightAtMost = CONNECTIONS * (ROUNDS + 1) * contenders.filter((one) => one.isMetered).length
  if (billed < answered || billed > answered + inFlightAtMost) throw new Error('The ledger and the generator disagree.')
  if (medianOf(gateway) < TARGET_OVER_EXPRESS * medianOf(express)) {
    throw new Error(`The gateway is under ${TARGET_OVER_EXPRESS} times the Express stack.`)
  }
}

try {
  await main()
} finally {
  for (const cleanUp of cleanUps.toReversed()) await cleanUp()
}
