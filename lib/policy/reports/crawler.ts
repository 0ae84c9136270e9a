import { z } from 'zod'
import { DECISIONS } from '@/lib/ledger/event'
import { queryReport } from '@/lib/ledger/report-query'
import type { Context } from '@/lib/platform/context'
import { Prisma } from '@/lib/platform/generated/client'
import { definitionOf } from '../choices/own-crawlers'
import { requireClient } from '../choices/site-policy'
import { crawlerView, readTraffic, toCrawlerView } from './crawler-rows'
import { byDay, type DayCount, openReport, periodQuery, periodView } from './scope'

export const crawlerDetailView = z.object({
  ...crawlerView.shape,
  ...periodView,
  user_agents: z.array(z.string()).describe('Of an entry under `bots`.'),
  dns_suffixes: z.array(z.string()),
  range_urls: z.array(z.string()),
  directories: z.array(z.string()),
  days: z.array(z.object({ day: z.iso.date(), requests: z.record(z.enum(DECISIONS), z.int()) })),
})
export type CrawlerDetailView = z.output<typeof crawlerDetailView>

export async function getCrawler(
  context: Context,
  slug: string,
  id: string,
  input?: unknown,
): Promise<CrawlerDetailView> {
  const { scope } = await openReport(context, slug, periodQuery, input)
  const { draft, from, to, where } = scope
  const client = requireClient(draft, id)
  const traffic = await readTraffic(context, scope)
  const counts = await queryReport<DayCount>(
    context,
    Prisma.sql`SELECT to_char(day, 'YYYY-MM-DD') AS day, decision AS key, sum(requests)::float8 AS requests
      FROM traffic_totals WHERE ${where} AND crawler = ANY(${traffic.namesOf(client)}::text[]) AND crawler_class <> 'person'
      GROUP BY 1, 2`,
  )
  const view = toCrawlerView(draft, client, traffic.figuresOf(client))
  return { ...view, ...definitionOf(draft, client), from, to, days: byDay(scope, DECISIONS, counts) }
}
