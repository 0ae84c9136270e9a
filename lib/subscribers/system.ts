import { z } from 'zod'
import { unlinkMemberships } from '@/lib/identity/subscriber-links'
import { changeGate } from '@/lib/licensing/gate-change'
import { findPlan } from '@/lib/licensing/plans'
import { requireStaff } from '@/lib/platform/caller'
import { DAY_MS } from '@/lib/platform/clock'
import type { Context, Services } from '@/lib/platform/context'
import type { Transaction } from '@/lib/platform/database'
import { fieldError } from '@/lib/platform/errors'
import { timeView } from '@/lib/platform/fields'
import type { Prisma } from '@/lib/platform/generated/client'
import { parseInput } from '@/lib/platform/input'
import { encryptSecret } from '@/lib/platform/secrets'
import { Fault, keepFault } from './fault'
import { findEndpoints } from './provider/connection'
import { redirectUri } from './provider/tokens'
import { type Settings, settingsShape, systemInput } from './settings'
import { findSystem, requireSystem, type System } from './stored-system'

const UNLINK_BATCH = 20
const DUE_BATCH = 1000

export const systemView = settingsShape
  .extend({ redirect_uri: z.string().describe('Register this with the membership system.'), updated_at: timeView })
  .meta({ id: 'MembershipSystem' })
export type SystemView = z.output<typeof systemView>

function toView(services: Services, { settings, updatedAt }: System): SystemView {
  return { ...settings, redirect_uri: redirectUri(services), updated_at: updatedAt.toISOString() }
}

export async function getSystem(context: Context): Promise<SystemView> {
  requireStaff(context.caller, 'viewer')
  return toView(context, await requireSystem(context.db))
}

export async function findSystemView(context: Context): Promise<SystemView | null> {
  requireStaff(context.caller, 'viewer')
  const system = await findSystem(context.db)
  return system && toView(context, system)
}

/** Sets the system up, or replaces its settings. Every linked reader is then checked against them. */
export async function putSystem(context: Context, input: unknown): Promise<SystemView> {
  requireStaff(context.caller, 'admin')
  const { clientSecret, settings } = parseInput(systemInput, input)
  const found = await findEndpoints(context, settings).catch(keepFault)

  const saved = await changeGate(context, async ({ tx, at, audit, config }) => {
    const old = await findSystem(tx)
    // An outage must not keep an admin from mending a rule.
    const kept = old?.settings.issuer === settings.issuer ? old.metadata : null
    const metadata = found instanceof Fault ? kept : found
    if (!metadata) throw fieldError('issuer', found instanceof Fault ? found.message : 'Required.')
    await refuseUnknownPlans(tx, settings, old)
    if (old) await refuseOtherAccounts(tx, old, { settings, metadata })

    const data = {
      settings,
      metadata: metadata as Prisma.InputJsonObject,
      clientSecret: clientSecret
        ? encryptSecret(config.secretKey, clientSecret)
        : keptSecret(old, { settings, metadata }),
      discoverAt: settings.issuer === null ? null : new Date(at.getTime() + DAY_MS),
      updatedAt: at,
    }
    await tx.membershipSystem.upsert({ where: { id: 1 }, create: data, update: data })
    await audit({
      action: 'subscriber_system.saved',
      subjectId: 'publisher',
      summary: `${old ? 'Changed' : 'Set up'} the membership system ${settings.name}.`,
      details: { from: old?.settings ?? null, to: settings, has_new_secret: clientSecret !== undefined },
    })
    return requireSystem(tx)
  })
  await makeAllDue(context)
  return toView(context, saved)
}

/** Outside the gate's lock, and a few rows at a time. Any that a crash leaves out still has its daily check. */
async function makeAllDue({ db, now }: Services): Promise<void> {
  const at = new Date(now())
  for (let afterId: string | undefined = ''; afterId !== undefined; ) {
    const where: Prisma.SubscriberWhereInput = { id: { gt: afterId }, userId: { not: null }, checkAt: { gt: at } }
    const rows = await db.subscriber.findMany({ where, select: { id: true }, orderBy: { id: 'asc' }, take: DUE_BATCH })
    const ids = rows.map(({ id }) => id)
    await db.subscriber.updateMany({ where: { ...where, id: { in: ids } }, data: { checkAt: at } })
    afterId = ids.at(DUE_BATCH - 1)
  }
}

