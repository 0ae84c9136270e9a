import { startLocalOrigins } from '@/lib/catalog/origin/local-origins'
import { Verifier } from '@/lib/crawlers/verification/verifier'
import type { GateHost } from '@/lib/ledger/event'
import { Journal } from '@/lib/ledger/journal/journal'
import { Recorder } from '@/lib/ledger/recorder'
import type { Clock } from '@/lib/platform/clock'
import type { Config } from '@/lib/platform/config'
import { newId } from '@/lib/platform/ids'
import type { Log } from '@/lib/platform/log'
import { createOutbound } from '@/lib/platform/outbound'
import { createPool, type Pool } from '@/lib/platform/postgres'
import { createRedis, firstRedisAttempt } from '@/lib/platform/redis'
import { waitAtMost } from '@/lib/platform/repeat'
import { Directory } from './directory/directory'
import { Follower } from './directory/follower'
import { compileSite } from './directory/site-compiler'
import { Limiter } from './limits/limiter'
import { RuleLimiter } from './limits/rule-limiter'
import type { Gate } from './model'
import { type OpenProtocol, Protocols } from './protocol'

export interface OpenGate extends Gate {
  /** For work that no request waits on. */
  pool: Pool
  /** Call once the host has stopped taking requests. Cuts off what is still running, unbilled, and ships the rest. */
  close(): Promise<void>
}

const RECOVERY_WAIT_MS = 3000
const CLOSE_WAIT_MS = 5000

/** Starts even if both stores are down. The gate has connections of its own, so no page can starve it. */
export async function openGate(
  config: Config,
  log: Log,
  host: GateHost,
  doors: readonly OpenProtocol[],
  now: Clock = Date.now,
): Promise<OpenGate> {
  const nodeId = newId('node')
  const { dataDir } = config
  // A request may wait on the first pool, for a license's first count; the second does the long work.
  const quickPool = createPool(config.databaseUrl, log, { connections: 2, queryTimeoutMs: 2000 })
  const pool = createPool(config.databaseUrl, log, { connections: 4, queryTimeoutMs: 15_000 })
  const { databaseDirectUrl: directUrl } = config
  const directPool = directUrl ? createPool(directUrl, log, { connections: 1, queryTimeoutMs: 2000 }) : null
  const redis = createRedis(config, log)
  const redisAttempt = firstRedisAttempt(redis)
  const outbound = createOutbound(config)
  const localOrigins = await startLocalOrigins(config.contentDir)

  const siteParts = { config, localOrigins, log }
  const directory: Directory = new Directory(
    (row, previous) => compileSite(siteParts, row, previous),
    (policy, site) => protocols.prepareFor(policy, site),
  )
  const verifier = new Verifier({ dns: outbound.dns, copyOf: (url) => directory.rangeCopyOf(url), now })
  const follower = new Follower({ directory, pool, directPool, log, dataDir, nodeId, host })
  const journal = new Journal({ pool, log, dataDir, nodeId })
  const recorder = new Recorder(journal, config.unbilledRowsPerDay)
  const limiter = new Limiter({ redis, pool: quickPool, follower, journal, nodeId, now }, log)
  const ruleLimiter = new RuleLimiter(redis, config.secretKey, now)
  const protocols = new Protocols(doors.map((open) => open({ config, directory, follower, redis, outbound, now, log })))

  // Dead processes' events go in first, so that a quota that has to be rebuilt counts them.
  await Promise.all([waitAtMost(RECOVERY_WAIT_MS, journal.recover()), redisAttempt])
  await follower.start()

  async function close(): Promise<void> {
    await Promise.all([outbound.close(), protocols.close()])
    localOrigins.close()
    await recorder.close()
    await waitAtMost(CLOSE_WAIT_MS, limiter.close())
    // The follower stops first: its reports would undo the journal's word that this process is finished.
    await waitAtMost(
      CLOSE_WAIT_MS,
      follower.close().then(() => journal.close()),
    )
    redis.disconnect()
    await waitAtMost(1000, Promise.all([pool.end(), quickPool.end(), directPool?.end()]))
  }

  return {
    config,
    directory,
    follower,
    protocols,
    verifier,
    limiter,
    ruleLimiter,
    journal,
    recorder,
    pool,
    redis,
    outbound,
    now,
    log,
    close,
  }
}
