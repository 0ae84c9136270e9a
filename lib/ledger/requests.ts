import { z } from 'zod'
import { OUTCOMES, VERIFICATIONS, type VerificationReason } from '@/lib/crawlers/verification/model'
import type { Context } from '@/lib/platform/context'
import { ERRORS, type ErrorCode, fieldError } from '@/lib/platform/errors'
import { flagField, idField, optionalLine, timeView } from '@/lib/platform/fields'
import { Prisma } from '@/lib/platform/generated/client'
import { BAD_CURSOR, escapeLike, listQuery, listView, parseQuery, writeCursor } from '@/lib/platform/paging'
import { CREDENTIAL_KINDS, DECISIONS, GATE_HOSTS, NO_ADDRESS, POLICY_ACTIONS } from './event'
import { queryReport } from './report-query'
import { addDays, CLASS_NAMES, crawlerFields, reportScope, scopeFields } from './report-scope'

const { sql, join } = Prisma

/** Counting stops here, so that a total never costs a scan of the whole ledger. */
export const MAX_COUNTED_REQUESTS = 10_000

const REASONS = Object.keys(ERRORS) as [ErrorCode, ...ErrorCode[]]
const VERIFICATION_REASONS = Object.keys(VERIFICATIONS) as [VerificationReason, ...VerificationReason[]]
const BAD_STATUS = 'Use an HTTP status, such as 429.'

export const requestFilters = z.strictObject({
  search: listQuery.shape.search.describe("Part of a path, user agent or address; or a request's id."),
  ...scopeFields,
  ...crawlerFields,
  key_id: idField.optional(),
  decision: z.enum(DECISIONS).optional(),
  reason: z.enum(REASONS).optional(),
  status: z.coerce.number(BAD_STATUS).int(BAD_STATUS).min(100, BAD_STATUS).max(999, BAD_STATUS).optional(),
  billable: flagField.optional(),
  rule_id: optionalLine(100).optional(),
  tag: optionalLine(60).optional(),
  verification: z.enum(OUTCOMES).optional(),
  breaks_robots: flagField.optional(),
})
export const requestQuery = listQuery.extend(requestFilters.shape)

export const requestView = z
  .object({
    id: z.string(),
    at: timeView,
    site: z.string(),
    host: z.enum(GATE_HOSTS),
    method: z.string(),
    path: z.string(),
    status: z.int(),
    decision: z.enum(DECISIONS),
    reason: z.enum(REASONS).nullable(),
    billable: z.boolean(),
    bytes: z.int(),
    customer_id: z.string().nullable(),
    customer_name: z.string().nullable(),
    license_id: z.string().nullable(),
    key_id: z
      .string()
      .nullable()
      .describe("The API key, the client that got the token, the signing key, or the agent's link."),
    key_name: z.string().nullable(),
    key_kind: z.enum(CREDENTIAL_KINDS).nullable(),
    crawler: z.string(),
    crawler_class: z.enum(CLASS_NAMES),
    address: z.string(),
    user_agent: z.string(),
    verification: z.enum(OUTCOMES).nullable(),
    verification_reason: z.enum(VERIFICATION_REASONS).nullable(),
    rule_id: z.string().nullable().describe("Null if the site's policy had no say."),
    action: z.enum(POLICY_ACTIONS).nullable(),
    policy_version: z.int().nullable(),
    tags: z.array(z.string()),
    breaks_robots: z.boolean(),
    metered_amount: z.string().nullable(),
    metered_currency: z.string().nullable(),
    has_receipt: z.boolean(),
  })
  .meta({ id: 'Request' })
export type RequestView = z.output<typeof requestView>

export const requestListView = listView(requestView).extend({
  is_total_capped: z.boolean().describe(`True if more than ${MAX_COUNTED_REQUESTS} requests match.`),
})
export type RequestList = z.output<typeof requestListView>

export interface RequestSelection {
  from: string
  to: string
  where: Prisma.Sql
}

/** Checks the caller, and turns the filters into SQL that is always bounded in time. */
export async function selectRequests(
  context: Context,
  filters: z.output<typeof requestFilters>,
): Promise<RequestSelection> {
  const { from, to, conditions } = await reportScope(context, filters)
  const all = [sql`at >= ${new Date(from)} AND at < ${new Date(addDays(to, 1))}`, ...conditions]
  for (const column of ['key_id', 'decision', 'reason', 'status', 'billable', 'rule_id', 'verification'] as const) {
    if (filters[column] !== undefined) all.push(sql`${Prisma.raw(column)} = ${filters[column]}`)
  }
  if (filters.tag) all.push(sql`${filters.tag} = ANY(tags)`)
  if (filters.breaks_robots !== undefined) all.push(sql`coalesce(breaks_robots, false) = ${filters.breaks_robots}`)
  if (filters.search) {
    const pattern = `%${escapeLike(filters.search)}%`
    all.push(
      sql`(id = ${filters.search} OR path ILIKE ${pattern} OR user_agent ILIKE ${pattern} OR address ILIKE ${pattern})`,
    )
  }
  return { from, to, where: join(all, ' AND ') }
}

