import type { Cluster, RedisOptions, Redis as Server } from 'ioredis'
import type { Place } from '../config'

export interface Reach {
  /** Whether the server that holds this key takes commands now. With no key, whether every server does. */
  isUp(key?: string): boolean
  /** Resolves once the first attempt to connect has succeeded or failed. */
  firstAttempt: Promise<void>
}

/**
 * One server, the master that sentinels name, or a cluster. It emits `ready` whenever it begins to talk to a server,
 * which may have lost or rolled back anything. The keys of one call must share a `{tag}`.
 */
export type Redis = (Server | Cluster) & Reach

export const ANSWER_TIMEOUT_MS = 2000

export function retryPauseMs(attempt: number): number {
  return Math.min(attempt * 100, 500)
}

/** While a server is away commands are rejected instead of queued, and one that stops answering has hung up. */
export const FAIL_FAST = {
  enableOfflineQueue: false,
  autoResendUnfulfilledCommands: false,
  maxRetriesPerRequest: 0,
  connectTimeout: ANSWER_TIMEOUT_MS,
  socketTimeout: ANSWER_TIMEOUT_MS,
  retryStrategy: retryPauseMs,
} satisfies RedisOptions

/** A master that has been demoted refuses writes. Its address, or its sentinels, may lead to the new one. */
export function isDemoted(error: Error): boolean {
  return error.message.includes('READONLY')
}

export function withReach(server: Server): Redis {
  const firstAttempt = new Promise<void>((resolve) => server.once('ready', resolve).once('close', resolve))
  return Object.assign(server, { isUp: () => server.status === 'ready', firstAttempt })
}

export type Login = Pick<RedisOptions, 'username' | 'password' | 'tls'>

export function loginOf({ username, password, protocol }: URL): Login {
  const tls = protocol === 'rediss:' ? {} : undefined
  return { username: decodeURIComponent(username), password: decodeURIComponent(password), tls }
}

export function writePlace({ host, port }: Place): string {
  return `${host.includes(':') ? `[${host}]` : host}:${port}`
}
