import type { SiteOrigin } from '@/lib/catalog/origin/reach'
import { changeGate } from '@/lib/licensing/gate-change'
import { type AuditNote, type Change, change } from '@/lib/platform/change'
import { HOUR_MS, SECOND_MS } from '@/lib/platform/clock'
import type { Context } from '@/lib/platform/context'
import { fetchRobots, ROBOTS_TIMEOUT_MS } from './fetch-robots'

export const ROBOTS_LIFE_MS = HOUR_MS
export const FIRST_ROBOTS_RETRY_MS = 30 * SECOND_MS
const HOLD_MS = 3 * ROBOTS_TIMEOUT_MS
const MAX_SITES_PER_PASS = 4

interface RobotsSite extends SiteOrigin {
  id: string
  slug: string
  asked_with: string
}

const SITES = `
SELECT site.* FROM (
  SELECT *, md5(concat_ws(' ', origin, hosts, public_url, preserve_host, origin_secret)) AS asked_with FROM (
    SELECT id, slug, origin, public_url, preserve_host, origin_secret,
      ARRAY(SELECT host FROM site_hosts WHERE site_id = sites.id ORDER BY position) AS hosts
    FROM sites) plain) site
LEFT JOIN site_robots robots ON robots.site_id = site.id`

/** The worker's pass: reads each site's robots.txt when the site is new or has moved, and every hour. */
export async function refreshRobots(context: Context, stopping: AbortSignal): Promise<void> {
  const { rows } = await context.pool.query<RobotsSite>(
    `${SITES} WHERE robots.asked_with IS DISTINCT FROM site.asked_with OR due_at <= $1
     ORDER BY robots.asked_with IS NOT DISTINCT FROM site.asked_with, due_at LIMIT ${MAX_SITES_PER_PASS}`,
    [new Date(context.now())],
  )
  await Promise.all(
    rows.map(async (site) => {
      if (await take(context, site, false)) await readRobots(context, site, { stopping })
    }),
  )
}

/** When this returns, every gate has the new rules, or the error is on record beside the old ones. */
export async function refreshSiteRobots(context: Context, siteId: string, note: AuditNote): Promise<void> {
  const [site] = (await context.pool.query<RobotsSite>(`${SITES} WHERE site.id = $1`, [siteId])).rows
  if (site && (await take(context, site, true))) await readRobots(context, site, { note })
}

/** Unless forced, this succeeds for one of the workers that have found the site due. */
async function take({ pool, now }: Context, site: RobotsSite, isForced: boolean): Promise<boolean> {
  const { rowCount } = await pool.query(
    `INSERT INTO site_robots AS robots (site_id, text, attempted_at, due_at, asked_with)
     SELECT id, '', $2, $3, $4 FROM sites WHERE id = $1 FOR KEY SHARE
     ON CONFLICT (site_id) DO UPDATE SET attempted_at = $2, due_at = $3, asked_with = $4,
       failures = CASE WHEN robots.asked_with = $4 THEN robots.failures ELSE 0 END
     WHERE $5 OR robots.asked_with <> $4 OR robots.due_at <= $2`,
    [site.id, new Date(now()), new Date(now() + HOLD_MS), site.asked_with, isForced],
  )
  return rowCount === 1
}

async function readRobots(
  context: Context,
  site: RobotsSite,
  { stopping, note }: { stopping?: AbortSignal; note?: AuditNote },
): Promise<void> {
  const askedAt = new Date(context.now())
  const { text, error } = await fetchRobots(context, site, stopping)
  if (stopping?.aborted) return
  const old = await context.db.siteRobots.findUnique({ where: { siteId: site.id } })
  if (!old) return

  const failures = text === undefined ? old.failures + 1 : 0
  const pauseMs = failures > 0 ? Math.min(FIRST_ROBOTS_RETRY_MS * 2 ** (failures - 1), ROBOTS_LIFE_MS) : ROBOTS_LIFE_MS
  const isChanged = text !== undefined && text !== old.text
  async function store({ tx, at, audit }: Change): Promise<void> {
    if (note) await audit(note)
    await tx.siteRobots.updateMany({
      // An answer is dropped if the site has been asked again since.
      where: { siteId: site.id, askedWith: site.asked_with, attemptedAt: { lte: askedAt } },
      data: {
        ...(isChanged && { text }),
        ...(text !== undefined && { fetchedAt: askedAt }),
        error: error ?? null,
        failures,
        dueAt: new Date(at.getTime() + pauseMs),
      },
    })
  }
  await (isChanged ? changeGate(context, store) : change(context, store))
  if (failures === 1) context.log.info({ site: site.slug, reason: error }, "a site's robots.txt cannot be read")
}