/** Up to `limit` requests, newest first, that are older than `after`. */
export async function readRequests(
  context: Context,
  { where }: RequestSelection,
  limit: number,
  after?: Pick<RequestView, 'at' | 'id'>,
): Promise<RequestView[]> {
  const older = after ? sql`at <= ${after.at} AND (at < ${after.at} OR id < ${after.id})` : sql`true`
  const rows = await queryReport<Omit<RequestView, 'at'> & { at: Date }>(
    context,
    sql`SELECT page.id, at, coalesce(slug, page.site_id) AS site, host, method, path, status, decision, reason, billable,
        bytes::float8, customer_id, customers.name AS customer_name, page.license_id, key_id,
        credential.name AS key_name, credential.kind AS key_kind,
        crawler, crawler_class, page.address, user_agent, verification, verification_reason, rule_id, action,
        policy_version, coalesce(tags, '{}') AS tags, coalesce(breaks_robots, false) AS breaks_robots,
        trim_scale(metered_micros / 1e6)::text AS metered_amount, metered_currency,
        (billable OR url_origin IS NOT NULL) AND page.address <> ${NO_ADDRESS} AS has_receipt
      FROM (SELECT * FROM events WHERE ${where} AND ${older} ORDER BY at DESC, id DESC LIMIT ${limit}) AS page
      LEFT JOIN sites ON sites.id = page.site_id
      LEFT JOIN customers ON customers.id = customer_id
      LEFT JOIN LATERAL (SELECT name, 'api_key' AS kind FROM api_keys WHERE id = key_id
        UNION ALL SELECT name, 'license_token' FROM license_clients WHERE id = key_id
        UNION ALL SELECT name, 'signature' FROM signature_bindings WHERE id = key_id
        UNION ALL SELECT name, 'agent' FROM agent_links link JOIN agent_clients ON agent_clients.id = client_id
          WHERE link.id = key_id) credential ON true
      ORDER BY at DESC, page.id DESC`,
  )
  return rows.map((row) => ({ ...row, at: row.at.toISOString() }))
}

function readPosition(cursor: string): Pick<RequestView, 'at' | 'id'> {
  const [, atMs, id] = /^(\d{1,14}) (\S+)$/.exec(cursor) ?? []
  if (id === undefined) throw fieldError('cursor', BAD_CURSOR)
  return { at: new Date(Number(atMs)).toISOString(), id }
}

/** The request ledger, newest first. Staff see all; a lab sees the requests made with its keys. */
export async function listRequests(context: Context, input?: unknown): Promise<RequestList> {
  const { limit, cursor, ...filters } = parseQuery(requestQuery, input)
  const selection = await selectRequests(context, filters)
  const after = cursor === undefined ? undefined : readPosition(cursor)
  const [rows, [counted]] = await Promise.all([
    readRequests(context, selection, limit + 1, after),
    queryReport<{ total: number }>(
      context,
      sql`SELECT count(*)::int AS total FROM (SELECT FROM events WHERE ${selection.where} LIMIT ${MAX_COUNTED_REQUESTS + 1}) AS matching`,
    ),
  ])
  const data = rows.slice(0, limit)
  const last = data.at(-1)
  const total = counted?.total ?? 0
  return {
    data,
    total: Math.min(total, MAX_COUNTED_REQUESTS),
    is_total_capped: total > MAX_COUNTED_REQUESTS,
    next_cursor: last && rows.length > limit ? writeCursor(`${Date.parse(last.at)} ${last.id}`) : null,
  }
}

const refusalQuery = z.strictObject({ ...scopeFields, limit: listQuery.shape.limit.unwrap().default(10) })

/** For overview pages. The roll-ups say on which days to look, so that a clean record costs no scan of its events. */
export async function recentRefusals(context: Context, input?: unknown): Promise<RequestView[]> {
  const { limit, ...filters } = parseQuery(refusalQuery, input)
  const { from, to, conditions } = await reportScope(context, filters)
  const refused = join(
    [sql`day BETWEEN ${from}::date AND ${to}::date AND decision = 'refused'`, ...conditions],
    ' AND ',
  )
  const days = await queryReport<{ day: string }>(
    context,
    sql`SELECT DISTINCT to_char(day, 'YYYY-MM-DD') AS day FROM traffic_days WHERE ${refused} ORDER BY 1 DESC LIMIT ${limit}`,
  )
  const refusals: RequestView[] = []
  for (const { day } of days) {
    if (refusals.length === limit) break
    const selection = await selectRequests(context, { ...filters, from: day, to: day, decision: 'refused' })
    refusals.push(...(await readRequests(context, selection, limit - refusals.length)))
  }
  return refusals
}
