import { requireStaff } from '@/lib/platform/caller'
import type { Context } from '@/lib/platform/context'
import { parseInput } from '@/lib/platform/input'
import { changeGate } from './gate-change'
import { protocolsOfSite, type SiteProtocols, siteProtocolsInput } from './site-protocols'
import { requireSite } from './sites'

export async function getSiteProtocols(context: Context, slug: string): Promise<SiteProtocols> {
  requireStaff(context.caller, 'viewer')
  return protocolsOfSite((await requireSite(context.db, slug)).protocols)
}

/** Replaces them all: a field that is left out goes back to its default. */
export async function putSiteProtocols(context: Context, slug: string, input: unknown): Promise<SiteProtocols> {
  requireStaff(context.caller, 'admin')
  const protocols = parseInput(siteProtocolsInput, input)
  await changeGate(context, async ({ tx, audit }) => {
    const site = await requireSite(tx, slug)
    await tx.site.update({ where: { id: site.id }, data: { protocols } })
    const summary = `Changed the protocols of the site ${site.name}.`
    await audit({ action: 'site.protocols_updated', subjectId: site.id, summary, details: protocols })
  })
  return protocols
}
