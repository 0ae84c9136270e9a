import type { Context } from '@/lib/platform/context'
import { isWayleaveError, WayleaveError } from '@/lib/platform/errors'
import type { BulkDelivery } from '@/lib/platform/generated/client'
import { newId } from '@/lib/platform/ids'
import { KEPT_MS, MAX_FILE_LINES, MAX_FILES } from '../limits'
import { deleteFiles, endDelivery } from '../storage'
import { changeOfPrices, pricesKeyOf } from '../terms'
import { WITHOUT_CONTENT } from '../views'
import { updateLog } from './change-log'
import { entriesAfter, writePosts, writeRemovals } from './files'
import { type Job, LEASE_MS, openJob } from './job'

export const MAX_ATTEMPTS = 3

/** Builds the delivery that has waited longest, or deletes the files of one whose time is up. */
export async function runDeliveries(context: Context, stopping: AbortSignal): Promise<void> {
  const { db, now } = context
  const delivery = stopping.aborted ? null : await claim(context)
  if (!delivery) return
  const { id, runId, status, attempts } = delivery
  if (status !== 'building') {
    await endDelivery(db, id, new Date(now()), 'expired')
    return deleteFiles(db, id)
  }

  try {
    if (attempts > MAX_ATTEMPTS) {
      throw new WayleaveError('internal', `Building it failed ${MAX_ATTEMPTS} times. The worker’s log may say why.`)
    }
    await build(context, await openJob(context, delivery, stopping))
  } catch (error) {
    if ((await db.bulkDelivery.count({ where: { id, runId } })) === 0) return
    if (isWayleaveError(error)) await endDelivery(db, id, new Date(now()), 'failed', error.message)
    else if (stopping.aborted) await handBack(context, delivery)
    // Any other fault is tried again once the lease has run out.
    else throw error
  }
}

async function claim({ db, pool, now }: Context): Promise<BulkDelivery | null> {
  const runId = newId('run')
  const { rows } = await pool.query<{ id: string }>(
    `UPDATE bulk_deliveries SET run_id = $2, due_at = $3, attempts = attempts + 1,
       status = CASE status WHEN 'queued' THEN 'building' ELSE status END
     WHERE id = (SELECT id FROM bulk_deliveries WHERE due_at <= $1 ORDER BY due_at LIMIT 1 FOR UPDATE SKIP LOCKED)
     RETURNING id`,
    [new Date(now()), runId, new Date(now() + LEASE_MS)],
  )
  return rows[0] ? db.bulkDelivery.findFirst({ where: { id: rows[0].id, runId } }) : null
}

async function handBack({ db, now }: Context, { id, runId }: BulkDelivery): Promise<void> {
  const data = { runId: null, attempts: { decrement: 1 }, dueAt: new Date(now()) }
  await db.bulkDelivery.updateMany({ where: { id, runId }, data })
}

/** Goes on after the last file that any worker wrote. */
async function build({ db, now }: Context, job: Job): Promise<void> {
  const { id, sincePosition, maxPosts } = job.delivery
  const untilPosition = await begin(job)
  const last = await db.bulkFile.findFirst({ where: { deliveryId: id }, orderBy: { id: 'desc' }, ...WITHOUT_CONTENT })
  const isAtPosts = last?.removals === 0
  let number = (last?.number ?? 0) + 1

  // In files of their own, and first, so that no quota or cost stands between a lab and its removals.
  for (let afterPosition = isAtPosts ? null : (last?.lastPosition ?? sincePosition); afterPosition !== null; ) {
    afterPosition = await writeRemovals(job, { number, afterPosition })
    if (afterPosition !== null) number += 1
  }
  let afterPosition = isAtPosts ? last.lastPosition : sincePosition
  let postsLeft = (maxPosts ?? MAX_FILES * MAX_FILE_LINES) - job.delivery.posts
  const lastNumber = MAX_FILES + (await db.bulkFile.count({ where: { deliveryId: id, removals: { gt: 0 } } }))
  for (; postsLeft > 0 && number <= lastNumber; number += 1) {
    const file = await writePosts(job, { number, afterPosition }, postsLeft)
    if (!file) break
    afterPosition = file.lastPosition
    postsLeft -= file.posts
  }

  const more = await db.bulkEntry.findFirst({ where: { ...entriesAfter(job, afterPosition), version: { not: null } } })
  const [readyAt, expiresAt] = [new Date(now()), new Date(now() + KEPT_MS)]
  const nextPosition = more ? afterPosition : untilPosition
  await job.write({ status: 'ready', runId: null, nextPosition, readyAt, expiresAt, dueAt: expiresAt })
}

/** Brings the license's log up to date, unless an earlier worker has. Gives its end. */
async function begin(job: Job): Promise<number> {
  const { db, delivery, segment } = job
  const isWatermarked = segment.entitlement.delivery.watermark
  if (delivery.untilPosition !== null) {
    if (!changeOfPrices(delivery, segment) && delivery.isWatermarked === isWatermarked) return delivery.untilPosition
    throw new WayleaveError('conflict', 'The license’s terms changed while it was being built. Order it again.')
  }
  const untilPosition = await updateLog(job)
  const posts = await db.bulkEntry.count({
    where: { ...entriesAfter(job, delivery.sincePosition), version: { not: null } },
  })
  const expectedPosts = Math.min(posts, delivery.maxPosts ?? posts)
  await job.write({ untilPosition, expectedPosts, pricesKey: pricesKeyOf(segment), isWatermarked })
  return untilPosition
}
