import { loadSigner, signJson } from '@/lib/evidence/keys/signer'
import { loadTimeline } from '@/lib/licensing/load-timeline'
import { loadSiteDirectory } from '@/lib/licensing/site-directory'
import { timeOrNull } from '@/lib/platform/fields'
import { containing, type List, mapList, parseQuery, readList } from '@/lib/platform/paging'
import { segmentAt } from '@/lib/pricing/timeline'
import { type BulkContext, requireDelivery, requireReady, visibleDeliveries, WITH_LICENSE } from './access'
import { priceDelivery } from './cost'
import { MANIFEST_TYPE, MANIFEST_VERSION, type Manifest, type SignedManifest } from './format'
import { type DeliveryView, deliveryQuery, type FileView, type FullDeliveryView, fileQuery } from './schemas'
import { toDeliveryView, toFileFacts, WITHOUT_CONTENT } from './views'

export async function listDeliveries(context: BulkContext, query: unknown): Promise<List<DeliveryView>> {
  const { db, config } = context
  const { status, customer_id, license_id, search, ...page } = parseQuery(deliveryQuery, query)
  const words = search ? containing(search) : undefined
  const matching = words && {
    OR: [{ id: words }, { license: { customer: { name: words } } }, { license: { planVersion: { name: words } } }],
  }
  const list = await readList(page, {
    table: db.bulkDelivery,
    where: { status, licenseId: license_id, AND: [visibleDeliveries(context, customer_id), matching ?? {}] },
    find: (rows) => db.bulkDelivery.findMany({ ...rows, include: WITH_LICENSE }),
  })
  const sites = await loadSiteDirectory(db)
  return mapList(list, (delivery) => toDeliveryView(config.portalUrl, sites, delivery))
}

export async function getDelivery(context: BulkContext, deliveryId: string): Promise<FullDeliveryView> {
  const { db, config, now } = context
  const { id } = await requireDelivery(context, deliveryId, 'viewer')
  // From one moment, so that a file which is being metered counts once.
  return db.$transaction(
    async (tx) => {
      const delivery = await tx.bulkDelivery.findUniqueOrThrow({ where: { id }, include: WITH_LICENSE })
      const priced =
        delivery.status === 'ready' ? await priceDelivery(tx, delivery, now()) : { cost: null, obstacle: null }
      return { ...toDeliveryView(config.portalUrl, await loadSiteDirectory(tx), delivery), ...priced }
    },
    { isolationLevel: 'RepeatableRead' },
  )
}

export async function listFiles(context: BulkContext, deliveryId: string, query: unknown): Promise<List<FileView>> {
  const { db, config } = context
  const delivery = await requireDelivery(context, deliveryId, 'viewer')
  const { search, ...page } = parseQuery(fileQuery, query)
  const list = await readList(page, {
    table: db.bulkFile,
    where: { deliveryId: delivery.id, name: search ? containing(search) : undefined },
    find: (rows) => db.bulkFile.findMany({ ...rows, ...WITHOUT_CONTENT }),
    order: 'oldest',
  })
  return mapList(list, (file) => ({
    ...toFileFacts(config.portalUrl, delivery, file),
    metered_at: timeOrNull(file.meteredAt),
  }))
}

/** Signed when it is asked for, so it always names the files' current editions, under the current key. */
export async function getManifest(context: BulkContext, deliveryId: string): Promise<SignedManifest> {
  const { db, config } = context
  const delivery = await requireDelivery(context, deliveryId, 'viewer')
  const rows = await db.bulkFile.findMany({
    where: { deliveryId: delivery.id },
    orderBy: { id: 'asc' },
    ...WITHOUT_CONTENT,
  })
  // Before and after: files that were read during the build or the deletion would be signed as all there are.
  requireReady(delivery)
  requireReady(await db.bulkDelivery.findUniqueOrThrow({ where: { id: delivery.id } }))
  const view = toDeliveryView(config.portalUrl, await loadSiteDirectory(db), delivery)
  const builtAt = delivery.readyAt ?? delivery.createdAt
  const segment = segmentAt(await loadTimeline(db, delivery.licenseId, context.now()), builtAt.getTime())
  const files = rows.map((file) => toFileFacts(config.portalUrl, delivery, file))
  const sum = (field: 'posts' | 'removals' | 'bytes'): number => files.reduce((total, file) => total + file[field], 0)
  const manifest: Manifest = {
    version: MANIFEST_VERSION,
    issuer: config.portalUrl,
    delivery_id: delivery.id,
    license_id: delivery.licenseId,
    built_at: builtAt.toISOString(),
    terms: {
      plan: segment.planName,
      uses: segment.entitlement.uses,
      contract: segment.contract,
      watermark: delivery.isWatermarked,
    },
    since: view.since,
    cursor: view.cursor ?? '',
    has_more: view.has_more,
    posts: sum('posts'),
    removals: sum('removals'),
    bytes: sum('bytes'),
    files,
  }
  return { manifest, signature: await signJson(await loadSigner(context), MANIFEST_TYPE, manifest) }
}
