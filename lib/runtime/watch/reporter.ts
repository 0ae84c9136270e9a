import { hash } from 'node:crypto'
import { hostname } from 'node:os'
import type { OpenGate } from '@/lib/gate/open-gate'
import {
  type ProcessState,
  REPORT_PAUSE_MS,
  type Report,
  saveReport,
  takePlace,
  withdrawReport,
} from '@/lib/operations/reports'
import { SECOND_MS } from '@/lib/platform/clock'
import type { Config } from '@/lib/platform/config'
import type { Services } from '@/lib/platform/context'
import { reasonOf } from '@/lib/platform/outage'
import { type Repeater, repeat, waitAtMost } from '@/lib/platform/repeat'
import { VERSION } from '../package-root'
import type { RoleName } from '../roles/role'
import { eventLoopDelaySeconds } from './event-loop'
import { watchGate } from './gate-state'

const WITHDRAW_WAIT_MS = SECOND_MS

interface Reporting extends Pick<Services, 'config' | 'pool' | 'redis' | 'now' | 'log'> {
  id: string
  role: RoleName
  member?: number
  readOwn: () => Promise<Pick<ProcessState, 'gate' | 'failing_passes'>>
}

/** Tells Postgres how this process is: at once, and then every ten seconds. Stopping takes the report back. */
export function startReporter({ config, pool, redis, now, log, id, role, member, readOwn }: Reporting): Repeater {
  const place = hash('sha256', JSON.stringify([hostname(), config.dataDir, role, member]), 'hex')
  let hasTakenPlace = false

  async function report(): Promise<void> {
    const state: Report['state'] = {
      role,
      member: member ?? null,
      machine: hostname(),
      pid: process.pid,
      version: VERSION,
      uptime_seconds: Math.floor(process.uptime()),
      memory_bytes: process.memoryUsage.rss(),
      event_loop_delay_seconds: eventLoopDelaySeconds(),
      is_redis_up: redis.isUp(),
      is_redis_embedded: config.isRedisEmbedded,
      has_mail_server: config.smtpUrl !== null,
      ...(await readOwn()),
    }
    await saveReport(pool, now, { id, place, state })
    if (!hasTakenPlace) await takePlace(pool, { id, place })
    hasTakenPlace = true
  }

  // Others warn when Postgres is away.
  const note = (error: unknown): void => log.debug({ reason: reasonOf(error) }, "this process's report failed")
  const reporter = repeat(REPORT_PAUSE_MS, () => report().catch(note))
  void reporter.runNow()
  return {
    runNow: () => reporter.runNow(),
    stop: () =>
      waitAtMost(
        WITHDRAW_WAIT_MS,
        reporter
          .stop()
          .then(() => withdrawReport(pool, id))
          .catch(note),
      ),
  }
}

export function startGateReporter(gate: OpenGate, config: Config, role: RoleName, member?: number): Repeater {
  const readGate = watchGate(gate, config.dataDir)
  const readOwn: Reporting['readOwn'] = async () => ({ gate: await readGate(), failing_passes: [] })
  return startReporter({ ...gate, config, id: gate.journal.nodeId, role, member, readOwn })
}
