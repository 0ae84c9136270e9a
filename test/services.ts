import type { Config } from '@/lib/platform/config'
import { asSystem, type Context, type Services } from '@/lib/platform/context'
import { createLog } from '@/lib/platform/log'
import { createOutbound } from '@/lib/platform/outbound'
import { createRedis, firstRedisAttempt } from '@/lib/platform/redis'
import { newDataStore, openDataStore } from './data-store'
import { sharedStores } from './databases'
import { makeTempDir, removeDir } from './temp-dir'

/** Runs with real time until `set` stops it at a moment. `advance` moves it either way. */
export interface TestClock {
  set(time: Date | string | number): void
  advance(ms: number): void
}

export interface TestServices extends Services {
  clock: TestClock
  /** These services, as the system calls them. */
  system: Context
  close(): Promise<void>
}

export interface TestOverrides extends Partial<Pick<Services, 'mailer' | 'outbound' | 'log'>> {
  /** With a `databaseUrl`, that database is used as it is, and left in place. */
  config?: Partial<Config>
}

/** Real services on a database and a data folder of their own. */
export async function createTestServices(
  overrides: TestOverrides = {},
  newStore = newDataStore,
): Promise<TestServices> {
  const givenUrl = overrides.config?.databaseUrl
  const store = givenUrl ? openDataStore(givenUrl) : await newStore()
  const dataDir = makeTempDir()
  const config = testConfig({ dataDir, databaseUrl: store.url, ...overrides.config })
  const log = overrides.log ?? createLog('test', config.logLevel)
  const redis = createRedis(config, log)
  await firstRedisAttempt(redis)

  let stoppedAtMs: number | null = null
  let offsetMs = 0
  const services: Services = {
    config,
    log,
    pool: store.pool,
    redis,
    db: store.db,
    outbound: overrides.outbound ?? createOutbound(config),
    mailer: overrides.mailer ?? null,
    now: () => (stoppedAtMs ?? Date.now()) + offsetMs,
  }
  return {
    ...services,
    system: asSystem(services),
    clock: {
      set(time) {
        stoppedAtMs = new Date(time).getTime()
        offsetMs = 0
      },
      advance(ms) {
        offsetMs += ms
      },
    },
    async close() {
      redis.disconnect()
      await services.outbound.close()
      await store.close()
      removeDir(dataDir)
    },
  }
}

export function testConfig(overrides: Partial<Config> = {}): Config {
  return {
    host: '127.0.0.1',
    port: 3000,
    gatewayPort: 8080,
    gatewayWorkers: 1,
    portalUrl: 'http://localhost:3000',
    dataDir: '',
    ...sharedStores(),
    databaseDirectUrl: null,
    redisLayout: null,
    secretKey: 'a secret key for tests, long enough to pass',
    isRedisEmbedded: false,
    adminToken: null,
    metricsToken: null,
    hasAccessLog: false,
    trustedProxies: [],
    maxConnections: 10_000,
    unbilledRowsPerDay: 250_000,
    outbound: 'loopback',
    dnsServers: [],
    smtpUrl: null,
    contentDir: null,
    mailFrom: null,
    oidc: null,
    stripe: null,
    airpay: null,
    logLevel: process.env.TEST_LOG_LEVEL ?? 'silent',
    ...overrides,
  }
}
