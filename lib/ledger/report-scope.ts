import { z } from 'zod'
import { CLIENT_CLASSES, type ClientClass } from '@/lib/crawlers/classes'
import { requireLicenseAccess, visibleCustomers } from '@/lib/licensing/access'
import { DAY_MS } from '@/lib/platform/clock'
import type { Context } from '@/lib/platform/context'
import { fieldError } from '@/lib/platform/errors'
import { dayField, idField, optionalLine, slugField } from '@/lib/platform/fields'
import { Prisma } from '@/lib/platform/generated/client'

export const DEFAULT_REPORT_DAYS = 30
export const MAX_REPORT_DAYS = 366

export const CLASS_NAMES = Object.keys(CLIENT_CLASSES) as [ClientClass, ...ClientClass[]]

/** The filters that every report takes. */
export const scopeFields = {
  from: dayField.optional().describe(`The first UTC day. Left out, the report covers ${DEFAULT_REPORT_DAYS} days.`),
  to: dayField.optional().describe('The last UTC day. Left out, today.'),
  site: slugField.optional(),
  customer_id: idField.optional(),
  license_id: idField.optional(),
}

export const crawlerFields = {
  crawler: optionalLine(200).optional(),
  crawler_class: z
    .enum([...CLASS_NAMES, 'ai'])
    .optional()
    .describe('`ai` stands for the three AI classes.'),
}

type ScopeQuery = z.output<z.ZodObject<typeof scopeFields & typeof crawlerFields>>

export interface ReportScope {
  /** UTC days, both included. */
  from: string
  to: string
  /** The licenses that the caller asked for and may read. Null for all traffic, with a license or without. */
  licenseIds: string[] | null
  /** The other filters, over column names that the ledger's tables share. */
  filters: Prisma.Sql[]
}

export function addDays(day: string, days: number): string {
  return new Date(Date.parse(day) + days * DAY_MS).toISOString().slice(0, 10)
}

/** The one place that decides which of the ledger's rows a caller may read: staff all, a lab those of its licenses. */
export async function reportScope(context: Context, query: ScopeQuery): Promise<ReportScope> {
  const licenseIds = await licensesInScope(context, query)
  const filters: Prisma.Sql[] = []
  if (query.site) filters.push(Prisma.sql`site_id = (SELECT id FROM sites WHERE slug = ${query.site})`)
  if (query.crawler) filters.push(Prisma.sql`lower(crawler) = lower(${query.crawler})`)
  if (query.crawler_class === 'ai') filters.push(Prisma.sql`starts_with(crawler_class, 'ai_')`)
  else if (query.crawler_class) filters.push(Prisma.sql`crawler_class = ${query.crawler_class}`)
  return { ...daysInScope(context, query), licenseIds, filters }
}

/** All of the scope but its days. */
export function conditionsOf({ licenseIds, filters }: ReportScope): Prisma.Sql[] {
  return licenseIds ? [Prisma.sql`license_id = ANY(${licenseIds}::text[])`, ...filters] : [...filters]
}

/** The scope's rows of a roll-up by day. */
export function rowsOf(table: string, scope: ReportScope): Prisma.Sql {
  const conditions = [Prisma.sql`day BETWEEN ${scope.from}::date AND ${scope.to}::date`, ...conditionsOf(scope)]
  return Prisma.sql`(SELECT * FROM ${Prisma.raw(table)} WHERE ${Prisma.join(conditions, ' AND ')}) AS traffic`
}

/** The same, from the smallest roll-up of traffic that has them. */
export function trafficOf(scope: ReportScope): Prisma.Sql {
  return rowsOf(scope.licenseIds ? 'traffic_days' : 'traffic_totals', scope)
}

async function licensesInScope(context: Context, query: ScopeQuery): Promise<string[] | null> {
  const customerId = visibleCustomers(context.caller, query.customer_id)
  if (query.license_id) await requireLicenseAccess(context, query.license_id, 'viewer')
  else if (!customerId) return null
  const licenses = await context.db.license.findMany({
    where: { id: query.license_id, customerId },
    select: { id: true },
  })
  return licenses.map(({ id }) => id)
}

function daysInScope({ now }: Context, query: ScopeQuery): { from: string; to: string } {
  const to = query.to ?? new Date(now()).toISOString().slice(0, 10)
  const from = query.from ?? addDays(to, 1 - DEFAULT_REPORT_DAYS)
  if (from > to) throw fieldError('from', `Choose a day no later than ${to}.`)
  if (from < addDays(to, 1 - MAX_REPORT_DAYS))
    throw fieldError('from', `A report covers at most ${MAX_REPORT_DAYS} days.`)
  return { from, to }
}
