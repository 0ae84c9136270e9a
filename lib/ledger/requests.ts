import { z } from 'zod'
import { OUTCOMES, VERIFICATIONS, type VerificationReason } from '@/lib/crawlers/verification/model'
import type { Context } from '@/lib/platform/context'
import { ERRORS, type ErrorCode, fieldError } from '@/lib/platform/errors'
import { flagField, idField, optionalLine, timeView } from '@/lib/platform/fields'
import { Prisma } from '@/lib/platform/generated/client'
import { BAD_CURSOR, escapeLike, listQuery, listView, parseQuery, writeCursor } from '@/lib/platform/paging'
import { CREDENTIAL_KINDS, DECISIONS, GATE_HOSTS, NO_ADDRESS, POLICY_ACTIONS, timeOfEvent } from './event'
import { queryReport } from './report-query'
import { CLASS_NAMES, crawlerFields, reportScope, scopeFields, trafficOf } from './report-scope'
import {
  newestFirst,
  openWindow,
  type Position,
  type RequestSelection,
  type RequestWindow,
  THOROUGH_WINDOW_REQUESTS,
  WINDOW_REQUESTS,
} from './request-window'

const { sql } = Prisma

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
export const requestQuery = listQuery.extend({
  ...requestFilters.shape,
  thorough: flagField
    .optional()
    .describe(
      `Looks through ${THOROUGH_WINDOW_REQUESTS} requests for this page, not ${WINDOW_REQUESTS}. It takes seconds.`,
    ),
})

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
  is_total_capped: z
    .boolean()
    .describe(
      `True if more may match: counting stops at ${MAX_COUNTED_REQUESTS}, or where the first page stops looking.`,
    ),
  searched_to: timeView
    .nullable()
    .describe(
      'Set if the page is short because it looked no further back than this. `next_cursor` goes on from there.',
    ),
})
export type RequestList = z.output<typeof requestListView>

/** Checks the caller, and turns the filters into SQL. */
export async function selectRequests(
  context: Context,
  query: z.output<typeof requestFilters>,
): Promise<RequestSelection> {
  const scope = await reportScope(context, query)
  const equal = (...columns: (keyof typeof query)[]): Prisma.Sql[] =>
    columns.filter((name) => query[name] !== undefined).map((name) => sql`${Prisma.raw(name)} = ${query[name]}`)
  const details = equal('key_id', 'status', 'billable', 'rule_id', 'verification')
  if (query.tag) details.push(sql`${query.tag} = ANY(tags)`)
  if (query.breaks_robots !== undefined) details.push(sql`coalesce(breaks_robots, false) = ${query.breaks_robots}`)
  const id = query.search && timeOfEvent(query.search) ? query.search : undefined
  if (query.search && !id) {
    const pattern = `%${escapeLike(query.search)}%`
    details.push(sql`(path ILIKE ${pattern} OR user_agent ILIKE ${pattern} OR address ILIKE ${pattern})`)
  }
  return { ...scope, filters: [...scope.filters, ...equal('decision', 'reason')], details, id }
}

/** The window's newest `limit` requests. */
export async function readRequests(context: Context, window: RequestWindow, limit: number): Promise<RequestView[]> {
  const rows = await queryReport<Omit<RequestView, 'at'> & { at: Date }>(
    context,
    sql`SELECT page.id, at, coalesce(slug, page.site_id) AS site, host, method, path, status, decision, reason, billable,
        bytes::float8, customer_id, customers.name AS customer_name, page.license_id, key_id,
        credential.name AS key_name, credential.kind AS key_kind,
        crawler, crawler_class, page.address, user_agent, verification, verification_reason, rule_id, action,
        policy_version, coalesce(tags, '{}') AS tags, coalesce(breaks_robots, false) AS breaks_robots,
        trim_scale(metered_micros / 1e6)::text AS metered_amount, metered_currency,
        (billable OR url_origin IS NOT NULL) AND page.address <> ${NO_ADDRESS} AS has_receipt
      FROM (${newestFirst(window, sql`*`, limit)}) AS page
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

function readPosition(cursor: string): Position {
  const [, atMs, id] = /^(\d{1,13}) (\S*)$/.exec(cursor) ?? []
  if (id === undefined) throw fieldError('cursor', BAD_CURSOR)
  return { at: new Date(Number(atMs)).toISOString(), id }
}

async function countRequests(context: Context, window: RequestWindow): Promise<number> {
  const matching = newestFirst(window, sql`at, id`, MAX_COUNTED_REQUESTS + 1)
  const [counted] = await queryReport<{ total: number }>(
    context,
    sql`SELECT count(*)::int AS total FROM (${matching}) AS matching`,
  )
  return counted?.total ?? 0
}

/** The request ledger, newest first. Staff see all; a lab sees the requests made with its keys. */
export async function listRequests(context: Context, input?: unknown): Promise<RequestList> {
  const { limit, cursor, thorough, ...filters } = parseQuery(requestQuery, input)
  const selection = await selectRequests(context, filters)
  const size = thorough ? THOROUGH_WINDOW_REQUESTS : WINDOW_REQUESTS
  const after = cursor === undefined ? undefined : readPosition(cursor)
  const [first, later] = await Promise.all([
    openWindow(context, selection, size),
    after && openWindow(context, selection, size, after),
  ])
  const window = later ?? first
  const rows = await readRequests(context, window, limit + 1)
  const data = rows.slice(0, limit)
  const isFull = rows.length > limit
  const total = isFull || after ? await countRequests(context, first) : rows.length
  const next = isFull ? data.at(-1) : window.rest
  return {
    data,
    total: Math.min(total, MAX_COUNTED_REQUESTS),
    is_total_capped: total > MAX_COUNTED_REQUESTS || first.rest !== undefined,
    searched_to: isFull ? null : (window.rest?.at ?? null),
    next_cursor: next ? writeCursor(`${Date.parse(next.at)} ${next.id}`) : null,
  }
}

const refusalQuery = z.strictObject({ ...scopeFields, limit: listQuery.shape.limit.unwrap().default(10) })

/** For overview pages. The roll-ups say on which days to look, so that a clean record costs no scan of its events. */
export async function recentRefusals(context: Context, input?: unknown): Promise<RequestView[]> {
  const { limit, ...filters } = parseQuery(refusalQuery, input)
  const refused = await selectRequests(context, { ...filters, decision: 'refused' })
  const days = await queryReport<{ day: string }>(
    context,
    sql`SELECT day::text FROM ${trafficOf(refused)} GROUP BY traffic.day ORDER BY traffic.day DESC LIMIT ${limit}`,
  )
  const refusals: RequestView[] = []
  for (const { day } of days) {
    if (refusals.length === limit) break
    refusals.push(...(await readRequests(context, { ...refused, from: day, to: day }, limit - refusals.length)))
  }
  return refusals
}
