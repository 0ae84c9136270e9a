import { z } from 'zod'
import { changeGate } from '@/lib/licensing/gate-change'
import { protocolsOfSite } from '@/lib/licensing/site-protocols'
import { requireSite } from '@/lib/licensing/sites'
import { requireStaff } from '@/lib/platform/caller'
import type { Context } from '@/lib/platform/context'
import type { Site } from '@/lib/platform/generated/client'

export const contentKeysView = z
  .object({
    site: z.string(),
    site_name: z.string(),
    version: z.int().describe("It begins the id of each of the site's keys, as in v1-."),
    encrypted_paths: z.array(z.string()),
  })
  .meta({ id: 'ContentKeys' })
export type ContentKeysView = z.output<typeof contentKeysView>

function toView({ slug, name, contentKeyVersion, protocols }: Site): ContentKeysView {
  const { encrypted_paths } = protocolsOfSite(protocols)
  return { site: slug, site_name: name, version: contentKeyVersion, encrypted_paths }
}

export async function getContentKeys({ db, caller }: Context, slug: string): Promise<ContentKeysView> {
  requireStaff(caller, 'viewer')
  return toView(await requireSite(db, slug))
}

/** Of the sites that encrypt anything, oldest first. */
export async function listContentKeys({ db, caller }: Context): Promise<ContentKeysView[]> {
  requireStaff(caller, 'viewer')
  const sites = await db.site.findMany({ orderBy: { id: 'asc' } })
  return sites.map(toView).filter(({ encrypted_paths }) => encrypted_paths.length > 0)
}

/** No key that has been handed out opens what the site sends from now on. */
export async function rotateContentKeys(context: Context, slug: string): Promise<ContentKeysView> {
  requireStaff(context.caller, 'admin')
  return changeGate(context, async ({ tx, audit }) => {
    const { id } = await requireSite(tx, slug)
    const site = await tx.site.update({ where: { id }, data: { contentKeyVersion: { increment: 1 } } })
    await audit({
      action: 'site.content_keys_rotated',
      subjectId: id,
      summary: `Rotated the keys of the encrypted paths of ${site.name}.`,
      details: { version: site.contentKeyVersion },
    })
    return toView(site)
  })
}
