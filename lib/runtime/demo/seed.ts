import { createUser, type UserView } from '@/lib/identity/users'
import { appendRecords } from '@/lib/ledger/append'
import { createCustomer } from '@/lib/licensing/customers'
import { createKey } from '@/lib/licensing/key-changes'
import { putOverrides } from '@/lib/licensing/license-grants'
import { requestLicense } from '@/lib/licensing/license-requests'
import { approveLicense, declineLicense, suspendLicense } from '@/lib/licensing/license-status'
import { putPlan } from '@/lib/licensing/plan-editing'
import { completeSetup, markAsSample, putPublisher } from '@/lib/licensing/publisher'
import { SAMPLE_ORIGIN } from '@/lib/licensing/sample-origin'
import { putSite } from '@/lib/licensing/sites'
import { STARTER_PLANS } from '@/lib/licensing/starter-plans'
import type { Caller, UserCaller } from '@/lib/platform/caller'
import { DAY_MS } from '@/lib/platform/clock'
import type { Context, Services } from '@/lib/platform/context'
import { HISTORY_DAYS, LABS, type SampleLab, SITE_SLUG, STAFF, SUSPENDED_DAYS_AGO } from './cast'
import { type CrawlingLab, generateHistory } from './history'

/** A context in which `caller` acts that many days ago. */
type Acting = (caller: Caller, daysAgo: number) => Context

const SYSTEM: Caller = { kind: 'system' }
const BATCH_SIZE = 5000

/** Fills an empty install by doing what its people would have done, on the days they would have done it. */
export async function seedDemo(services: Services, password: string): Promise<void> {
  const nowMs = services.now()
  const acting: Acting = (caller, daysAgo) => ({ ...services, caller, now: () => nowMs - daysAgo * DAY_MS })
  const founding = acting(SYSTEM, HISTORY_DAYS)

  const [ownerFields, ...colleagues] = STAFF
  const owner = callerOf(await createUser(founding, { ...ownerFields, password }))
  for (const colleague of colleagues) await createUser(founding, { ...colleague, password })

  const asOwner = acting(owner, HISTORY_DAYS)
  await putPublisher(asOwner, { name: 'Sample Harbour Press', contact_email: 'licensing@publisher.example' })
  await markAsSample(founding)
  const site = await putSite(asOwner, SITE_SLUG, {
    name: 'Sample Harbour News',
    hosts: ['localhost', '127.0.0.1'],
    origin: SAMPLE_ORIGIN,
    mode: 'enforce',
    public_url: `http://localhost:${services.config.gatewayPort}`,
  })
  for (const { slug, plan } of STARTER_PLANS) await putPlan(asOwner, slug, plan)
  await completeSetup(asOwner)

  const crawling: CrawlingLab[] = []
  // Day by day, since lists such as the audit log go by the order in which their rows were made.
  for (let daysAgo = HISTORY_DAYS; daysAgo >= 0; daysAgo -= 1) {
    for (const lab of LABS.filter(({ askedDaysAgo }) => askedDaysAgo === daysAgo)) {
      crawling.push(...(await seedLab(acting, owner, lab, password)))
    }
    if (daysAgo === SUSPENDED_DAYS_AGO) await suspendLabs(acting(owner, daysAgo), crawling)
  }
  const records = generateHistory(site.id, crawling, nowMs)
  for (let start = 0; start < records.length; start += BATCH_SIZE) {
    await appendRecords(services.pool, 'node_sample', records.slice(start, start + BATCH_SIZE))
  }
}

/** Gives the lab back if it came to hold a key. */
async function seedLab(acting: Acting, owner: Caller, lab: SampleLab, password: string): Promise<CrawlingLab[]> {
  const { name, email, askedDaysAgo, fate } = lab
  const signingUp = acting(SYSTEM, askedDaysAgo)
  const customer = await createCustomer(signingUp, { name, email })
  const user = await createUser(signingUp, { name: `${name} Engineer`, email, password, customer_id: customer.id })
  const asMember = acting(callerOf(user, [{ customerId: customer.id, role: 'owner' }]), askedDaysAgo)
  const asOwner = acting(owner, askedDaysAgo)

  const asking = { plan: lab.plan, plan_version: 1, intended_use: lab.intendedUse, accept_terms: true }
  const license = await requestLicense(asMember, customer.id, asking)
  if (fate === 'declined') await declineLicense(asOwner, license.id, { reason: 'Our terms do not allow resale.' })
  if (fate === 'declined' || fate === 'pending') return []

  if (license.status === 'pending') await approveLicense(asOwner, license.id)
  if (lab.overrides) await putOverrides(asOwner, license.id, lab.overrides)
  const key = await createKey(asMember, license.id, { name: 'Production crawler' })

  const suspendedAtMs = fate === 'suspended' ? acting(owner, SUSPENDED_DAYS_AGO).now() : Number.POSITIVE_INFINITY
  return [{ lab, license, keyId: key.id, startedAtMs: asOwner.now(), suspendedAtMs }]
}

async function suspendLabs(asOwner: Context, crawling: CrawlingLab[]): Promise<void> {
  for (const { license } of crawling.filter(({ lab }) => lab.fate === 'suspended')) {
    await suspendLicense(asOwner, license.id, { reason: 'Articles were republished whole.' })
  }
}

function callerOf({ id, name, email, staff_role }: UserView, memberships: UserCaller['memberships'] = []): UserCaller {
  return { kind: 'user', id, name, email, isEmailVerified: true, staffRole: staff_role, memberships, address: null }
}
