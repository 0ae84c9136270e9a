import type { Transaction } from '@/lib/platform/database'
import { type BulkItem, Prisma } from '@/lib/platform/generated/client'
import { fileNameOf } from './links'
import { pack, sharesOf, unpack } from './packing'
import { type ExtentRules, HAS_GOODS_SQL } from './terms'

export interface Item extends Omit<BulkItem, 'fileId'> {
  /** The license has been billed for this body and these media. */
  isPaid: boolean
  /** Where the post is now. Null if it is hidden, removed or empty. */
  currentPath: string | null
}

/** In the order of the file's lines. */
export function loadItems(db: Transaction, licenseId: string, fileId: string): Promise<Item[]> {
  return db.$queryRaw`
    SELECT position, item.post_id AS "postId", version, item.site_id AS "siteId", item.path, item.query, bytes,
      excerpt_words AS "excerptWords", price_path AS "pricePath", price_micros AS "priceMicros",
      (SELECT post.path FROM posts post JOIN post_bodies body ON body.post_id = post.id
        WHERE post.id = item.post_id AND ${Prisma.raw(HAS_GOODS_SQL)}) AS "currentPath",
      (SELECT true FROM bulk_charges
        WHERE license_id = ${licenseId} AND post_id = item.post_id AND version = item.version) IS NOT NULL AS "isPaid"
    FROM bulk_items item WHERE file_id = ${fileId} ORDER BY position`
}

/** Whether the license still gets the post just as the file has it: both where it was, and where it is now. */
export function isStillGiven(extentOf: ExtentRules, { siteId, path, currentPath, excerptWords }: Item): boolean {
  const paths = new Set([path, currentPath])
  return [...paths].every((one) => one !== null && extentOf({ siteId, path: one })?.excerptWords === excerptWords)
}

/** Makes the next edition of a file, without the posts that may no longer be given. Call it in the license's turn. */
export async function withdrawPosts(
  tx: Transaction,
  licenseId: string,
  fileId: string,
  extentOf: ExtentRules,
): Promise<void> {
  const items = await loadItems(tx, licenseId, fileId)
  const isKept = items.map((item) => isStillGiven(extentOf, item))
  const [kept, gone] = [items.filter((_, place) => isKept[place]), items.filter((_, place) => !isKept[place])]
  if (gone.length === 0) return

  const old = await tx.bulkFile.findUniqueOrThrow({ where: { id: fileId } })
  const lines = (await unpack(old.content)).filter((_, place) => isKept[place])
  const packed = await pack(lines)
  const edition = old.edition + 1
  const data = { ...packed, edition, name: fileNameOf(old.number, 'posts', edition), posts: kept.length }
  await tx.bulkDelivery.update({
    where: { id: old.deliveryId },
    data: { posts: { decrement: gone.length }, bytes: { increment: packed.bytes - old.bytes } },
  })
  await tx.bulkFile.update({ where: { id: fileId }, data, select: { id: true } })
  await tx.bulkItem.deleteMany({ where: { fileId, position: { in: gone.map(({ position }) => position) } } })
  // Fewer lines may compress worse, which must not make any of them dearer than was shown.
  await tx.$executeRaw`UPDATE bulk_items item SET bytes = least(item.bytes, share.bytes)
    FROM unnest(${kept.map(({ position }) => position)}::int[], ${sharesOf(lines, packed.bytes)}::int[]) share(position, bytes)
    WHERE file_id = ${fileId} AND item.position = share.position`
  await owePosts(
    tx,
    licenseId,
    gone.map(({ postId }) => postId),
  )
}

/** A post that is shown again before the next delivery would look unchanged to it, and be missed for good. */
export async function owePosts(tx: Transaction, licenseId: string, postIds: string[]): Promise<void> {
  if (postIds.length === 0) return
  await tx.bulkEntry.updateMany({ where: { licenseId, postId: { in: postIds } }, data: { isOwed: true } })
}
