import { SETTLE_MS } from '@/lib/billing/closing'
import { updateProgramme } from '@/lib/billing/loyalty/editing'
import { runInvoicing } from '@/lib/billing/passes'
import { recordTransfer } from '@/lib/billing/payments/payments'
import { updateBillingProfile } from '@/lib/billing/profile'
import { runAudits } from '@/lib/contracts/schedule'
import { createUser } from '@/lib/identity/users'
import { appendRecords } from '@/lib/ledger/append'
import { createCustomer } from '@/lib/licensing/customers'
import { requestLicense } from '@/lib/licensing/license-requests'
import { loadTimelines } from '@/lib/licensing/load-timeline'
import { DAY_MS } from '@/lib/platform/clock'
import { asSystem, type Context, type Services } from '@/lib/platform/context'
import { PolicyEngine } from '@/lib/policy/engine'
import { loadPolicy, requirePolicy } from '@/lib/policy/versions'
import { watchKeys } from '@/lib/privacy/misuse/watch'
import { HISTORY_DAYS } from './cast'
import { stockCatalog } from './catalog'
import { makeCredentials } from './credentials'
import { SAMPLE_REFERENCE } from './deeds'
import { callerOf, foundPublisher } from './founding'
import { labEvents } from './history'
import { type Joined, LABS, type SampleLab } from './labs'
import { SAMPLE_LOYALTY } from './offer'
import { askThroughPlatform } from './platform-sale'
import { POLICY_STORY } from './policies'
import { READER, readerJoins } from './reader'
import { type Ruler, visitorRecords } from './visitors'
import type { Day } from './visits'

const USUAL_DAYS_TO_PAY = 12
const LOYALTY_DAYS = 60

/**
 * Fills an empty install by doing what its people and its worker would have done, on the days they would have done it.
 * It goes day by day, because a month's requests must be in the ledger before it closes, and because lists such as the
 * audit log go by the order in which their rows were made.
 */
export async function seedDemo(services: Services, password: string): Promise<void> {
  const todayMs = services.now() - SETTLE_MS
  const at = (atMs: number): Context => ({ ...asSystem(services), now: () => atMs })
  const { owner, siteId } = await foundPublisher(at(todayMs - HISTORY_DAYS * DAY_MS), password)
  const joined: Joined[] = []
  let rulers = await loadRulers(services)

  for (let daysAgo = HISTORY_DAYS; daysAgo >= 0; daysAgo -= 1) {
    const startMs = todayMs - daysAgo * DAY_MS
    const publisher = { ...at(startMs), caller: owner }
    for (const lab of LABS.filter(({ askedDaysAgo }) => askedDaysAgo === daysAgo)) {
      joined.push(await signUp(publisher, lab, password))
    }
    for (const one of joined) await playStory(publisher, one, daysAgo)
    if (daysAgo === READER.askedDaysAgo) joined.push(await readerJoins(publisher, password))
    if (daysAgo === LOYALTY_DAYS) await updateProgramme(publisher, SAMPLE_LOYALTY)
    if (POLICY_STORY[daysAgo]) {
      await POLICY_STORY[daysAgo]?.(publisher)
      rulers = await loadRulers(services)
    }

    const worker = at(startMs + SETTLE_MS)
    await runInvoicing(worker)
    await runAudits(worker)
    await takePayments({ ...worker, caller: owner }, joined, daysAgo)
    if (daysAgo > 0) await recordTraffic(worker, joined, rulers, { siteId, startMs, daysAgo })
  }
  await stockCatalog({ ...services, caller: owner }, joined)
  await watchKeys(asSystem(services))
  const failed = await services.db.license.findFirst({ where: { billingError: { not: null } } })
  if (failed) throw new Error(`A sample license could not be billed: ${failed.billingError}`)
}

async function signUp(publisher: Context, lab: SampleLab, password: string): Promise<Joined> {
  const { name, email, plan, code } = lab
  const system = asSystem(publisher)
  const { id: customerId } = await createCustomer(system, { name, email })
  const user = await createUser(system, { name: `${name} Engineer`, email, password, customer_id: customerId })
  const member = callerOf(user, [{ customerId, role: 'owner' }])
  const place = LABS.indexOf(lab) + 2
  await updateBillingProfile(publisher, customerId, {
    address: `${place} Sample Street\nSample City`,
    tax_id: `SAMPLE-${String(place).padStart(6, '0')}`,
    ...lab.billing,
  })
  const asking = { plan, plan_version: 1, intended_use: lab.intendedUse, accept_terms: true, code }
  const asMember = { ...publisher, caller: member }
  const licenseId = lab.cameByPlatform
    ? await askThroughPlatform(asMember, customerId, lab)
    : (await requestLicense(asMember, customerId, asking)).id
  return { lab, member, customerId, licenseId, credentialIds: [] }
}

async function playStory(publisher: Context, joined: Joined, daysAgo: number): Promise<void> {
  const { lab, member, customerId, licenseId } = joined
  const scene = { publisher, lab: { ...publisher, caller: member }, customerId, licenseId }
  for (const deed of lab.story[daysAgo] ?? []) await deed(scene)
  if (daysAgo === lab.askedDaysAgo && lab.requestsPerDay > 0) {
    joined.credentialIds = await makeCredentials(scene, lab)
  }
}

async function takePayments(publisher: Context, joined: Joined[], daysAgo: number): Promise<void> {
  const select = { id: true, licenseId: true, issuedAt: true }
  for (const invoice of await publisher.db.invoice.findMany({
    where: { status: 'open' },
    select,
    orderBy: { sequence: 'asc' },
  })) {
    const { paysAfterDays = USUAL_DAYS_TO_PAY, stopsPayingDaysAgo = -1 } =
      joined.find(({ licenseId }) => licenseId === invoice.licenseId)?.lab ?? {}
    if (daysAgo > stopsPayingDaysAgo && invoice.issuedAt.getTime() + paysAfterDays * DAY_MS <= publisher.now()) {
      await recordTransfer(publisher, invoice.id, { reference: SAMPLE_REFERENCE })
    }
  }
}

async function recordTraffic(
  { db, pool }: Context,
  joined: Joined[],
  rulers: Map<string, Ruler>,
  day: Day,
): Promise<void> {
  const licenses = await db.license.findMany({
    where: { status: { in: ['active', 'suspended'] } },
    select: { id: true, customerId: true, status: true, unpaidFrom: true },
  })
  const timelines = await loadTimelines(
    db,
    licenses.map(({ id }) => id),
    day.startMs,
  )
  const licensed = joined.flatMap(({ lab, licenseId, credentialIds }) => {
    const [license, timeline] = [licenses.find(({ id }) => id === licenseId), timelines.get(licenseId)]
    return credentialIds.length > 0 && license && timeline
      ? labEvents(day, { lab, credentialIds, license, timeline })
      : []
  })
  const unlicensed = [...rulers].flatMap(([siteId, ruler]) => visitorRecords({ ...day, siteId }, ruler))
  await appendRecords(pool, 'node_sample', [...unlicensed, ...licensed])
}

/** By site id. */
async function loadRulers({ db }: Services): Promise<Map<string, Ruler>> {
  const rulers = new Map<string, Ruler>()
  for (const { id, slug, mode, hosts } of await db.site.findMany({
    include: { hosts: { orderBy: { position: 'asc' } } },
  })) {
    const { text, version } = await loadPolicy(db, id)
    const site = { id: slug, host: hosts[0]?.host ?? '', mode }
    rulers.set(id, { version, engine: new PolicyEngine(requirePolicy(text).policy, site) })
  }
  return rulers
}
