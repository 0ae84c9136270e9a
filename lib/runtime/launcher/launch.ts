import { setTimeout as sleep } from 'node:timers/promises'
import { SECOND_MS } from '@/lib/platform/clock'
import type { Config } from '@/lib/platform/config'
import { createLog, type Log } from '@/lib/platform/log'
import { hideSecretsOf } from '@/lib/platform/log-secrets'
import { outageLog } from '@/lib/platform/outage'
import { waitAtMost } from '@/lib/platform/repeat'
import { hasRunBefore, markAsRun, noteEmbeddedStores, prepareDataDir, storedSecret } from '../data-dir'
import { sendStrayOutputTo, withPlainOutput } from '../logs/stray-output'
import { prepareDatabase, requireRedis } from '../prepare-stores'
import { stopRequest, whenAborted } from '../processes/stop-request'
import { ROLE_NAMES, type RoleName, type RunningRole } from '../roles/role'
import { startRole } from '../roles/start-role'
import type { Settings } from '../settings/settings'
import { StartError, UnreachableError } from '../start-error'
import { claimPlace } from './claim'
import { planStores } from './embedded-stores'
import { startGatewayGroup } from './gateway-group'
import { spawnRole } from './spawn-role'
import { Supervisor } from './supervisor'

export interface LaunchOptions {
  /** Runs this role alone: in this process, unless it is several gateways. Otherwise all three run, each in a process of its own. */
  role?: RoleName
  isDev?: boolean
  isKeyNew?: boolean
  /** Runs once DATA_DIR is ours alone. */
  beforeStores?: () => void
  /** Runs once the database is migrated, before the portal and the worker start. */
  beforeRoles?: (config: Config, log: Log) => Promise<void>
  onReady: (config: Config, setupLink: string | null) => void
}

interface Launch extends LaunchOptions {
  settings: Settings
  log: Log
  stopping: AbortSignal
  roles: Supervisor
  stores: Supervisor
}

/** On a later start, the longest that the gateway waits for the stores before it serves from its snapshot. */
const GATEWAY_PATIENCE_MS = 1.5 * SECOND_MS

/** Runs Wayleave until it is told to stop. Nothing that it started is left running when this settles. */
export async function launch(settings: Settings, options: LaunchOptions): Promise<void> {
  if (options.role && !(settings.databaseUrl && settings.redisUrl)) {
    throw new StartError('--role needs DATABASE_URL and REDIS_URL: the stores that all the roles share.')
  }
  prepareDataDir(settings.dataDir)
  const stopping = stopRequest()
  const release = await claimPlace(settings, options.role)
  const log = createLog(options.role ?? 'launcher', settings.logLevel)
  if (!options.isDev) sendStrayOutputTo(log)
  const [roles, stores] = [new Supervisor(log), new Supervisor(log)]
  try {
    const stopped = whenAborted(stopping)
    await Promise.race([bringUp({ ...options, settings, log, stopping, roles, stores }), stopped])
    // Nothing else keeps a process alive whose role has only unreferenced timers.
    const keepAlive = setInterval(() => {}, 3600 * SECOND_MS)
    await stopped
    clearInterval(keepAlive)
    log.info('stopping')
  } finally {
    // The roles ship their journals as they stop, so the stores go last.
    await roles.stop()
    await stores.stop()
    release()
    sendStrayOutputTo(null)
  }
}

async function bringUp(launch: Launch): Promise<void> {
  const { settings, log, role, isDev = false } = launch
  launch.beforeStores?.()
  const { postgres, redis } = await planStores(settings, launch.stores)
  const secretKey = settings.secretKey ?? storedSecret(settings.dataDir, 'secret-key')
  const config: Config = { ...settings, databaseUrl: postgres.url, redisUrl: redis.url, secretKey }
  hideSecretsOf(config)
  if (!role) noteEmbeddedStores(settings, config)

  // Only a first start gives up on a store that is away. Later, people must go on reading.
  const isLater = hasRunBefore(settings.dataDir)
  const attempt = (what: string, step: () => Promise<void>): Promise<void> =>
    isLater ? untilReachable(launch, what, step) : step()
  const redisReady = attempt('Redis', () => redis.ensureStarted().then(() => requireRedis(config)))
  const databaseReady = attempt('Postgres', () =>
    postgres.ensureStarted().then(() => prepareDatabase(config, launch.isKeyNew)),
  )
  const storesReady = Promise.all([redisReady, databaseReady])
  await (isLater ? waitAtMost(GATEWAY_PATIENCE_MS, storesReady) : storesReady)
  markAsRun(settings.dataDir)

  const prepared = databaseReady.then(() => launch.beforeRoles?.(config, log))
  const start = async (name: RoleName): Promise<RunningRole> => {
    if (name !== 'gateway' || !isLater) await prepared
    const order = { role: name, config, isDev }
    return launch.roles.keep<RunningRole>(name, () => {
      if (name === 'gateway' && config.gatewayWorkers > 1) return startGatewayGroup(order, log)
      return role ? startRole(order) : spawnRole(order)
    })
  }
  const announced = Promise.all((role ? [role] : ROLE_NAMES).map(start)).then((running) =>
    withPlainOutput(() => launch.onReady(config, running.find(({ setupLink }) => setupLink)?.setupLink ?? null)),
  )
  // A gateway that started without Postgres is still stopped if its key turns out to be the wrong one.
  await Promise.all([announced, prepared])
}

async function untilReachable({ log, stopping }: Launch, what: string, step: () => Promise<void>): Promise<void> {
  const outage = outageLog(log, `reaching ${what}`)
  for (;;) {
    try {
      await step()
      return outage.ended()
    } catch (error) {
      if (!(error instanceof UnreachableError) || stopping.aborted) throw error
      outage.began(error)
      await sleep(SECOND_MS)
    }
  }
}