type Target = Pick<System, 'settings' | 'metadata'>

/** Otherwise anyone who may edit the settings could have the stored secret sent to a server of their own. */
function keptSecret(old: System | null, { metadata }: Target): string {
  if (!old) throw fieldError('client_secret', 'Required.')
  const ends = ['token_endpoint', 'revocation_endpoint'] as const
  const originsOf = (of: System['metadata']): string[] => ends.flatMap((end) => URL.parse(of[end] ?? '')?.origin ?? [])
  if (originsOf(metadata).every((origin) => originsOf(old.metadata).includes(origin))) return old.clientSecret
  throw fieldError('client_secret', 'Enter it again, since it would now be sent to another server.')
}

async function refuseUnknownPlans(tx: Transaction, { rules }: Settings, old: System | null): Promise<void> {
  for (const [place, { plan: slug }] of rules.entries()) {
    const plan = await findPlan(tx, slug)
    if (!plan) throw fieldError(`rules.${place}.plan`, 'There is no such plan.')
    if (plan.archivedAt && !old?.settings.rules.some((rule) => rule.plan === slug)) {
      throw fieldError(`rules.${place}.plan`, 'This plan is archived. Restore it first.', 'conflict')
    }
  }
}

/** An account's id means something only in the system that gave it. */
async function refuseOtherAccounts(tx: Transaction, old: System, { settings, metadata }: Target): Promise<void> {
  const changed = Object.entries({
    protocol: old.settings.protocol !== settings.protocol,
    issuer: settings.protocol === 'oidc' && old.metadata.issuer !== metadata.issuer,
    subject_field: old.settings.subject_field !== settings.subject_field,
  }).find(([, hasChanged]) => hasChanged)?.[0]
  if (!changed) return
  if ((await tx.subscriber.count({ where: { userId: { not: null } } })) > 0) {
    const problem = 'Readers are linked by their ids in this system. To change this, remove it and set it up anew.'
    throw fieldError(changed, problem, 'conflict')
  }
  await tx.subscriber.deleteMany()
  await tx.membershipAttempt.deleteMany()
}

/** Unlinks every reader, a few to a change, so that thousands of them do not hold up a revocation. */
export async function removeSystem(context: Context): Promise<void> {
  requireStaff(context.caller, 'admin')
  for (let isRemoved = false; !isRemoved; ) {
    isRemoved = await changeGate(context, async (step) => {
      const { tx } = step
      const { name } = (await requireSystem(tx)).settings
      const where = { userId: { not: null } }
      const ids = (await tx.subscriber.findMany({ where, select: { id: true }, take: UNLINK_BATCH })).map(
        ({ id }) => id,
      )
      await unlinkMemberships(step, { id: { in: ids } }, 'because the membership system was removed')
      if (ids.length === UNLINK_BATCH) return false
      await tx.subscriber.deleteMany()
      await tx.membershipSystem.deleteMany()
      const summary = `Removed the membership system ${name}.`
      await step.audit({ action: 'subscriber_system.removed', subjectId: 'publisher', summary })
      return true
    })
  }
}

/** Daily, by one worker. If it fails, the endpoints that are known go on serving. */
export async function rediscoverIfDue(services: Services): Promise<void> {
  const { db, now, log } = services
  const where = { discoverAt: { lte: new Date(now()) } }
  const { count } = await db.membershipSystem.updateMany({ where, data: { discoverAt: new Date(now() + DAY_MS) } })
  const system = count > 0 && (await findSystem(db))
  if (!system) return
  const found = await findEndpoints(services, system.settings).catch(keepFault)
  if (found instanceof Fault) return log.warn({ reason: found.message }, 'could not discover the membership system')
  if (found.issuer !== system.metadata.issuer) return log.warn('the membership system now names another issuer')
  const data = { metadata: found as Prisma.InputJsonObject }
  await db.membershipSystem.updateMany({ where: { updatedAt: system.updatedAt }, data })
}
