import { updateBillingSettings } from '@/lib/billing/settings'
import { createUser, type UserView } from '@/lib/identity/users'
import { createDiscountCode } from '@/lib/licensing/discounts/codes'
import { SAMPLE_ORIGIN } from '@/lib/licensing/origins'
import { putPlan } from '@/lib/licensing/plan-editing'
import { completeSetup, markAsSample, putPublisher } from '@/lib/licensing/publisher'
import { putSite } from '@/lib/licensing/sites'
import { STARTER_PLANS } from '@/lib/licensing/starter-plans'
import type { UserCaller } from '@/lib/platform/caller'
import type { Context } from '@/lib/platform/context'
import { SITE_SLUG, STAFF } from './cast'
import { BILLING_SETTINGS, DISCOUNT_CODE, SAMPLE_PLANS } from './offer'

/** The publisher's first day: its staff, its site and what it sells. */
export async function foundPublisher(
  system: Context,
  password: string,
): Promise<{ owner: UserCaller; siteId: string }> {
  const [ownerFields, ...colleagues] = STAFF
  const owner = callerOf(await createUser(system, { ...ownerFields, password }))
  for (const colleague of colleagues) await createUser(system, { ...colleague, password })

  const asOwner = { ...system, caller: owner }
  await putPublisher(asOwner, { name: 'Sample Harbour Press', contact_email: 'licensing@publisher.example' })
  await markAsSample(system)
  const site = await putSite(asOwner, SITE_SLUG, {
    name: 'Sample Harbour News',
    hosts: ['localhost', '127.0.0.1'],
    origin: SAMPLE_ORIGIN,
    mode: 'enforce',
    public_url: `http://localhost:${system.config.gatewayPort}`,
  })
  for (const { slug, plan } of [...STARTER_PLANS, ...SAMPLE_PLANS]) await putPlan(asOwner, slug, plan)
  await updateBillingSettings(asOwner, BILLING_SETTINGS)
  await createDiscountCode(asOwner, DISCOUNT_CODE)
  await completeSetup(asOwner)
  return { owner, siteId: site.id }
}

export function callerOf(
  { id, name, email, staff_role }: UserView,
  memberships: UserCaller['memberships'] = [],
): UserCaller {
  return { kind: 'user', id, name, email, isEmailVerified: true, staffRole: staff_role, memberships, address: null }
}
