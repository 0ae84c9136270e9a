import fs from 'node:fs'
import { join } from 'node:path'
import { PACKAGE_ROOT } from '../package-root'
import { findOnPath } from '../processes/find-on-path'
import { type OwnedProcess, spawnOwned } from '../processes/owned-process'
import { probeRedis } from '../store-probes'
import { type StoreOptions, waitUntilAnswering } from './store'

export interface RedisOptions extends StoreOptions {
  /** A redis-server or valkey-server. Null for the one written in JavaScript. */
  binary: string | null
}

export function findRedisBinary(): string | null {
  return findOnPath(['redis-server', 'valkey-server'])
}

export function redisUrl({ port, password }: Omit<StoreOptions, 'dir'>): string {
  return `redis://:${password}@127.0.0.1:${port}`
}

/** Runs a Redis that keeps nothing on disk: all it holds can be rebuilt from Postgres. */
export async function startRedis(options: RedisOptions): Promise<OwnedProcess> {
  const { dir, port, password, binary } = options
  fs.mkdirSync(dir, { recursive: true, mode: 0o700 })
  const logFile = join(dir, 'redis.log')
  const log = fs.openSync(logFile, 'w', 0o600)
  const server = spawnOwned(
    binary ?? process.execPath,
    [binary ? '-' : join(PACKAGE_ROOT, 'lib/runtime/embedded/js-redis.mjs')],
    { cwd: dir, stdio: ['pipe', log, log] },
    { isStore: true, stopSignal: 'SIGTERM', graceMs: 5000 },
  )
  fs.closeSync(log)
  // The password goes by stdin, where other users' `ps` cannot see it.
  const config = `bind 127.0.0.1\nport ${port}\nrequirepass ${password}\nsave ""\nappendonly no\n`
  server.child.stdin?.on('error', () => {}).end(binary ? config : JSON.stringify({ port, password }))
  await waitUntilAnswering({ name: 'Redis', server, logFile, probe: () => probeRedis(redisUrl(options)) })
  return server
}
