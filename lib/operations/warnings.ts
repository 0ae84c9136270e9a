import { z } from 'zod'

/** Worst first. A notice is a choice that may be right for this install. */
export const SEVERITIES = ['serious', 'warning', 'notice'] as const
export type Severity = (typeof SEVERITIES)[number]

export const WARNING_CODES = [
  'no_gateway',
  'no_worker',
  'journal_left',
  'node_behind',
  'mixed_versions',
  'clock_skew',
  'ledger_lag',
  'journal_unwritable',
  'disk_low',
  'damaged_records',
  'ignored_records',
  'redis_down',
  'redis_evicts',
  'redis_embedded',
  'pass_failing',
  'job_backlog',
  'jobs_failed',
  'mail_unset',
  'mail_failing',
  'address_lists_stale',
  'origin_failing',
  'webhooks_failing',
  'portal_not_https',
  'untrusted_proxy',
  'two_step_missing',
] as const
export type WarningCode = (typeof WARNING_CODES)[number]

export const warningView = z
  .object({
    code: z.enum(WARNING_CODES),
    severity: z.enum(SEVERITIES),
    title: z.string(),
    meaning: z.string().describe('What follows from it for the publisher.'),
    advice: z.string().describe('What to do. Commands and settings stand in backquotes.'),
    detail: z.string().optional().describe("An error's own words."),
    href: z.string().optional().describe('The page of the panel that has more.'),
  })
  .meta({ id: 'SystemWarning' })
export type Warning = z.output<typeof warningView>

const LIST = new Intl.ListFormat('en-GB')
const MAX_NAMED = 3
const UNITS = [
  ['day', 86_400],
  ['hour', 3600],
  ['minute', 60],
] as const

/** "a, b, c and 2 more". */
export function listed(names: readonly string[]): string {
  const distinct = [...new Set(names)]
  const rest = distinct.length - MAX_NAMED
  return LIST.format(rest > 1 ? [...distinct.slice(0, MAX_NAMED), `${rest} more`] : distinct)
}

export function counted(count: number, noun: string): string {
  return `${count.toLocaleString('en-US')} ${noun}${count === 1 ? '' : 's'}`
}

/** "45 seconds", "3 hours". */
export function spanOf(seconds: number): string {
  const [unit, size] = UNITS.find(([, length]) => seconds >= 2 * length) ?? ['second', 1]
  return counted(Math.floor(seconds / size), unit)
}
