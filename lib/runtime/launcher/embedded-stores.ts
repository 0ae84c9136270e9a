import { randomBytes } from 'node:crypto'
import { join } from 'node:path'
import { reasonOf } from '@/lib/platform/outage'
import { storedSecret } from '../data-dir'
import { postgresUrl, startPostgres } from '../embedded/postgres'
import { findRedisBinary, redisUrl, startRedis } from '../embedded/redis'
import { freePort } from '../ports'
import type { OwnedProcess } from '../processes/owned-process'
import type { Settings } from '../settings/settings'
import { UnreachableError } from '../start-error'
import type { Supervisor } from './supervisor'

export interface PlannedStore {
  url: string
  /** Starts it, if it is ours and has not been started. From then on the supervisor keeps it running. */
  ensureStarted(): Promise<void>
}

const USUAL_CONNECTIONS = 100
const CONNECTIONS_PER_GATEWAY = 8

/** The addresses are fixed before anything runs, so the gateway can start ahead of the stores and find them later. */
export async function planStores(
  settings: Settings,
  supervisor: Supervisor,
): Promise<{ postgres: PlannedStore; redis: PlannedStore }> {
  const { dataDir } = settings
  const taken = [settings.port, settings.gatewayPort]

  async function anotherPort(): Promise<number> {
    const port = await freePort()
    if (taken.includes(port)) return anotherPort()
    taken.push(port)
    return port
  }

  function ours(name: string, url: string, start: () => Promise<OwnedProcess>): PlannedStore {
    let isStarted = false
    return {
      url,
      async ensureStarted() {
        if (isStarted) return
        await supervisor.keep(`embedded ${name}`, start).catch((error: unknown) => {
          throw new UnreachableError(reasonOf(error))
        })
        isStarted = true
      },
    }
  }

  async function ourPostgres(): Promise<PlannedStore> {
    const connections = USUAL_CONNECTIONS + CONNECTIONS_PER_GATEWAY * (settings.gatewayWorkers - 1)
    const password = storedSecret(dataDir, 'postgres-password')
    const options = {
      dir: join(dataDir, 'postgres'),
      port: await anotherPort(),
      password,
      settings: { max_connections: String(connections) },
    }
    return ours('Postgres', postgresUrl(options), () => startPostgres(options))
  }

  async function ourRedis(): Promise<PlannedStore> {
    const options = {
      dir: join(dataDir, 'redis'),
      port: await anotherPort(),
      password: randomBytes(32).toString('hex'),
    }
    return ours('Redis', redisUrl(options), () => startRedis({ ...options, binary: findRedisBinary() }))
  }

  const theirs = (url: string): PlannedStore => ({ url, ensureStarted: () => Promise.resolve() })
  return {
    postgres: settings.databaseUrl ? theirs(settings.databaseUrl) : await ourPostgres(),
    redis: settings.redisUrl ? theirs(settings.redisUrl) : await ourRedis(),
  }
}
