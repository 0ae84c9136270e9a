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
  /** The other filters, and the caller's own bounds, over column names that all the ledger's tables share. */
  conditions: Prisma.Sql[]
}

export function addDays(day: string, days: number): string {
  return new Date(Date.parse(day) + days * DAY_MS).toISOString().slice(0, 10)
}

/** The one place that decides which of the ledger's rows a caller may read: staff all, a lab those of its licenses. */
export async function reportScope(context: Context, query: ScopeQuery): Promise<ReportScope> {
  const conditions: Prisma.Sql[] = []
  const licenseIds = await licensesInScope(context, query)
  // With a plain `=`, Postgres can read one license's events in order from the index.
  if (licenseIds?.length === 1) conditions.push(Prisma.sql`license_id = ${licenseIds[0]}`)
  else if (licenseIds) conditions.push(Prisma.sql`license_id = ANY(${licenseIds}::text[])`)
  if (query.site) conditions.push(Prisma.sql`site_id = (SELECT id FROM sites WHERE slug = ${query.site})`)
  if (query.crawler) conditions.push(Prisma.sql`lower(crawler) = lower(${query.crawler})`)
  if (query.crawler_class === 'ai') conditions.push(Prisma.sql`starts_with(crawler_class, 'ai_')`)
  else if (query.crawler_class) conditions.push(Prisma.sql`crawler_class = ${query.crawler_class}`)
  return { ...daysInScope(context, query), conditions }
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
