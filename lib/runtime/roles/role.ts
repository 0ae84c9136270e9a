import { SECOND_MS } from '@/lib/platform/clock'
import type { Config } from '@/lib/platform/config'

export const ROLE_NAMES = ['portal', 'gateway', 'worker'] as const
export type RoleName = (typeof ROLE_NAMES)[number]

/** How long requests in progress get to finish once a role is told to stop. */
export const DRAIN_MS = 10 * SECOND_MS
/** The drain, and then shipping the journal. */
export const STOP_LIMIT_MS = 25 * SECOND_MS

export interface RunningRole {
  /** From the portal, while the install has no owner. */
  setupLink?: string | null
  stop(): Promise<void>
}

export interface RoleOrder {
  role: RoleName
  config: Config
  /** Compile pages on demand, and reload them when they change. */
  isDev: boolean
  /** Its number, from 1, among gateways that share a port. */
  member?: number
}
