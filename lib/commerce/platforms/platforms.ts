import { z } from 'zod'
import { requireStaff } from '@/lib/platform/caller'
import type { Context } from '@/lib/platform/context'
import { fieldError } from '@/lib/platform/errors'
import { timeView } from '@/lib/platform/fields'
import { BAD_CURSOR, escapeLike, type List, listQuery, parseQuery, writeCursor } from '@/lib/platform/paging'

export const platformQuery = listQuery.extend({
  status: z.enum(['allowed', 'blocked'], 'Use allowed or blocked.').optional(),
})

export const platformView = z
  .object({
    origin: z.string().describe("Of its profile's URL."),
    profile_url: z.string().nullable().describe('The one that its latest checkout named.'),
    checkouts: z.int().describe('Those that are still kept.'),
    signed_checkouts: z.int().describe('Anyone may have opened the others in its name.'),
    accepted_checkouts: z.int().describe('Those in which a person accepted the terms, and got or asked for a license.'),
    last_checkout_at: timeView.nullable(),
    blocked_at: timeView.nullable(),
  })
  .meta({ id: 'Platform' })
export type PlatformView = z.output<typeof platformView>

type Row = Omit<PlatformView, 'last_checkout_at' | 'blocked_at'> & {
  last_checkout_at: Date | null
  blocked_at: Date | null
  position: string
  total: number
}

// A platform has no row of its own: it is an origin that has opened a checkout, or is blocked.
const PLATFORMS = `
  WITH opened AS (
    SELECT substring(profile_url FROM '^https?://[^/]+') AS origin,
      (array_agg(profile_url ORDER BY created_at DESC))[1] AS profile_url,
      count(*) AS checkouts,
      count(*) FILTER (WHERE is_proven) AS signed,
      count(license_id) AS accepted,
      max(created_at) AS last_checkout_at
    FROM platform_checkouts JOIN purchases ON purchases.id = purchase_id
    GROUP BY 1
  ), matching AS (
    SELECT origin, profile_url, last_checkout_at, blocked_at,
      coalesce(checkouts, 0)::int AS checkouts,
      coalesce(signed, 0)::int AS signed_checkouts,
      coalesce(accepted, 0)::int AS accepted_checkouts,
      (to_char(coalesce(last_checkout_at, blocked_at) AT TIME ZONE 'UTC', 'YYYYMMDDHH24MISSMS') || md5(origin))
        COLLATE "C" AS position,
      (count(*) OVER ())::int AS total
    FROM opened FULL JOIN blocked_platforms USING (origin)
    WHERE origin ILIKE $1 AND ($2::boolean IS NULL OR (blocked_at IS NOT NULL) = $2)
  )
  SELECT * FROM matching WHERE $3::text IS NULL OR position < $3 ORDER BY position DESC LIMIT $4`

/** The one with the latest checkout first. */
export async function listPlatforms({ caller, pool }: Context, input: unknown): Promise<List<PlatformView>> {
  requireStaff(caller, 'viewer')
  const { search, status, cursor, limit } = parseQuery(platformQuery, input)
  if (cursor !== undefined && !/^\d{17}[\da-f]{32}$/.test(cursor)) throw fieldError('cursor', BAD_CURSOR)
  const filters = [`%${escapeLike(search ?? '')}%`, status ? status === 'blocked' : null]
  const { rows } = await pool.query<Row>(PLATFORMS, [...filters, cursor ?? null, limit + 1])
  const last = rows.length > limit ? rows[limit - 1] : undefined
  return {
    data: rows.slice(0, limit).map(toView),
    total: rows[0]?.total ?? 0,
    next_cursor: last ? writeCursor(last.position) : null,
  }
}

function toView({ position: _position, total: _total, last_checkout_at, blocked_at, ...row }: Row): PlatformView {
  return {
    ...row,
    last_checkout_at: last_checkout_at?.toISOString() ?? null,
    blocked_at: blocked_at?.toISOString() ?? null,
  }
}
