import { loadCredit } from '@/lib/billing/books'
import { loadUsageOf } from '@/lib/ledger/billable-usage'
import { loadTimeline } from '@/lib/licensing/load-timeline'
import { capOf } from '@/lib/licensing/spending-caps'
import type { Transaction } from '@/lib/platform/database'
import { budgetOf } from '@/lib/pricing/budget'
import { bytesIn, requestsIn, type Usage } from '@/lib/pricing/charges'
import { toDecimal } from '@/lib/pricing/money'
import { totalOf } from '@/lib/pricing/month'
import { partAt, runningAtMs } from '@/lib/pricing/timeline'
import type { StoredDelivery } from './access'
import { loadItems } from './items'
import { linesAdded, mergeUsage, usageOfDelivery } from './pricing'
import { type Room, roomOf } from './room'
import type { CostView, FullDeliveryView } from './schemas'
import { changeOfPrices, choiceAgainstBulk, lackOfBulk, lackOfForce, lackOfMark } from './terms'

interface FileUsage extends Usage {
  fileId: string
}

type Fit = Pick<CostView, 'limited_by' | 'files_that_fit' | 'posts_that_fit'>

/** What a ready delivery would cost if the rest of it were downloaded now. */
export async function priceDelivery(
  tx: Transaction,
  delivery: StoredDelivery,
  nowMs: number,
): Promise<Pick<FullDeliveryView, 'cost' | 'obstacle'>> {
  const { licenseId, currency, acceptedMicros } = delivery
  const timeline = await loadTimeline(tx, licenseId, nowMs)
  const part = partAt(timeline, runningAtMs(timeline, nowMs))
  const { segment } = part
  const unbilled = await loadUnbilled(tx, delivery, part.startMs)
  const obstacle =
    lackOfForce(delivery.license, nowMs) ??
    lackOfBulk(segment) ??
    choiceAgainstBulk(delivery.license) ??
    lackOfMark(delivery, segment) ??
    (unbilled.length > 0 ? changeOfPrices(delivery, segment) : null)
  if (obstacle) return { cost: null, obstacle }

  const license = await tx.license.findUniqueOrThrow({ where: { id: licenseId } })
  const limits = {
    capMicros: capOf(license),
    creditMicros: await loadCredit(tx, licenseId),
    closedMonths: license.closedMonths,
  }
  const ledger = mergeUsage(await loadUsageOf(tx, licenseId))
  const room = roomOf(part, budgetOf(timeline, part, limits), ledger)
  const lines = linesAdded(timeline, ledger, usageOfDelivery(delivery), unbilled)
  const amountOf = (micros: number | null): string | null =>
    micros === null ? null : toDecimal(BigInt(Math.round(micros)), currency)
  const cost = {
    total: toDecimal(totalOf(lines), currency),
    lines: lines.map(({ amountMicros, ...line }) => ({ ...line, amount: toDecimal(amountMicros, currency) })),
    new_posts: requestsIn(unbilled),
    new_bytes: bytesIn(unbilled),
    is_accepted: unbilled.length === 0 || (acceptedMicros !== null && totalOf(lines) <= acceptedMicros),
    quota_left: room.requests,
    cap_left: amountOf(room.capMicros),
    credit_left: amountOf(room.creditMicros),
    ...(await fitOf(tx, delivery, room, unbilled)),
  }
  return { cost, obstacle: null }
}

function loadUnbilled(tx: Transaction, { id, licenseId }: StoredDelivery, partStartMs: number): Promise<FileUsage[]> {
  return tx.$queryRaw`
    SELECT file_id AS "fileId", price_path AS "pricePath", price_micros AS "priceMicros",
      count(*)::int AS requests, sum(item.bytes)::float8 AS bytes, ${partStartMs}::float8 AS "partStartMs"
    FROM bulk_files file JOIN bulk_items item ON file_id = file.id
    WHERE delivery_id = ${id} AND metered_at IS NULL AND NOT EXISTS (
      SELECT FROM bulk_charges WHERE license_id = ${licenseId} AND post_id = item.post_id AND version = item.version)
    GROUP BY 1, 2, 3 ORDER BY 1`
}

async function fitOf(tx: Transaction, delivery: StoredDelivery, room: Room, unbilled: FileUsage[]): Promise<Fit> {
  const files = await tx.bulkFile.findMany({
    where: { deliveryId: delivery.id },
    select: { id: true, posts: true },
    orderBy: { id: 'asc' },
  })
  const before = (fileId: string): Usage[] => mergeUsage(unbilled.filter((row) => row.fileId < fileId))
  const upTo = (fileId: string): Usage[] => mergeUsage(unbilled.filter((row) => row.fileId <= fileId))
  const filesThatFit = countPassing(files, ({ id }) => room.limitOn(upTo(id)) === null)
  const postsInThem = files.slice(0, filesThatFit).reduce((sum, { posts }) => sum + posts, 0)
  const next = files[filesThatFit]
  if (!next) return { limited_by: null, files_that_fit: filesThatFit, posts_that_fit: postsInThem }

  const partStartMs = unbilled[0]?.partStartMs ?? 0
  const taken = before(next.id)
  const items = (await loadItems(tx, delivery.licenseId, next.id)).map((item) => ({
    ...item,
    partStartMs,
    ...(item.isPaid ? { requests: 0, bytes: 0 } : { requests: 1 }),
  }))
  const morePosts = countPassing(items, (_, place) => room.limitOn([...taken, ...items.slice(0, place + 1)]) === null)
  return {
    limited_by: room.limitOn(upTo(next.id)),
    files_that_fit: filesThatFit,
    posts_that_fit: postsInThem + morePosts,
  }
}

/** By halving: none passes after one that fails. */
function countPassing<Item>(items: readonly Item[], passes: (item: Item, place: number) => boolean): number {
  let [low, high] = [0, items.length]
  while (low < high) {
    const middle = (low + high) >> 1
    if (passes(items[middle] as Item, middle)) low = middle + 1
    else high = middle
  }
  return low
}
