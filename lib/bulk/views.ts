import type { SiteDirectory } from '@/lib/licensing/site-directory'
import { timeOrNull } from '@/lib/platform/fields'
import type { BulkDelivery, BulkFile } from '@/lib/platform/generated/client'
import { toDecimal } from '@/lib/pricing/money'
import type { StoredDelivery } from './access'
import { cursorAt } from './cursor'
import { deliveryUrl, fileUrl } from './links'
import type { DeliveryView, FileFacts } from './schemas'

export type FileRow = Omit<BulkFile, 'content'>
export const WITHOUT_CONTENT = { omit: { content: true } } as const

export function toDeliveryView(portalUrl: string, sites: SiteDirectory, delivery: StoredDelivery): DeliveryView {
  const { id, license, status, currency, sincePosition, nextPosition, acceptedMicros } = delivery
  return {
    id,
    license_id: delivery.licenseId,
    plan_name: license.planVersion.name,
    customer_id: license.customerId,
    customer_name: license.customer.name,
    site: delivery.siteId && sites.slugOf(delivery.siteId),
    status,
    error: delivery.error,
    since: sincePosition === 0 ? null : cursorAt(delivery, sincePosition),
    cursor: nextPosition === null ? null : cursorAt(delivery, nextPosition),
    has_more: nextPosition !== null && nextPosition !== delivery.untilPosition,
    expected_posts: delivery.expectedPosts,
    posts: delivery.posts,
    removals: delivery.removals,
    bytes: Number(delivery.bytes),
    currency,
    max_cost: acceptedMicros === null ? null : toDecimal(acceptedMicros, currency),
    billed_posts: delivery.billedPosts,
    billed_cost: toDecimal(delivery.billedMicros, currency),
    manifest_url: status === 'ready' ? `${deliveryUrl(portalUrl, id)}/manifest` : null,
    created_at: delivery.createdAt.toISOString(),
    ready_at: timeOrNull(delivery.readyAt),
    expires_at: timeOrNull(delivery.expiresAt),
  }
}

export function toFileFacts(portalUrl: string, delivery: BulkDelivery, file: FileRow): FileFacts {
  const { name, bytes, sha256, posts, removals } = file
  // Removals come first, out of the log's order, so they move no cursor.
  const cursor = cursorAt(delivery, removals > 0 ? delivery.sincePosition : file.lastPosition)
  return { name, url: fileUrl(portalUrl, delivery.id, name), bytes, sha256, posts, removals, cursor }
}
