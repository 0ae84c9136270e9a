import { requireLicenseAccess } from '@/lib/licensing/access'
import { loadTimeline } from '@/lib/licensing/load-timeline'
import { hasStaffRole, requireStaff } from '@/lib/platform/caller'
import { type AuditNote, type Change, change } from '@/lib/platform/change'
import type { Transaction } from '@/lib/platform/database'
import { fieldError, WayleaveError } from '@/lib/platform/errors'
import { newId } from '@/lib/platform/ids'
import { parseInput } from '@/lib/platform/input'
import { countAttempt } from '@/lib/platform/throttle'
import { formatMicros, toMicros } from '@/lib/pricing/money'
import { segmentAt } from '@/lib/pricing/timeline'
import {
  type BulkContext,
  requireBuyer,
  requireDelivery,
  type StoredDelivery,
  takeBulkTurn,
  WITH_LICENSE,
} from './access'
import { makeRoom, refuseIfCrowded } from './allowance'
import { BAD_SINCE, type Cursor, readCursor } from './cursor'
import { getDelivery } from './deliveries'
import { acceptInput, type FullDeliveryView, orderInput, STORED } from './schemas'
import { endDelivery } from './storage'
import { choiceAgainstBulk, lackOfBulk, lackOfForce } from './terms'

/** Queues a delivery for the worker. Nothing is owed until a file is downloaded. */
export async function orderDelivery(context: BulkContext, input: unknown): Promise<FullDeliveryView> {
  const { db, now, caller, grants } = context
  if (!grants && !(caller.kind === 'user' && caller.memberships.length > 0)) requireStaff(caller, 'admin')
  const order = parseInput(orderInput, input)
  const since = order.since ? readCursor(order.since) : null
  const licenseId = await chooseLicense(context, order.license_id, since)
  const license = await db.license.findUniqueOrThrow({ where: { id: licenseId } })
  const acceptedMicros = order.max_cost ? toMicros(order.max_cost) : null
  if (acceptedMicros !== null) requireBuyer(context, license.customerId, 'accept a cost')

  const timeline = await loadTimeline(db, licenseId, now())
  const segment = segmentAt(timeline, now())
  const [noForce, noBulk] = [lackOfForce(license, now()), lackOfBulk(segment)]
  if (noForce) throw new WayleaveError('license_inactive', noForce)
  if (noBulk) throw new WayleaveError('not_licensed', `${noBulk} See ${context.config.portalUrl}/ for the plans.`)
  const switchedOff = choiceAgainstBulk(license)
  if (switchedOff) throw new WayleaveError('not_licensed', switchedOff)
  const siteId = await chooseSite(context, licenseId, order.site, since, segment.entitlement.site_ids)
  if (since) await checkCursor(db, since, licenseId, siteId)
  await countAttempt(context, ['bulk_order_by_license', licenseId])

  const id = newId('dlv')
  async function queue(step: Change): Promise<void> {
    const { tx, at } = step
    await makeRoom(step, licenseId)
    if (!hasStaffRole(caller, 'admin')) await refuseIfCrowded(tx, licenseId)
    const wanted = { siteId, sincePosition: since?.position ?? 0, maxPosts: order.max_posts, acceptedMicros }
    const delivery = await tx.bulkDelivery.create({
      data: { id, licenseId, status: 'queued', ...wanted, currency: timeline.currency, createdAt: at, dueAt: at },
      include: WITH_LICENSE,
    })
    const what = since ? 'what has changed' : 'everything'
    await step.audit(noteOn(context, delivery, 'ordered', `Ordered a bulk delivery of ${what}`))
  }
  await change(context, queue, (tx) => takeBulkTurn(tx, licenseId))
  return getDelivery(context, id)
}

