import type { GateChange } from './gate-change'
import { moveLicense } from './license-moves'
import type { LicenseRow } from './license-schemas'
import { loadLicense } from './licenses'
import { finishDueChanges } from './plan-changes/steps'

/**
 * The license, with any change of plan or cancellation whose time has come carried out. The gate goes by the clock
 * and has not waited for this. Every change to a started license must begin here.
 */
export async function loadCurrentLicense(step: GateChange, id: string): Promise<LicenseRow> {
  await finishDueChanges(step, await loadLicense(step.tx, id))
  const license = await loadLicense(step.tx, id)
  if (license.status === 'ended' || !license.cancelsAt || license.cancelsAt > step.at) return license
  // Its membership may be renewed, which must not lift the suspension.
  if (license.isByMembership && license.status === 'suspended') return license
  await moveLicense(step, license, 'ended')
  return loadLicense(step.tx, id)
}
