import { randomBytes } from 'node:crypto'
import { join } from 'node:path'
import pg from 'pg'
import { DAY_MS } from '@/lib/platform/clock'
import type { RoleName } from '@/lib/runtime/roles/role'
import type { Variables } from '@/lib/runtime/settings/env-file'
import { createInstallClock, type InstallClock } from '@/test/clock'
import { startTestPostgres, startTestRedis, type TestStore } from '@/test/stores'
import { makeTempDir, removeDir } from '@/test/temp-dir'
import { ADMIN_TOKEN, SHORT_LIVED, Wayleave } from '@/test/wayleave'
import { lastingPort } from './ports'
import { mountSmallDisk, type SmallDisk } from './small-disk'

export type Pair = readonly [Wayleave, Wayleave]

/** Five real processes on two real stores. Each has a DATA_DIR of its own, as if on a machine of its own. */
export interface Install {
  postgres: TestStore
  redis: TestStore
  gateways: Pair
  workers: Pair
  portal: Wayleave
  /** By name, which is also each one's `application_name` in Postgres. */
  nodes: ReadonlyMap<string, Wayleave>
  clock: InstallClock
  /** The drill's own way into Postgres. */
  pool: pg.Pool
  /** Holds the first gateway's DATA_DIR. */
  disk: SmallDisk | null
}

export interface InstallOptions {
  /** How many months the clock will be moved. It starts that far back, so it never gets ahead of Postgres's own. */
  months: number
  needsSmallDisk: boolean
  /** Saves processor time as the other tests do, which makes the times meaningless. */
  isTest: boolean
  /** Runs before the nodes start, and gives each one's settings for stores of another shape. They then migrate. */
  otherStores?: (postgres: TestStore, onEnd: OnEnd) => Promise<(name: string) => Variables>
}

/** Notes what must be closed, in the reverse order, however the drill ends. */
export type OnEnd = (close: () => unknown) => void

export async function startInstall(options: InstallOptions, onEnd: OnEnd): Promise<Install> {
  const { months, needsSmallDisk, isTest } = options
  const folder = makeTempDir()
  onEnd(() => removeDir(folder))
  const clock = createInstallClock(months * 31 * DAY_MS)
  onEnd(() => clock.close())
  const disk = needsSmallDisk ? mountSmallDisk() : null
  onEnd(() => disk?.close())
  const redis = await startTestRedis(undefined, await lastingPort())
  onEnd(() => redis.close())
  const tuning = isTest ? { jit: 'off' } : {}
  const postgres = await startTestPostgres({ isMigrated: !options.otherStores, tuning, port: await lastingPort() })
  onEnd(() => postgres.close())
  const pool = new pg.Pool({ connectionString: postgres.url, max: 2, query_timeout: 30_000 })
  pool.on('error', () => {}).on('connect', (client) => client.on('error', () => {}))
  onEnd(() => pool.end())

  const settingsOf = await options.otherStores?.(postgres, onEnd)
  const shared = {
    ...clock.env,
    NODE_OPTIONS: `${clock.env.NODE_OPTIONS} ${isTest ? SHORT_LIVED.NODE_OPTIONS : ''}`,
    REDIS_URL: redis.url,
    SECRET_KEY: randomBytes(32).toString('hex'),
    PORT: String(await lastingPort()),
    ADMIN_TOKEN,
  }
  const nodes = new Map<string, Wayleave>()
  onEnd(() => Promise.all([...nodes.values()].map((node) => node.stop())))
  async function start(role: RoleName, name: string, home = folder): Promise<Wayleave> {
    const own = {
      DATABASE_URL: `${postgres.url}?application_name=${name}`,
      DATA_DIR: join(home, name),
      GATEWAY_PORT: String(await lastingPort()),
      ...settingsOf?.(name),
    }
    const node = new Wayleave({ ...shared, ...own }, folder, ['start', '--role', role], async () => {})
    nodes.set(name, node)
    await node.start()
    return node
  }
  const [portal, gateways, workers] = await Promise.all([
    start('portal', 'portal'),
    Promise.all([start('gateway', 'gateway-1', disk?.folder), start('gateway', 'gateway-2')]),
    Promise.all([start('worker', 'worker-1'), start('worker', 'worker-2')]),
  ])
  return { postgres, redis, gateways, workers, portal, nodes, clock, pool, disk }
}
