import { z } from 'zod'
import { queryReport } from '@/lib/ledger/report-query'
import type { Context } from '@/lib/platform/context'
import { Prisma } from '@/lib/platform/generated/client'

const { sql } = Prisma

export const figuresView = z
  .object({
    requests: z.int().describe('All of them, licensed ones too.'),
    bytes: z.int(),
    licensed: z.int(),
    refused: z.int(),
    would_refuse: z.int(),
    verified: z
      .int()
      .describe('This and those below count only requests that the policy decided: those without a key.'),
    impostors: z.int(),
    unchecked: z.int(),
    robots_violations: z.int().describe('Without those of impostors.'),
  })
  .meta({ id: 'CrawlerFigures' })
export type Figures = z.output<typeof figuresView>

const COUNTS = figuresView.keyof().options

export interface NamedFigures extends Partial<Figures> {
  crawler: string
  is_person: boolean
}

export function sumFigures(parts: readonly Partial<Figures>[]): Figures {
  const sums = COUNTS.map((count) => [count, parts.reduce((sum, part) => sum + (part[count] ?? 0), 0)])
  return Object.fromEntries(sums) as Figures
}

/** From the roll-ups alone. A name comes once from each of the two. */
export async function figuresByName(context: Context, where: Prisma.Sql): Promise<NamedFigures[]> {
  const [traffic, ruled] = await Promise.all([
    queryReport<NamedFigures>(
      context,
      sql`SELECT crawler, crawler_class = 'person' AS is_person, sum(requests)::float8 AS requests,
          sum(bytes)::float8 AS bytes, sum(requests) FILTER (WHERE decision = 'licensed')::float8 AS licensed,
          sum(requests) FILTER (WHERE decision = 'refused')::float8 AS refused,
          sum(requests) FILTER (WHERE decision = 'would_refuse')::float8 AS would_refuse
        FROM traffic_totals WHERE ${where} GROUP BY 1, 2`,
    ),
    queryReport<NamedFigures>(
      context,
      sql`SELECT crawler, false AS is_person, sum(requests) FILTER (WHERE verification = 'verified')::float8 AS verified,
          sum(requests) FILTER (WHERE verification = 'impostor')::float8 AS impostors,
          sum(requests) FILTER (WHERE verification = 'unchecked')::float8 AS unchecked,
          sum(robots_violations) FILTER (WHERE verification <> 'impostor')::float8 AS robots_violations
        FROM rule_days WHERE ${where} AND crawler <> '' GROUP BY 1`,
    ),
  ])
  return [...traffic, ...ruled]
}

/** The crawlers that a report on any period could show for the site. */
export async function namesEverSeen(context: Context, siteId: string): Promise<string[]> {
  const names = sql`SELECT DISTINCT crawler FROM traffic_totals WHERE site_id = ${siteId}`
  return (await queryReport<{ crawler: string }>(context, names)).map(({ crawler }) => crawler)
}
