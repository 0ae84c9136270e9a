import { z } from 'zod'
import { requireStaff } from '@/lib/platform/caller'
import { change } from '@/lib/platform/change'
import type { Context } from '@/lib/platform/context'
import type { Transaction } from '@/lib/platform/database'
import { parseInput } from '@/lib/platform/input'

const settings = z.strictObject({
  enabled: z.boolean().describe('While it is off, the profile offers nothing and every UCP call answers 404.'),
  require_signature: z.boolean().describe('Whether a platform must sign each call about a checkout.'),
})
export const ucpSettingsView = settings.meta({ id: 'UcpSettings' })
export const ucpSettingsInput = settings.partial()
export type UcpSettings = z.output<typeof settings>

export async function loadUcpSettings(db: Transaction): Promise<UcpSettings> {
  const row = await db.ucpSettings.findFirst()
  return { enabled: row?.isEnabled ?? true, require_signature: row?.requiresSignature ?? false }
}

export async function getUcpSettings({ db, caller }: Context): Promise<UcpSettings> {
  requireStaff(caller, 'viewer')
  return loadUcpSettings(db)
}

/** Changes the fields that are given. */
export async function updateUcpSettings(context: Context, input: unknown): Promise<UcpSettings> {
  requireStaff(context.caller, 'admin')
  const fields = parseInput(ucpSettingsInput, input)
  return change(context, async ({ tx, audit }) => {
    const from = await loadUcpSettings(tx)
    const update = { isEnabled: fields.enabled, requiresSignature: fields.require_signature }
    const create = {
      isEnabled: fields.enabled ?? from.enabled,
      requiresSignature: fields.require_signature ?? from.require_signature,
    }
    await tx.ucpSettings.upsert({ where: { id: 1 }, create: { id: 1, ...create }, update })
    const to = await loadUcpSettings(tx)
    const summary = 'Changed the settings for selling through platforms.'
    await audit({ action: 'ucp.updated', subjectId: 'publisher', summary, details: { from, to } })
    return to
  })
}
