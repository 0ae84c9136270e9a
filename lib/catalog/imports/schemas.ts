import { z } from 'zod'
import { idField, line, slugField, timeOrNull, timeView, wholeNumber } from '@/lib/platform/fields'
import type { Import, ImportSource } from '@/lib/platform/generated/client'
import { listQuery } from '@/lib/platform/paging'
import { FORMAT_NAMES, type Format } from '../formats/entry'
import { MAX_EVERY_MINUTES, MAX_PAGES_PER_MINUTE, MAX_PARTS, MAX_ROWS, MIN_EVERY_MINUTES } from './limits'
import { type ImportFormat, type ImportState, ROW_OUTCOMES, STEPS } from './state'

const status = z.enum(['uploading', 'queued', 'running', 'done', 'failed'])
export type ImportStatus = z.output<typeof status>

const tally = z.object({ found: z.int(), done: z.int() })

export const importView = z
  .object({
    id: z.string(),
    site: z.string(),
    source_id: z.string().nullable(),
    name: z.string(),
    status,
    cancelled: z.boolean().describe('Its status is then failed.'),
    not_modified: z.boolean().describe('The source answered that nothing has changed.'),
    error: z.string().nullable(),
    warning: z.string().nullable().describe('Why it stopped fetching pages, if it did.'),
    format: z.enum([...(Object.keys(FORMAT_NAMES) as Format[]), 'folder']).nullable(),
    progress: z.object({ step: z.enum(STEPS), bytes: z.int(), read_bytes: z.int(), sitemaps: tally, pages: tally }),
    counts: z
      .object({
        created: z.int(),
        updated: z.int(),
        unchanged: z.int(),
        removed: z.int(),
        skipped: z.int(),
        failed: z.int(),
        incomplete: z.int().describe('Of the first three, those that lack their page or one of their values.'),
      })
      .describe(`Of each of the last four, the first ${MAX_ROWS} are listed as rows.`),
    created_at: timeView,
    finished_at: timeView.nullable(),
  })
  .meta({ id: 'Import' })
export type ImportView = z.output<typeof importView>

export const WITH_SLUG = { site: { select: { slug: true } } } as const
type WithSlug<Row> = Row & { site: { slug: string } }

export function toImportView(row: WithSlug<Import>): ImportView {
  const { step, sitemaps, pages, counts, isNotModified, givenUp } = row.state as ImportState
  return {
    id: row.id,
    site: row.site.slug,
    source_id: row.sourceId,
    name: row.name,
    status: row.status,
    cancelled: row.isCancelled,
    not_modified: isNotModified,
    error: row.error,
    warning: givenUp,
    format: row.format as ImportFormat | null,
    progress: { step, bytes: Number(row.bytes), read_bytes: Number(row.readBytes), sitemaps, pages },
    counts,
    created_at: row.createdAt.toISOString(),
    finished_at: timeOrNull(row.finishedAt),
  }
}

export const importQuery = listQuery.extend({
  site: slugField.optional(),
  source_id: idField.optional(),
  status: status.optional(),
})

export const uploadInput = z.strictObject({ name: line(200).default('Upload').describe("The file's name, for lists.") })
export const startInput = z.strictObject({
  parts: wholeNumber(1, MAX_PARTS).describe('How many were sent, so that a lost last one is noticed.'),
  charset: line(40).nullable().default(null).describe('Such as windows-1251, for a file that is not in Unicode.'),
})

export const rowView = z
  .object({ outcome: z.enum(ROW_OUTCOMES), place: z.string(), url: z.string().nullable(), cause: z.string() })
  .extend({ id: z.string() })
  .meta({ id: 'ImportRow' })
export type RowView = z.output<typeof rowView>
export const rowQuery = listQuery.extend({ outcome: z.enum(ROW_OUTCOMES).optional() })

const sourceUrl = line(2000)
  .transform((written, check) => {
    const refuse = (message: string): never => {
      check.addIssue({ code: 'custom', message })
      return z.NEVER
    }
    const isPath = /^\/(?![/\\])/.test(written)
    // Browsers hide the scheme, and podcast apps have their own.
    const whole = written.replace(/^(?:(?:feed|podcast|itpc):\/\/|(?=(?:[\w-]+\.)+[a-z]{2,}(?::\d+)?\/))/i, 'https://')
    const url = isPath ? URL.parse(written, 'http://origin.invalid') : URL.parse(whole)
    if (!url || !/^https?:$/.test(url.protocol)) {
      return refuse('Use an http or https address, or a path on the site such as /sitemap.xml.')
    }
    if (url.username || url.password) return refuse('Leave out the user name and password.')
    return (isPath ? '' : url.origin) + url.pathname + url.search
  })
  .describe("A URL, or a path on the site's origin. Null for the folder that is the site's origin.")

const everyMinutes = wholeNumber(MIN_EVERY_MINUTES, MAX_EVERY_MINUTES).nullable().describe('Null for no schedule.')

export const sourceInput = z.strictObject({
  url: sourceUrl.nullable(),
  every_minutes: everyMinutes.default(null),
  paused: z.boolean().default(false).describe('Unless it is, its first run begins at once.'),
})
export const sourceChange = z
  .strictObject({ url: sourceUrl.nullable(), every_minutes: everyMinutes, paused: z.boolean() })
  .partial()
export const runInput = z.strictObject({
  full: z.boolean().default(false).describe('Fetch everything, also what seems unchanged.'),
})
export const sourceQuery = listQuery.extend({ site: slugField.optional() })

export const sourceView = z
  .object({
    id: z.string(),
    site: z.string(),
    url: z.string().nullable(),
    every_minutes: z.int().nullable(),
    paused: z.boolean(),
    next_run_at: timeView.nullable(),
    failures: z.int().describe('Runs in a row that failed. Each doubles the wait for the next.'),
    last_import: importView.nullable(),
    created_at: timeView,
  })
  .meta({ id: 'ImportSource' })
export type SourceView = z.output<typeof sourceView>

export const WITH_LAST_RUN = { ...WITH_SLUG, imports: { orderBy: { id: 'desc' }, take: 1 } } as const

export function toSourceView({
  site,
  imports: [last],
  ...row
}: WithSlug<ImportSource> & { imports: Import[] }): SourceView {
  return {
    id: row.id,
    site: site.slug,
    url: row.url,
    every_minutes: row.everyMinutes,
    paused: row.isPaused,
    next_run_at: timeOrNull(row.dueAt),
    failures: row.failures,
    last_import: last ? toImportView({ ...last, site }) : null,
    created_at: row.createdAt.toISOString(),
  }
}

export const paceInput = z.strictObject({
  pages_per_minute: wholeNumber(1, MAX_PAGES_PER_MINUTE).describe(
    "Asked of the site's origin by all imports together.",
  ),
})
export const paceView = paceInput.meta({ id: 'ImportSettings' })
export type PaceView = z.output<typeof paceView>
