import { hasContent } from '@/lib/catalog/posts/copy'
import type { Transaction } from '@/lib/platform/database'
import type { BulkEntry, BulkItem, Prisma } from '@/lib/platform/generated/client'
import { owePosts } from '../items'
import { MAX_FILE_LINES, MAX_FILE_TEXT_BYTES } from '../limits'
import { fileIdOf, fileNameOf } from '../links'
import { pack, sharesOf } from '../packing'
import { versionOf } from '../terms'
import type { Job } from './job'
import { LINE_FIELDS, postLine, removalLine } from './lines'

/** Few enough that the worker's other passes get their turn. */
const BODIES_AT_ONCE = 100

/** Where the next file begins. */
export interface Place {
  number: number
  afterPosition: number
}

interface Listed {
  postId: string
  version: string
  position: number
  textBytes: number
}

interface Made {
  line: Buffer
  version: string
  item: Omit<BulkItem, 'fileId' | 'bytes'>
}

export function entriesAfter({ delivery }: Job, position: number): Prisma.BulkEntryWhereInput {
  return { licenseId: delivery.licenseId, siteId: delivery.siteId ?? undefined, position: { gt: position } }
}

/**
 * Only of posts that the lab may hold: the log had them by the cursor, or they came in a delivery that it did not finish.
 * Gives its last position, or null if there are no more.
 */
export async function writeRemovals(job: Job, { number, afterPosition }: Place): Promise<number | null> {
  const { licenseId, siteId, sincePosition } = job.delivery
  const entries = await job.db.$queryRaw<Pick<BulkEntry, 'postId' | 'url' | 'position'>[]>`
    SELECT post_id AS "postId", url, position FROM bulk_entries entry
    WHERE license_id = ${licenseId} AND position > ${afterPosition} AND version IS NULL
      AND site_id = coalesce(${siteId}, site_id) AND (first_position <= ${sincePosition}
        OR (SELECT true FROM bulk_charges WHERE license_id = ${licenseId} AND post_id = entry.post_id LIMIT 1))
    ORDER BY position LIMIT ${MAX_FILE_LINES}`
  const lastPosition = entries.at(-1)?.position
  if (lastPosition === undefined) return null
  const packed = await pack(entries.map(removalLine))
  const file = { ...packed, ...namesOf(job, number, 'removals'), posts: 0, removals: entries.length, lastPosition }
  await job.write({ removals: { increment: file.removals }, bytes: { increment: file.bytes } }, (tx) =>
    tx.bulkFile.createMany({ data: file }),
  )
  return lastPosition
}

/** Null if there are no more. */
export async function writePosts(
  job: Job,
  place: Place,
  mostPosts: number,
): Promise<{ lastPosition: number; posts: number } | null> {
  const listed = await listPosts(job, place.afterPosition, Math.min(mostPosts, MAX_FILE_LINES))
  const lastPosition = listed.at(-1)?.position
  if (lastPosition === undefined) return null
  const made: Made[] = []
  for (let start = 0; start < listed.length; start += BODIES_AT_ONCE) {
    made.push(...(await makeLines(job, listed.slice(start, start + BODIES_AT_ONCE))))
  }
  const versions = new Map(made.map(({ item, version }) => [item.postId, version]))
  const changed = listed.filter(({ postId, version }) => versions.get(postId) !== version).map(({ postId }) => postId)

  const lines = made.map(({ line }) => line)
  const file = {
    ...(await pack(lines)),
    ...namesOf(job, place.number, 'posts'),
    posts: made.length,
    removals: 0,
    lastPosition,
  }
  await job.write({ posts: { increment: file.posts }, bytes: { increment: file.bytes } }, async (tx) => {
    await tx.bulkFile.createMany({ data: file })
    await saveItems(tx, file.id, made, sharesOf(lines, file.bytes))
    await owePosts(tx, job.delivery.licenseId, changed)
  })
  return { lastPosition, posts: made.length }
}

function namesOf(
  { delivery }: Job,
  number: number,
  kind: 'posts' | 'removals',
): { id: string; deliveryId: string; number: number; name: string } {
  return { id: fileIdOf(delivery.id, number), deliveryId: delivery.id, number, name: fileNameOf(number, kind) }
}

/** As many as one file may hold, chosen by their sizes before any text is read. */
async function listPosts({ db, delivery }: Job, afterPosition: number, most: number): Promise<Listed[]> {
  const entries = await db.$queryRaw<Listed[]>`
    SELECT post_id AS "postId", version, position, coalesce((
      SELECT octet_length(html) + octet_length(text) + octet_length(media::text)
      FROM post_bodies WHERE post_id = entry.post_id), 0) AS "textBytes"
    FROM (SELECT * FROM bulk_entries
      WHERE license_id = ${delivery.licenseId} AND position > ${afterPosition} AND version IS NOT NULL
        AND site_id = coalesce(${delivery.siteId}, site_id)
      ORDER BY position LIMIT ${most}) entry
    ORDER BY position`
  let textBytes = 0
  return entries.filter((entry, place) => (textBytes += entry.textBytes) <= MAX_FILE_TEXT_BYTES || place === 0)
}

/** Each post as it is now, which may be newer than the log. One that is no longer given gets no line. */
async function makeLines(job: Job, listed: readonly Listed[]): Promise<Made[]> {
  // One snapshot: the hash that a line is billed under must be that of its text.
  const posts = await job.db.$transaction(
    (tx) =>
      tx.post.findMany({
        where: { id: { in: listed.map(({ postId }) => postId) } },
        select: { ...LINE_FIELDS, body: { select: { html: true, text: true, media: true } } },
      }),
    { isolationLevel: 'RepeatableRead' },
  )
  const byId = new Map(posts.map((post) => [post.id, post]))
  return listed.flatMap(({ postId, position }) => {
    const post = byId.get(postId)
    const [site, extent] = post ? [job.sites.get(post.siteId), job.extentOf(post)] : []
    if (!post || post.isHidden || !hasContent(post.body) || !site || !extent) return []
    const version = versionOf(post.contentHash, extent)
    const price = job.priceOf(extent.readings)
    const { siteId, path, query } = post
    const { line, goods } = postLine(job, { post, body: post.body, site, extent, version })
    return {
      line,
      version,
      item: {
        position,
        postId,
        version: goods,
        siteId,
        path,
        query,
        excerptWords: extent.excerptWords,
        pricePath: price.path,
        priceMicros: price.micros,
      },
    }
  })
}

async function saveItems(
  tx: Transaction,
  fileId: string,
  made: readonly Made[],
  shares: readonly number[],
): Promise<void> {
  const rows = made.map(({ item }, place) => ({ ...item, priceMicros: String(item.priceMicros), bytes: shares[place] }))
  await tx.$executeRaw`
    INSERT INTO bulk_items (file_id, position, post_id, version, site_id, path, query, excerpt_words, price_path,
      price_micros, bytes)
    SELECT ${fileId}, item.* FROM json_to_recordset(${JSON.stringify(rows)}::json) AS item(position int, "postId" text,
      version text, "siteId" text, path text, query text, "excerptWords" int, "pricePath" text, "priceMicros" bigint,
      bytes int)`
}
