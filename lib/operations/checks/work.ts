import { DAY_MS } from '@/lib/platform/clock'
import type { Context } from '@/lib/platform/context'
import { withoutSecrets } from '@/lib/platform/log-secrets'
import type { Backlog } from '../queues'
import { counted, listed, spanOf, type Warning } from '../warnings'

const MAX_WAIT_SECONDS = 15 * 60
const RECENT_MS = 7 * DAY_MS

export function* checkBacklog({ config }: Context, { queues, failedJobs }: Backlog): Generator<Warning> {
  const late = queues
    .filter(({ name, oldest_seconds }) => oldest_seconds > MAX_WAIT_SECONDS && (name !== 'mail' || config.smtpUrl))
    .toSorted((one, other) => other.oldest_seconds - one.oldest_seconds)
  if (late[0]) {
    yield {
      code: 'job_backlog',
      severity: 'warning',
      title: `Work has waited ${spanOf(late[0].oldest_seconds)} for a worker`,
      meaning: `These are late: ${listed(late.map(({ label }) => label.toLowerCase()))}. None of it is lost.`,
      advice: 'See that a worker is running, and read its log. If it is only busy, start another.',
    }
  }
  if (failedJobs[0]) {
    yield {
      code: 'jobs_failed',
      severity: 'warning',
      title: `${counted(new Set(failedJobs.map(({ name }) => name)).size, 'scheduled job')} failed`,
      meaning: `This upkeep was not done: ${listed(failedJobs.map(({ name }) => name.replaceAll('_', ' ')))}.`,
      advice: 'Remove the cause that the error names. A job is tried five times, and again at its next turn.',
      detail: withoutSecrets(failedJobs[0].error),
    }
  }
}

export async function checkMail({ db, config, now }: Context): Promise<Warning[]> {
  if (!config.smtpUrl) return []
  const where = { sentAt: null, lastError: { not: null }, createdAt: { gt: new Date(now() - RECENT_MS) } }
  const latest = await db.outboxMessage.findFirst({
    where,
    select: { lastError: true },
    orderBy: { createdAt: 'desc' },
  })
  if (!latest) return []
  return [
    {
      code: 'mail_failing',
      severity: 'warning',
      title: `${counted(await db.outboxMessage.count({ where }), 'notice')} could not be sent`,
      meaning: 'Labs may be missing invoices and warnings. Each notice is tried again for about five days.',
      advice: 'Check `SMTP_URL`, and that your mail server takes mail from `MAIL_FROM`.',
      detail: withoutSecrets(latest.lastError ?? ''),
      href: '/admin/outbox?status=waiting',
    },
  ]
}

export async function checkIgnoredRecords({ pool }: Context): Promise<Warning[]> {
  // Postgres stamps these by its own clock.
  const { rows } = await pool.query<{ requests: number | null }>(
    `SELECT sum(ignored_requests)::float AS requests FROM ledger_horizons WHERE ignored_at > now() - $1 * interval '1 ms'`,
    [RECENT_MS],
  )
  const requests = rows[0]?.requests
  if (!requests) return []
  return [
    {
      code: 'ignored_records',
      severity: 'warning',
      title: `${counted(requests, 'billable request')} came too late for the ledger`,
      meaning: 'A journal turned up after the events of its time had been dropped, so these were not billed.',
      advice: 'The log of the process that shipped it names the licenses. Bill them by hand if it is worth it.',
      href: '/admin/settings/privacy',
    },
  ]
}