/** Sets the most that the whole delivery may cost. It can be raised or lowered at any time. */
export async function acceptCost(context: BulkContext, deliveryId: string, input: unknown): Promise<FullDeliveryView> {
  const { id, licenseId, license } = await requireDelivery(context, deliveryId, 'admin')
  requireBuyer(context, license.customerId, 'accept a cost')
  const acceptedMicros = toMicros(parseInput(acceptInput, input).max_cost)
  async function accept({ tx, audit }: Change): Promise<void> {
    const delivery = await tx.bulkDelivery.update({ where: { id }, data: { acceptedMicros }, include: WITH_LICENSE })
    const money = (micros: bigint): string => formatMicros(micros, delivery.currency)
    if (!STORED.some((status) => status === delivery.status))
      throw new WayleaveError('conflict', 'This delivery has no files any more.')
    if (acceptedMicros < delivery.billedMicros) {
      throw fieldError('max_cost', `The delivery has already cost ${money(delivery.billedMicros)}.`, 'conflict')
    }
    await audit(noteOn(context, delivery, 'accepted', `Accepted up to ${money(acceptedMicros)} for a bulk delivery`))
  }
  await change(context, accept, (tx) => takeBulkTurn(tx, licenseId))
  return getDelivery(context, id)
}

/** Stops its build and deletes its files. What was billed stays billed, and its cursor stays good. */
export async function deleteDelivery(context: BulkContext, deliveryId: string): Promise<void> {
  const delivery = await requireDelivery(context, deliveryId, 'admin')
  async function end({ tx, at, audit }: Change): Promise<void> {
    if (!(await endDelivery(tx, delivery.id, at, 'deleted'))) return
    await audit(noteOn(context, delivery, 'deleted', 'Deleted a bulk delivery'))
  }
  await change(context, end, (tx) => takeBulkTurn(tx, delivery.licenseId))
}

async function chooseLicense(context: BulkContext, named: string | undefined, since: Cursor | null): Promise<string> {
  const granted = context.grants && [...new Set(context.grants.map(({ licenseId }) => licenseId))]
  const id = named ?? (granted?.length === 1 ? granted[0] : since?.licenseId)
  if (id === undefined) throw fieldError('license_id', granted ? `Name one of ${granted.join(', ')}.` : 'Required.')
  if (!granted) return (await requireLicenseAccess(context, id, 'admin')).id
  if (!granted.includes(id)) throw new WayleaveError('not_found', 'There is no such license.')
  return id
}

async function chooseSite(
  { db, grants }: BulkContext,
  licenseId: string,
  slug: string | null | undefined,
  since: Cursor | null,
  coveredIds: readonly string[],
): Promise<string | null> {
  const site = slug ? await db.site.findUnique({ where: { slug } }) : undefined
  if (site === null || (site && coveredIds.length > 0 && !coveredIds.includes(site.id))) {
    throw fieldError('site', 'The license covers no such site.')
  }
  const allowed = grants?.filter((grant) => grant.licenseId === licenseId).map(({ siteId }) => siteId) ?? [null]
  const siteId = site?.id ?? since?.siteId ?? null
  if (allowed.includes(null) || allowed.includes(siteId)) return siteId
  if (siteId === null) return allowed[0] ?? null
  throw new WayleaveError('not_licensed', 'This credential is limited to another site.')
}

/** One that was made for every site is good for any one of them. */
async function checkCursor(db: Transaction, since: Cursor, licenseId: string, siteId: string | null): Promise<void> {
  if (since.licenseId !== licenseId) throw fieldError('since', 'This cursor is of another license.')
  if (since.siteId !== null && since.siteId !== siteId) throw fieldError('since', 'This cursor is of another site.')
  const { _max } = await db.bulkDelivery.aggregate({ where: { licenseId }, _max: { untilPosition: true } })
  if (since.position > (_max.untilPosition ?? -1)) throw fieldError('since', BAD_SINCE)
}

function noteOn({ grants }: BulkContext, delivery: StoredDelivery, verb: string, deed: string): AuditNote {
  const { id, licenseId, license, acceptedMicros, currency } = delivery
  const keyId = grants?.find((grant) => grant.licenseId === licenseId)?.keyId
  return {
    action: `bulk_delivery.${verb}`,
    subjectId: id,
    customerId: license.customerId,
    summary: `${deed} on the ${license.planVersion.name} license of ${license.customer.name}${keyId ? `, with its credential ${keyId}` : ''}.`,
    details: {
      license_id: licenseId,
      key_id: keyId ?? null,
      max_cost: acceptedMicros === null ? null : formatMicros(acceptedMicros, currency),
    },
  }
}
