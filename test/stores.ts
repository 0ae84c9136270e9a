import { randomBytes } from 'node:crypto'
import { postgresUrl, startPostgres } from '@/lib/runtime/embedded/postgres'
import { findRedisBinary, redisUrl, startRedis } from '@/lib/runtime/embedded/redis'
import type { StoreOptions } from '@/lib/runtime/embedded/store'
import { migrate } from '@/lib/runtime/migrate'
import { freePort } from '@/lib/runtime/ports'
import type { OwnedProcess } from '@/lib/runtime/processes/owned-process'
import { makeTempDir, removeDir } from './temp-dir'

/** A server for one test alone. It keeps its address across `stop` and `start`; Postgres keeps its data, Redis does not. */
export interface TestStore {
  url: string
  port: number
  pid(): number
  stop(): Promise<void>
  start(): Promise<void>
  /** Stops it and deletes its files. */
  close(): Promise<void>
}

export type RedisKind = 'real' | 'js'

/** The kinds that this machine can run, for `describe.each`. */
export const REDIS_KINDS: RedisKind[] = findRedisBinary() ? ['real', 'js'] : ['js']

const DISPOSABLE = { fsync: 'off', full_page_writes: 'off', max_connections: '300', shared_buffers: '64MB' }

/** Empty unless `isMigrated`. */
export async function startTestPostgres({ isMigrated = false, tuning = {}, port = 0 } = {}): Promise<TestStore> {
  const settings = { ...DISPOSABLE, ...tuning }
  const store = await startTestStore(postgresUrl, (options) => startPostgres({ ...options, settings }), port)
  if (isMigrated) await migrate(store.url)
  return store
}

export function startTestRedis(kind: RedisKind = REDIS_KINDS[0] ?? 'js', port = 0): Promise<TestStore> {
  const binary = kind === 'real' ? findRedisBinary() : null
  if (kind === 'real' && !binary) throw new Error('There is no redis-server on PATH.')
  return startTestStore(redisUrl, (options) => startRedis({ ...options, binary }), port)
}

async function startTestStore(
  urlOf: (options: StoreOptions) => string,
  start: (options: StoreOptions) => Promise<OwnedProcess>,
  port = 0,
): Promise<TestStore> {
  const options = { dir: makeTempDir(), port: port || (await freePort()), password: randomBytes(16).toString('hex') }
  let server = await start(options)
  return {
    url: urlOf(options),
    port: options.port,
    pid: () => server.child.pid ?? Number.NaN,
    stop: () => server.stop(),
    async start() {
      await server.stop()
      server = await start(options)
    },
    async close() {
      await server.stop()
      removeDir(options.dir)
    },
  }
}
