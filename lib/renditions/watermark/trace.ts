import { z } from 'zod'
import { requireStaff } from '@/lib/platform/caller'
import type { Context } from '@/lib/platform/context'
import { parseInput } from '@/lib/platform/input'
import { findRuns, MARK_LENGTH, marksUnder } from './mark'
import { MAX_TRACED_CHARACTERS, TOO_MUCH_TO_TRACE } from './trace-limit'

export const traceInput = z.strictObject({
  text: z.string().min(1, 'Paste the text to look in.').max(MAX_TRACED_CHARACTERS, TOO_MUCH_TO_TRACE),
})

export const traceView = z
  .object({
    matches: z
      .array(
        z.object({
          license_id: z.string(),
          license_status: z.enum(['pending', 'active', 'suspended', 'ended']),
          customer_id: z.string(),
          customer_name: z.string(),
          plan: z.string(),
          marks: z.int(),
        }),
      )
      .describe('The licenses whose marks are in the text, most marks first.'),
    unknown_marks: z.int().describe('Runs that look like a mark and are no license’s: damaged, made up or foreign.'),
  })
  .meta({ id: 'WatermarkTrace' })
export type TraceView = z.output<typeof traceView>

/** Says whose marks a text carries. The text is not kept. */
export async function traceWatermarks({ caller, config, db }: Context, input: unknown): Promise<TraceView> {
  requireStaff(caller, 'viewer')
  const runs = findRuns(parseInput(traceInput, input).text)
  if (runs.length === 0) return { matches: [], unknown_marks: 0 }

  // Every license, whatever its terms are now: the text may be older.
  const markOf = marksUnder(config.secretKey)
  const licenses = await db.license.findMany({ select: { id: true } })
  const { counts, unknown } = countMarks(runs, new Map(licenses.map(({ id }) => [markOf(id), id])))
  const found = await db.license.findMany({
    where: { id: { in: [...counts.keys()] } },
    select: {
      id: true,
      status: true,
      customer: { select: { id: true, name: true } },
      plan: { select: { slug: true } },
    },
    orderBy: { id: 'asc' },
  })
  const matches = found.map(({ id, status, customer, plan }) => ({
    license_id: id,
    license_status: status,
    customer_id: customer.id,
    customer_name: customer.name,
    plan: plan.slug,
    marks: counts.get(id) ?? 0,
  }))
  return { matches: matches.sort((one, other) => other.marks - one.marks), unknown_marks: unknown }
}

/** A run may hold several marks, or one with stray characters beside it. */
function countMarks(runs: string[], idsByMark: Map<string, string>): { counts: Map<string, number>; unknown: number } {
  const counts = new Map<string, number>()
  let unknown = 0
  for (const run of runs) {
    let isKnown = false
    for (let start = 0; start + MARK_LENGTH <= run.length; ) {
      const id = idsByMark.get(run.slice(start, start + MARK_LENGTH))
      if (id) counts.set(id, (counts.get(id) ?? 0) + 1)
      isKnown ||= id !== undefined
      start += id ? MARK_LENGTH : 1
    }
    if (!isKnown) unknown += 1
  }
  return { counts, unknown }
}
