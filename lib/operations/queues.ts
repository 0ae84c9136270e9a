import { z } from 'zod'
import { connectedProviders } from '@/lib/licensing/collectors'
import type { Services } from '@/lib/platform/context'
import { systemCode } from '@/lib/platform/errors'

/** Each is what one of the worker's passes looks for: a label, and the times at which its rows fell due. */
const QUEUES = {
  mail: [
    'Mail',
    `SELECT coalesce(retry_at, created_at) FROM outbox_messages
     WHERE sent_at IS NULL AND (retry_at IS NOT NULL OR last_error IS NULL)`,
  ],
  invoices: ['Invoices', 'SELECT bill_at FROM licenses'],
  reminders: ['Reminders', `SELECT remind_at FROM invoices WHERE status = 'open'`],
  statements: ['Signed statements', 'SELECT attempt_at FROM pending_seals'],
  payments: [
    'Payments and refunds',
    `SELECT sync_at FROM charges WHERE status = 'open' AND provider = ANY($2)
     UNION ALL SELECT sync_at FROM checkouts WHERE provider = ANY($2)
     UNION ALL SELECT sync_at FROM refunds WHERE status = 'pending'`,
  ],
  loyalty: ['Loyalty reviews', 'SELECT review_at FROM loyalty_accounts'],
  orders: ['Orders for platforms', `SELECT attempt_at FROM order_deliveries WHERE status = 'pending'`],
  memberships: ['Membership checks', 'SELECT check_at FROM subscribers'],
  imports: ['Imports', 'SELECT due_at FROM imports'],
  deliveries: ['Bulk deliveries', 'SELECT due_at FROM bulk_deliveries'],
  replays: ['Log replays', 'SELECT due_at FROM replays'],
  erasures: ['Erasures', `SELECT work_at FROM erasure_requests WHERE status = 'erasing'`],
} as const

export const queueView = z
  .object({
    name: z.string(),
    label: z.string(),
    due: z.int().describe('How many things wait for a worker now.'),
    oldest_seconds: z.int().describe('How long the oldest of them has been due.'),
  })
  .meta({ id: 'Queue' })
export type QueueView = z.output<typeof queueView>

export interface Backlog {
  queues: QueueView[]
  /** Scheduled jobs whose last try, within a day, failed. */
  failedJobs: { name: string; error: string }[]
}

const COUNT_DUE = Object.entries(QUEUES)
  .map(
    ([name, [label, times]]) => `
SELECT '${name}' AS name, '${label}' AS label, count(*)::int AS due,
  coalesce(extract(epoch FROM $1::timestamptz - min(at)), 0)::int AS oldest_seconds
FROM (${times}) AS times (at) WHERE at <= $1`,
  )
  .join(' UNION ALL ')

// The scheduler goes by Postgres's clock. A job that has used up its tries stays in the table for good.
const READ_JOBS = `
SELECT count(*) FILTER (WHERE is_due)::int AS due,
  coalesce(extract(epoch FROM now() - min(run_at) FILTER (WHERE is_due)), 0)::int AS oldest_seconds,
  coalesce(json_agg(json_build_object('name', task_identifier, 'error', left(last_error, 300)) ORDER BY run_at DESC)
    FILTER (WHERE last_error IS NOT NULL AND run_at > now() - interval '1 day'), '[]') AS failed
FROM (SELECT *, run_at <= now() AND locked_at IS NULL AND attempts < max_attempts AS is_due FROM graphile_worker.jobs) jobs`

type JobsRow = Pick<QueueView, 'due' | 'oldest_seconds'> & { failed: Backlog['failedJobs'] }
const UNDEFINED_TABLE = '42P01'

export async function loadBacklog({ pool, config, now }: Services): Promise<Backlog> {
  const [passes, jobs] = await Promise.all([
    pool.query<QueueView>(COUNT_DUE, [new Date(now()), connectedProviders(config)]),
    // The first worker to start makes that table.
    pool.query<JobsRow>(READ_JOBS).catch((error: unknown) => {
      if (systemCode(error) !== UNDEFINED_TABLE) throw error
      return { rows: [] }
    }),
  ])
  const { due = 0, oldest_seconds = 0, failed = [] } = jobs.rows[0] ?? {}
  const order = Object.keys(QUEUES)
  const queues = passes.rows.toSorted((one, other) => order.indexOf(one.name) - order.indexOf(other.name))
  return {
    queues: [...queues, { name: 'scheduled', label: 'Scheduled jobs', due, oldest_seconds }],
    failedJobs: failed,
  }
}
