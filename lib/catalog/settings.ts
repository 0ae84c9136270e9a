import { z } from 'zod'
import { requireStaff } from '@/lib/platform/caller'
import { change } from '@/lib/platform/change'
import type { Context } from '@/lib/platform/context'
import type { Transaction } from '@/lib/platform/database'
import { wholeNumber } from '@/lib/platform/fields'
import { parseInput } from '@/lib/platform/input'

export const MAX_TEASER_WORDS = 500

const hourly = wholeNumber(0, 10_000_000)
const settings = z.strictObject({
  teaser_words: wholeNumber(0, MAX_TEASER_WORDS).describe('A teaser never has more than half of its post.'),
  anonymous_per_hour: hourly.describe('UCAP and MCP calls from one address, with no credential.'),
  free_per_hour: hourly.describe('Those of a caller who is known, and pays for no license.'),
  subscribed_per_hour: hourly.describe('Those of a caller who pays for a license.'),
})
export const catalogSettingsView = settings.meta({ id: 'CatalogSettings' })
export const catalogSettingsInput = settings.partial()
export type CatalogSettings = z.output<typeof settings>

const DEFAULTS: CatalogSettings = {
  teaser_words: 150,
  anonymous_per_hour: 10,
  free_per_hour: 100,
  subscribed_per_hour: 1000,
}

export function settingsFrom(stored: unknown): CatalogSettings {
  return { ...DEFAULTS, ...(stored as Partial<CatalogSettings> | undefined) }
}

export async function loadCatalogSettings(db: Transaction): Promise<CatalogSettings> {
  return settingsFrom((await db.catalog.findFirst())?.settings)
}

export async function getCatalogSettings({ db, caller }: Context): Promise<CatalogSettings> {
  requireStaff(caller, 'viewer')
  return loadCatalogSettings(db)
}

/** Changes the fields that are given. The worker then cuts the teasers anew. */
export async function updateCatalogSettings(context: Context, input: unknown): Promise<CatalogSettings> {
  requireStaff(context.caller, 'admin')
  const fields = parseInput(catalogSettingsInput, input)
  return change(context, async ({ tx, audit }) => {
    const { settings: stored } = await tx.catalog.update({ where: { id: 1 }, data: { revision: { increment: 1 } } })
    const from = settingsFrom(stored)
    const to = { ...from, ...fields }
    const recut = to.teaser_words !== from.teaser_words && { recutAfter: '' }
    await tx.catalog.update({ where: { id: 1 }, data: { settings: to, ...recut } })
    const summary = "Changed the catalog's settings."
    await audit({ action: 'catalog.updated', subjectId: 'publisher', summary, details: { from, to } })
    return to
  })
}
