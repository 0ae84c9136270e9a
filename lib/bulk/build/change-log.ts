import { Prisma } from '@/lib/platform/generated/client'
import { HAS_GOODS_SQL, versionOf } from '../terms'
import type { Job } from './job'

// The log is found by comparing what the license gets now with what it last got, and not from times or revisions.
// So it needs no word of an edit, a new plan or a deleted site, and a change during one build shows in the next.

const POSTS_AT_ONCE = 2000

interface Compared {
  id: string
  siteId: string
  path: string
  url: string
  contentHash: string
  hasGoods: boolean
  /** Null if it is not in the log, or is there as a removal. */
  logged: string | null
  isOwed: boolean | null
}

/** A removal keeps the URL that the license covered, since the post may have moved out of its sight. */
interface Change {
  post_id: string
  site_id: string
  url: string
  version: string | null
}

/** Gives each post that has changed for the license the next position. Gives the last position. */
export async function updateLog(job: Job): Promise<number> {
  const { db } = job
  const { licenseId } = job.delivery
  let last = (await db.bulkEntry.aggregate({ where: { licenseId }, _max: { position: true } }))._max.position ?? 0

  async function append(changes: Change[]): Promise<void> {
    const rows = JSON.stringify(changes.map((change, place) => ({ ...change, position: last + place + 1 })))
    await job.write(
      {},
      (tx) => tx.$executeRaw`
      INSERT INTO bulk_entries AS old (license_id, post_id, site_id, url, version, position, first_position)
      SELECT ${licenseId}, post_id, site_id, url, version, position, position
      FROM json_to_recordset(${rows}::json) AS change(post_id text, site_id text, url text, version text, position int)
      ON CONFLICT (license_id, post_id) DO UPDATE SET version = excluded.version, position = excluded.position,
        is_owed = false, url = CASE WHEN excluded.version IS NULL THEN old.url ELSE excluded.url END`,
    )
    last += changes.length
  }

  for (let posts = await compare(job, ''); posts.length > 0; posts = await compare(job, posts.at(-1)?.id ?? '')) {
    await append(posts.flatMap((post) => changeOf(job, post) ?? []))
  }
  for (let lost = await findLost(job); lost.length > 0; lost = await findLost(job)) await append(lost)
  return last
}

function compare({ db, delivery }: Job, afterId: string): Promise<Compared[]> {
  return db.$queryRaw`
    SELECT post.id, post.site_id AS "siteId", post.path, post.url, post.content_hash AS "contentHash",
      ${Prisma.raw(HAS_GOODS_SQL)} AS "hasGoods", entry.version AS logged, entry.is_owed AS "isOwed"
    FROM (SELECT * FROM posts WHERE id > ${afterId} ORDER BY id LIMIT ${POSTS_AT_ONCE}) post
    LEFT JOIN LATERAL (SELECT html, media FROM post_bodies WHERE post_id = post.id LIMIT 1) body ON true
    LEFT JOIN LATERAL (SELECT version, is_owed FROM bulk_entries
      WHERE license_id = ${delivery.licenseId} AND post_id = post.id LIMIT 1) entry ON true
    ORDER BY post.id`
}

function changeOf({ extentOf }: Job, post: Compared): Change | null {
  const extent = post.hasGoods ? extentOf(post) : null
  const version = extent && versionOf(post.contentHash, extent)
  if (version === post.logged && !post.isOwed) return null
  return { post_id: post.id, site_id: post.siteId, url: post.url, version }
}

/** Posts that went with their site, and left no tombstone. */
function findLost({ db, delivery }: Job): Promise<Change[]> {
  return db.$queryRaw`
    SELECT post_id, site_id, url, NULL::text AS version FROM bulk_entries
    WHERE license_id = ${delivery.licenseId} AND version IS NOT NULL AND NOT EXISTS (SELECT FROM sites WHERE id = site_id)
    LIMIT ${POSTS_AT_ONCE}`
}
