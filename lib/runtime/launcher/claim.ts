import { join } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import { requireFreePort } from '../ports'
import { lockFolder } from '../processes/folder-lock.mjs'
import { type RoleName, STOP_LIMIT_MS } from '../roles/role'
import type { Settings } from '../settings/settings'
import { StartError } from '../start-error'

/** Makes sure that the ports are free and, for a whole install, takes DATA_DIR. Gives the way to let it go. */
export async function claimPlace(settings: Settings, role: RoleName | undefined): Promise<() => void> {
  if (role) {
    await requirePorts(settings, role)
    return () => {}
  }
  if (settings.port === settings.gatewayPort) throw new StartError('PORT and GATEWAY_PORT must differ.')
  const lock = await lockFolder(join(settings.dataDir, 'lock'))
  if (lock.heldBy !== null) {
    throw new StartError(
      `Wayleave is already running on ${settings.dataDir} (${lock.heldBy}). Stop it, or set another DATA_DIR.`,
    )
  }

  // The roles of a launcher that was killed may still be letting go of the ports.
  const deadline = Date.now() + (lock.wasAbandoned ? STOP_LIMIT_MS / 5 : 0)
  for (;;) {
    try {
      await requirePorts(settings)
      return lock.release
    } catch (error) {
      if (Date.now() >= deadline) {
        lock.release()
        throw error
      }
      await sleep(100)
    }
  }
}

async function requirePorts({ host, port, gatewayPort }: Settings, role?: RoleName): Promise<void> {
  if (!role || role === 'portal') await requireFreePort(host, port, 'PORT')
  if (!role || role === 'gateway') await requireFreePort(host, gatewayPort, 'GATEWAY_PORT')
}
