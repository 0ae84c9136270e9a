import { loadUcpSettings, type UcpSettings } from '@/lib/commerce/platforms/settings'
import type { Services } from '@/lib/platform/context'
import { WayleaveError } from '@/lib/platform/errors'

export function switchedOff(): WayleaveError {
  return new WayleaveError('not_found', 'This publisher does not sell over UCP.')
}

/** The publisher's settings, unless UCP is switched off. */
export async function requireUcp({ db }: Services): Promise<UcpSettings> {
  const settings = await loadUcpSettings(db)
  if (!settings.enabled) throw switchedOff()
  return settings
}
