import type { Config } from '@/lib/platform/config'
import type { RoleName } from '@/lib/runtime/roles/role'
import { localUrl } from '@/lib/runtime/settings/settings'

/** Printed, not logged: the log blanks one-time links. */
export function banner(config: Config, setupLink: string | null, role?: RoleName): string {
  const lines = [role ? `Wayleave's ${role} is running.` : 'Wayleave is running.', '']
  if (!role || role === 'portal') lines.push(`  Portal   ${config.portalUrl}`)
  const processes = config.gatewayWorkers > 1 ? ` (${config.gatewayWorkers} processes)` : ''
  if (!role || role === 'gateway') lines.push(`  Gateway  ${localUrl(config.host, config.gatewayPort)}${processes}`)
  lines.push(`  Data     ${config.dataDir}`)
  if (setupLink)
    lines.push('', 'Create the first admin with this link. It works once, for 24 hours:', '', `  ${setupLink}`)
  return `\n${lines.join('\n')}\n`
}
