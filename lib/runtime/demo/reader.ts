import { confirmPurchase } from '@/lib/billing/purchases/confirming'
import { openPurchase } from '@/lib/billing/purchases/opening'
import { addIdentityProvider } from '@/lib/identity/agents/chaining/providers'
import { createAgentClient } from '@/lib/identity/agents/clients/changes'
import { saveRegistration } from '@/lib/identity/agents/clients/registration'
import { openLink } from '@/lib/identity/agents/link-opening'
import { unlink } from '@/lib/identity/agents/links'
import type { AgentScope } from '@/lib/identity/agents/scopes'
import { changeIdentity } from '@/lib/identity/identity-change'
import { endOtherSignIns, openSignIn } from '@/lib/identity/sign-ins'
import { becomeReader } from '@/lib/identity/sign-up'
import { createUser } from '@/lib/identity/users'
import { putPlan } from '@/lib/licensing/plan-editing'
import { DAY_MS } from '@/lib/platform/clock'
import { asSystem, type Context } from '@/lib/platform/context'
import { newId } from '@/lib/platform/ids'
import { storeLink } from '@/lib/subscribers/link-store'
import { requireSystem } from '@/lib/subscribers/stored-system'
import { putSystem } from '@/lib/subscribers/system'
import { callerOf } from './founding'
import type { Joined, SampleLab } from './labs'
import { MEMBERS_PLAN, MEMBERSHIP_SYSTEM, SAMPLE_ASSISTANT, SAMPLE_IDENTITY_PROVIDER } from './offer'

export const READER: SampleLab = {
  name: 'Sample Reader',
  email: 'reader@people.example',
  plan: 'free',
  intendedUse: '',
  askedDaysAgo: 24,
  requestsPerDay: 6,
  story: {},
}

const MEMBERSHIP_DAYS = 365

/** The publisher opens to agents. A reader links one, takes the plan that it proposes, and links a membership. */
export async function readerJoins(publisher: Context, password: string): Promise<Joined> {
  const { name, email, plan } = READER
  const { client_id: clientId } = await createAgentClient(publisher, SAMPLE_ASSISTANT)
  await addIdentityProvider(publisher, SAMPLE_IDENTITY_PROVIDER)
  await putPlan(publisher, 'members', MEMBERS_PLAN)
  await putSystem(publisher, MEMBERSHIP_SYSTEM)

  const user = await createUser(asSystem(publisher), { name, email, password })
  const { id: customerId } = await becomeReader({ ...publisher, caller: callerOf(user) })
  const reader = { ...publisher, caller: callerOf(user, [{ customerId, role: 'owner' }]) }
  const link = (clientId: string, scopes: AgentScope[]): Promise<{ id: string }> =>
    openLink(reader, { clientId, userId: user.id, customerId, scopes, method: 'device', signInId: null })

  const strangerId = newId('agc')
  await saveRegistration(reader, strangerId, null, { ...SAMPLE_ASSISTANT, client_name: 'Sample Clipper' })
  await unlink(reader, (await link(strangerId, ['read', 'email'])).id)

  const { id: linkId } = await link(clientId, ['read', 'subscribe', 'profile'])
  const { id } = await openPurchase(reader, { clientId, customerId, linkId }, { plan, code: '' })
  await confirmPurchase(reader, { id }, { plan_version: 1, accept_terms: true })
  const license = await reader.db.license.findFirstOrThrow({ where: { customerId } })
  await linkMembership(reader, user.id)
  return { lab: READER, member: reader.caller, customerId, licenseId: license.id, credentialIds: [linkId] }
}

/** As if the membership system had answered. There is none, so each later check meets an outage, and the license holds. */
async function linkMembership(reader: Context, userId: string): Promise<void> {
  const { db, now } = reader
  const user = await db.user.findUniqueOrThrow({ where: { id: userId } })
  await changeIdentity(reader, (change) => openSignIn(change, user, 'password'))
  const signIn = await db.signIn.findFirstOrThrow({ where: { userId } })
  await storeLink(reader, signIn.id, await requireSystem(db), {
    subject: 'sample-member',
    tokens: { clientId: MEMBERSHIP_SYSTEM.client_id, access: 'sample', accessExpiresAtMs: now(), refresh: 'sample' },
    reading: { values: ['supporter'], plan: 'members', expiresAt: new Date(now() + MEMBERSHIP_DAYS * DAY_MS) },
  })
  await endOtherSignIns(reader, '')
}
