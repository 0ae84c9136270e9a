import { loadShelf, type ShelfSite } from '@/lib/catalog/shelf'
import { loadTimeline } from '@/lib/licensing/load-timeline'
import { compileRestriction } from '@/lib/licensing/paths'
import { compileRequestPrices, type RequestPricer } from '@/lib/licensing/request-price'
import { protocolsOfSite } from '@/lib/licensing/site-protocols'
import type { LicenseSegment } from '@/lib/licensing/timeline'
import { SECOND_MS } from '@/lib/platform/clock'
import type { Context } from '@/lib/platform/context'
import type { Database, Transaction } from '@/lib/platform/database'
import { WayleaveError } from '@/lib/platform/errors'
import type { BulkDelivery, Prisma } from '@/lib/platform/generated/client'
import { segmentAt } from '@/lib/pricing/timeline'
import { marksUnder } from '@/lib/renditions/watermark/mark'
import { takeBulkTurn } from '../access'
import { choiceAgainstBulk, compileExtents, type ExtentRules, lackOfBulk, lackOfForce } from '../terms'

/** A worker that has written nothing for this long is taken for dead. */
export const LEASE_MS = 60 * SECOND_MS

/** One worker's hold on one delivery, with the license's terms as it found them. */
export interface Job {
  db: Database
  delivery: BulkDelivery
  segment: LicenseSegment
  sites: ReadonlyMap<string, ShelfSite>
  extentOf: ExtentRules
  priceOf: RequestPricer
  mark: string
  /** Every write goes through here: it renews the lease, and throws if the delivery is no longer this worker's. */
  write(data: Prisma.BulkDeliveryUpdateManyMutationInput, work?: (tx: Transaction) => Promise<unknown>): Promise<void>
}

export async function openJob(context: Context, delivery: BulkDelivery, stopping: AbortSignal): Promise<Job> {
  const { db, config, now } = context
  const { id, runId, licenseId } = delivery
  const segment = segmentAt(await loadTimeline(db, licenseId, now()), now())
  const license = await db.license.findUniqueOrThrow({ where: { id: licenseId } })
  const obstacle = lackOfForce(license, now()) ?? lackOfBulk(segment) ?? choiceAgainstBulk(license)
  if (obstacle) throw new WayleaveError('conflict', obstacle)

  const sites = await db.site.findMany({ select: { id: true, protocols: true } })
  const encryption = new Map(
    sites.map((site) => [site.id, compileRestriction(protocolsOfSite(site.protocols).encrypted_paths)]),
  )
  return {
    db,
    delivery,
    segment,
    sites: new Map((await loadShelf(context)).sites.map((site) => [site.id, site])),
    extentOf: compileExtents(segment.entitlement, (siteId) => encryption.get(siteId)),
    priceOf: compileRequestPrices(segment.price),
    mark: marksUnder(config.secretKey)(licenseId),
    async write(data, work) {
      stopping.throwIfAborted()
      await db.$transaction(async (tx) => {
        await takeBulkTurn(tx, licenseId)
        const renewed = { dueAt: new Date(now() + LEASE_MS), ...data }
        const { count } = await tx.bulkDelivery.updateMany({ where: { id, runId }, data: renewed })
        if (count === 0) throw new Error(`${id} has been deleted, or another worker has it`)
        await work?.(tx)
      })
    },
  }
}
