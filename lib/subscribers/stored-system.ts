import type { ServerMetadata } from 'openid-client'
import type { Transaction } from '@/lib/platform/database'
import { WayleaveError } from '@/lib/platform/errors'
import type { MembershipSystem } from '@/lib/platform/generated/client'
import type { Settings } from './settings'

export interface System extends Omit<MembershipSystem, 'settings' | 'metadata'> {
  settings: Settings
  metadata: ServerMetadata
}

export async function findSystem(db: Transaction): Promise<System | null> {
  const row = await db.membershipSystem.findFirst()
  return row && { ...row, settings: row.settings as Settings, metadata: row.metadata as ServerMetadata }
}

export async function requireSystem(db: Transaction): Promise<System> {
  const system = await findSystem(db)
  if (!system) throw new WayleaveError('not_found', 'No membership system is set up.')
  return system
}

export type PublicSystem = Pick<Settings, 'name' | 'manage_url' | 'subscribe_url'>

/** Public: what any reader may know of it. */
export async function findPublicSystem({ db }: { db: Transaction }): Promise<PublicSystem | null> {
  const settings = (await findSystem(db))?.settings
  if (!settings) return null
  return { name: settings.name, manage_url: settings.manage_url, subscribe_url: settings.subscribe_url }
}
