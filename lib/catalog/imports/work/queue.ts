import type { Transaction } from '@/lib/platform/database'
import type { Job, PageTask } from './job'

export interface Waiting<Task> {
  addressKey: string
  place: string
  task: Task
}

/** In the order in which they were met. They stay in the queue until a batch marks them as done. */
export async function nextInQueue<Task>(
  { context, turn }: Job,
  awaits: 'sitemap' | 'page',
  most: number,
): Promise<Waiting<Task>[]> {
  const { rows } = await context.pool.query<Waiting<Task>>(
    `SELECT address_key AS "addressKey", place, task FROM import_items
     WHERE import_id = $1 AND awaits = $2 ORDER BY number LIMIT $3`,
    [turn.id, awaits, most],
  )
  return rows
}

/** The URL of a page that the origin has lately given, or else of the last in the queue. */
export async function likeliestPage({ context, turn, site }: Job): Promise<string> {
  const { rows } = await context.pool.query<{ url: string | null }>(
    `SELECT coalesce(
       (SELECT url FROM fetched_pages page WHERE site_id = $2 AND NOT EXISTS (
          SELECT FROM import_items WHERE import_id = $1 AND address_key = page.address_key AND awaits IS NOT NULL
        ) ORDER BY fetched_at DESC LIMIT 1),
       (SELECT task #>> '{post,url}' FROM import_items WHERE import_id = $1 AND awaits = 'page'
        ORDER BY number DESC LIMIT 1)
     ) AS url`,
    [turn.id, site.id],
  )
  return rows[0]?.url ?? site.url
}

/** Where the import first met each of these addresses, if it has. */
export async function placesOf({ context, turn }: Job, addressKeys: string[]): Promise<Map<string, string>> {
  // One look-up for each. The table grows faster than its statistics, by which a scan of it would seem cheaper.
  const { rows } = await context.pool.query<{ key: string; place: string }>(
    `SELECT key, place FROM unnest($2::text[]) key,
       LATERAL (SELECT place FROM import_items WHERE import_id = $1 AND address_key = key LIMIT 1) item`,
    [turn.id, addressKeys],
  )
  return new Map(rows.map(({ key, place }) => [key, place]))
}

/** A deleted page drops out of its sitemap, so those that the source has stopped listing are asked for once more. */
export async function queueUnlisted(tx: Transaction, { turn, state }: Job): Promise<void> {
  const role: PageTask['role'] = 'unlisted'
  state.pages.found += await tx.$executeRaw`
    INSERT INTO import_items (import_id, address_key, number, place, awaits, task)
    SELECT ${turn.id}, address_key, ${state.entries}::int + row_number() OVER (), 'no longer listed', 'page',
      jsonb_build_object('role', ${role}::text, 'post', jsonb_build_object('url', url))
    FROM fetched_pages WHERE listed_by = ${turn.sourceId}
    ON CONFLICT DO NOTHING`
}
