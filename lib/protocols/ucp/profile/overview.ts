import { z } from 'zod'
import { loadUcpSettings } from '@/lib/commerce/platforms/settings'
import { isThisMachine } from '@/lib/commerce/platforms/urls'
import { requireStaff } from '@/lib/platform/caller'
import type { Context } from '@/lib/platform/context'
import { licenseExtensionOf } from '../extensions/naming'
import * as names from '../wire/names'
import { AUGUST, VERSIONS, type Version } from '../wire/versions'
import { offeredCapabilities } from './capabilities'
import { ownProfileUrl } from './document'

const TITLES: Record<string, string> = {
  [names.SEARCH]: 'Searching plans',
  [names.LOOKUP]: 'Looking up plans',
  [names.CHECKOUT]: 'Checkout',
  [names.DISCOUNT]: 'Discount codes',
  [names.FULFILLMENT]: 'Choice of delivery',
  [names.ORDER]: 'Orders',
  [names.IDENTITY_LINKING]: 'Linked accounts',
  [names.SUBSCRIPTION]: 'Subscription details',
  [names.LOYALTY]: 'Loyalty',
}

const capabilityView = z.object({
  title: z.string(),
  name: z.string().nullable().describe("Null if this install's host cannot name it."),
  versions: z.array(z.enum(VERSIONS)).describe('Those in whose profile it is.'),
  reason: z.string().nullable().describe('Why it is not in every version.'),
})
export type CapabilityView = z.output<typeof capabilityView>

export const profileOverviewView = z
  .object({
    url: z.string().describe('All that a platform needs to be told.'),
    problems: z.array(z.string()).describe('Why no platform can buy. Empty if nothing is in the way.'),
    capabilities: z.array(capabilityView),
  })
  .meta({ id: 'UcpProfile' })
export type ProfileOverview = z.output<typeof profileOverviewView>

/** What our profile offers, what it leaves out, and why. */
export async function getProfileOverview(context: Context): Promise<ProfileOverview> {
  requireStaff(context.caller, 'viewer')
  const { portalUrl } = context.config
  const offers = await Promise.all(VERSIONS.map((version) => offeredCapabilities(context, version)))
  const versionsOf = (name: string | null): Version[] =>
    VERSIONS.filter((_, at) => offers[at]?.some((offered) => offered.name === name))

  const released = Object.entries(TITLES).map(([name, title]) => {
    const versions = versionsOf(name)
    return { title, name, versions, reason: reasonOf(name, versions) }
  })
  const own = VERSIONS.map((version) => licenseExtensionOf(portalUrl, version))
  const name = own.find(({ capability }) => capability)?.capability?.name ?? null
  const reason = own.find((one) => one.reason)?.reason ?? null
  return {
    url: ownProfileUrl(portalUrl, AUGUST),
    problems: problemsOf(portalUrl, (await loadUcpSettings(context.db)).enabled),
    capabilities: [...released, { title: 'License terms', name, versions: versionsOf(name), reason }],
  }
}

function reasonOf(name: string, versions: Version[]): string | null {
  if (versions.length === VERSIONS.length) return null
  if (name === names.LOYALTY && versions.length === 0) return 'The loyalty programme is switched off.'
  return `Before ${AUGUST}, UCP has ${name === names.FULFILLMENT ? 'only shipping and pickup' : 'no such thing'}.`
}

function problemsOf(portalUrl: string, isEnabled: boolean): string[] {
  const { protocol, hostname } = new URL(portalUrl)
  return [
    !isEnabled && 'UCP is switched off, so the profile offers nothing.',
    protocol !== 'https:' && 'PORTAL_URL is not HTTPS. A platform reads a profile only over HTTPS.',
    isThisMachine(hostname) && 'PORTAL_URL names this machine, which a platform elsewhere cannot reach.',
  ].filter((problem) => problem !== false)
}
