import type { Caller } from './caller'
import type { Clock } from './clock'
import type { Config } from './config'
import type { Database } from './database'
import type { Log } from './log'
import type { Mailer } from './mailer'
import type { Outbound } from './outbound'
import type { Pool } from './postgres'
import type { Redis } from './redis'

/** All the I/O that domain code may do. */
export interface Services {
  config: Config
  db: Database
  /** The pool under `db`, for SQL that Prisma cannot say. */
  pool: Pool
  redis: Redis
  outbound: Outbound
  /** Null without SMTP_URL. */
  mailer: Mailer | null
  now: Clock
  log: Log
}

/** The first argument of every domain function. */
export interface Context extends Services {
  caller: Caller
}

export function asSystem(services: Services): Context {
  return { ...services, caller: { kind: 'system' } }
}
