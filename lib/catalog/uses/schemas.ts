import { z } from 'zod'
import { scopeFields } from '@/lib/ledger/report-scope'
import { dayField, idField, line, timeField, timeView, wholeNumber } from '@/lib/platform/fields'
import { listQuery } from '@/lib/platform/paging'
import { POST_LIMITS } from '../posts/fields'

export const USE_KINDS = ['citation', 'grounding', 'display', 'indexing', 'training', 'other'] as const
export type UseKind = (typeof USE_KINDS)[number]

export const MAX_USES_IN_BATCH = 1000
export const RETENTION_DAYS = 400

const whenField = z.union(
  [timeField, dayField.transform((day) => new Date(day))],
  'Use an RFC 3339 time, or a UTC day such as 2030-01-31.',
)

function webUrlField(maxLength: number): z.ZodString {
  return line(maxLength).refine(
    (written) => /^https?:\/\//i.test(written) && URL.canParse(written),
    'Use an http or https address.',
  )
}

const reportInput = z
  .strictObject({
    id: line(100),
    kind: z.enum(USE_KINDS, `Use one of: ${USE_KINDS.join(', ')}.`),
    post_id: idField.nullish(),
    url: webUrlField(POST_LIMITS.url).nullish(),
    at: whenField,
    count: wholeNumber(1, 1_000_000_000).default(1),
    shown_in: line(100).nullish(),
    shown_url: webUrlField(500).nullish(),
  })
  .refine(({ post_id, url }) => Boolean(post_id ?? url), { path: ['url'], error: 'Give post_id or url.' })
export type UseInput = z.output<typeof reportInput>

const BAD_SIZE = `Give from 1 to ${MAX_USES_IN_BATCH} uses.`
export const usesInput = z.strictObject({
  // The length comes first, so that a long list is refused before its rows are read.
  uses: z.array(z.unknown()).min(1, BAD_SIZE).max(MAX_USES_IN_BATCH, BAD_SIZE).pipe(z.array(reportInput)),
})

export const reportedUseView = z
  .object({
    id: z.string(),
    report_id: z.string().describe("The lab's own id for it."),
    license_id: z.string(),
    customer_id: z.string(),
    customer_name: z.string(),
    kind: z.enum(USE_KINDS),
    content: z.string().describe("The post's id or the URL, as it was reported."),
    post_id: z.string().nullable().describe('Null if no post matched.'),
    title: z.string().nullable(),
    at: timeView,
    count: z.int(),
    shown_in: z.string().nullable(),
    shown_url: z.string().nullable(),
    received_at: timeView,
  })
  .meta({ id: 'ReportedUse' })
export type UseView = z.output<typeof reportedUseView>

export const summaryQuery = z.strictObject({
  ...scopeFields,
  kind: z.enum(USE_KINDS).optional(),
  post_id: idField.optional(),
})
export const reportedUseQuery = listQuery.extend(summaryQuery.shape)

const byKind = z.record(z.enum(USE_KINDS), z.int())
export const summaryView = z
  .object({
    from: z.string(),
    to: z.string(),
    totals: byKind,
    days: z.array(z.object({ day: z.string(), counts: byKind })),
    top_posts: z.array(
      z.object({ post_id: z.string().nullable(), title: z.string().nullable(), content: z.string(), count: z.int() }),
    ),
  })
  .meta({ id: 'ReportedUseSummary' })
export type UseSummaryView = z.output<typeof summaryView>
