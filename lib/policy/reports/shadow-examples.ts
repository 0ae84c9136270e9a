import { queryReport } from '@/lib/ledger/report-query'
import { addDays } from '@/lib/ledger/report-scope'
import type { Context } from '@/lib/platform/context'
import { Prisma } from '@/lib/platform/generated/client'

// Events have no index by crawler, so a search for a rare one could read them all. This reads a bounded sample.
const MAX_DAYS = 8
const EVENTS_A_DAY = 10_000
const PATHS_EACH = 3

export interface Refused {
  crawler: string
  rule_id: string
  is_impostor: boolean
}

/** A few paths for each, from the last events of `days`. The most wanted days come first. */
export async function readExamples(
  context: Context,
  siteId: string,
  days: string[],
): Promise<(refused: Refused) => string[]> {
  // With its day as a constant, each sample is planned for one partition and read from the end of its index.
  const samples = [...new Set(days)].slice(0, MAX_DAYS).map(
    (day) => Prisma.sql`(SELECT site_id, decision, crawler, rule_id, verification, path FROM events
      WHERE at >= ${new Date(day)} AND at < ${new Date(addDays(day, 1))} ORDER BY at DESC LIMIT ${EVENTS_A_DAY})`,
  )
  if (samples.length === 0) return () => []
  const rows = await queryReport<Refused & { paths: string[] }>(
    context,
    Prisma.sql`WITH paths AS (
        SELECT crawler, rule_id, coalesce(verification = 'impostor', false) AS is_impostor, path, count(*) AS requests
        FROM (${Prisma.join(samples, ' UNION ALL ')}) AS sample
        WHERE site_id = ${siteId} AND decision = 'would_refuse' GROUP BY 1, 2, 3, 4
      )
      SELECT crawler, rule_id, is_impostor, (array_agg(path ORDER BY requests DESC, path))[1:${PATHS_EACH}::int] AS paths
      FROM paths GROUP BY 1, 2, 3`,
  )
  const keyOf = ({ crawler, rule_id, is_impostor }: Refused): string => `${crawler}\n${rule_id}\n${is_impostor}`
  const paths = new Map(rows.map((row) => [keyOf(row), row.paths]))
  return (refused) => paths.get(keyOf(refused)) ?? []
}
