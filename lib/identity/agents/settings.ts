import { z } from 'zod'
import { requireStaff } from '@/lib/platform/caller'
import { change } from '@/lib/platform/change'
import type { Context } from '@/lib/platform/context'
import type { Transaction } from '@/lib/platform/database'
import { wholeNumber } from '@/lib/platform/fields'
import { parseInput } from '@/lib/platform/input'

export const MAX_LINKS_PER_USER = 1000

const settings = z.strictObject({
  max_links_per_user: wholeNumber(1, MAX_LINKS_PER_USER).describe('Lowering it unlinks nobody.'),
  allow_registration: z.boolean().describe('Whether a client may register itself.'),
  allow_metadata_documents: z.boolean().describe("Whether a client's id may be the URL of its metadata."),
})
export const linkingSettingsView = settings.meta({ id: 'LinkingSettings' })
export const linkingSettingsInput = settings.partial()
export type LinkingSettings = z.output<typeof settings>

export async function loadLinkingSettings(db: Transaction): Promise<LinkingSettings> {
  const row = await db.linkingSettings.findFirst()
  return {
    max_links_per_user: row?.maxLinksPerUser ?? 20,
    allow_registration: row?.allowsRegistration ?? true,
    allow_metadata_documents: row?.allowsDocuments ?? true,
  }
}

export async function getLinkingSettings({ db, caller }: Context): Promise<LinkingSettings> {
  requireStaff(caller, 'viewer')
  return loadLinkingSettings(db)
}

/** Changes the fields that are given. */
export async function updateLinkingSettings(context: Context, input: unknown): Promise<LinkingSettings> {
  requireStaff(context.caller, 'admin')
  const fields = parseInput(linkingSettingsInput, input)
  return change(context, async ({ tx, audit }) => {
    const from = await loadLinkingSettings(tx)
    const data = {
      maxLinksPerUser: fields.max_links_per_user ?? from.max_links_per_user,
      allowsRegistration: fields.allow_registration ?? from.allow_registration,
      allowsDocuments: fields.allow_metadata_documents ?? from.allow_metadata_documents,
    }
    await tx.linkingSettings.upsert({ where: { id: 1 }, create: { id: 1, ...data }, update: data })
    const to = await loadLinkingSettings(tx)
    const summary = 'Changed the settings for linking agents.'
    await audit({ action: 'linking.updated', subjectId: 'publisher', summary, details: { from, to } })
    return to
  })
}
