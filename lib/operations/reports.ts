import { z } from 'zod'
import { SECOND_MS } from '@/lib/platform/clock'
import { withoutSecrets } from '@/lib/platform/log-secrets'
import type { Pool } from '@/lib/platform/postgres'

// The gateway loads this file, so nothing here may lead to Prisma.

export const REPORT_PAUSE_MS = 10 * SECOND_MS
export const PROCESS_ROLES = ['gateway', 'portal', 'worker'] as const

const gateState = z.object({
  directory_age_seconds: z.number().describe('Since its copy of the sites and licenses was last known to be current.'),
  journal: z.object({
    is_writable: z.boolean(),
    lag_seconds: z.number().describe('The age of the oldest record that is not in the ledger yet.'),
    backlog_bytes: z.number(),
    damaged_bytes: z.number().describe('Of records that Postgres refused.'),
    disk: z.object({ free_bytes: z.number(), total_bytes: z.number() }).nullable(),
  }),
  failing_origins: z
    .array(z.object({ site: z.string(), requests: z.number(), failures: z.number() }))
    .describe('In the last two minutes. A failure is no answer, a broken one or a 5xx.'),
  forwarding: z
    .object({
      requests: z.number(),
      untrusted: z.number().describe('Those with an X-Forwarded-For that was not believed.'),
      peer: z.string().nullable().describe('Who sent the last of them, if that is a private address.'),
    })
    .describe('In the last two minutes.'),
})
export type GateState = z.output<typeof gateState>

export const processState = z.object({
  role: z.enum(PROCESS_ROLES),
  member: z.int().nullable().describe('Its number among gateways that share a port.'),
  machine: z.string(),
  pid: z.int(),
  version: z.string(),
  uptime_seconds: z.number(),
  memory_bytes: z.number(),
  event_loop_delay_seconds: z.number().describe('The longest of late.'),
  clock_skew_seconds: z.number().describe("How far its clock is ahead of Postgres's, at least."),
  is_redis_up: z.boolean(),
  is_redis_embedded: z.boolean(),
  has_mail_server: z.boolean(),
  gate: gateState.nullable().describe('Null for a worker.'),
  failing_passes: z.array(z.object({ name: z.string(), failing_seconds: z.number(), reason: z.string() })),
})
export type ProcessState = z.output<typeof processState>

export interface Report {
  id: string
  place: string
  state: Omit<ProcessState, 'clock_skew_seconds'>
}

const SAVE = `
INSERT INTO process_reports (id, place, seen_at, state) VALUES ($1, $2, clock_timestamp(), $3)
ON CONFLICT (id) DO UPDATE SET seen_at = excluded.seen_at, state = excluded.state`

export async function saveReport(pool: Pool, now: () => number, { id, place, state }: Report): Promise<void> {
  const whole: ProcessState = { ...state, clock_skew_seconds: (await measureSkewMs(pool, now)) / SECOND_MS }
  // An error's text may hold a secret, or what jsonb refuses.
  const json = JSON.stringify(whole, (_, value: unknown) =>
    typeof value === 'string' ? withoutSecrets(value).replace(/[\0\p{Surrogate}]/gu, '') : value,
  )
  await pool.query(SAVE, [id, place, json])
}

/** Postgres read its clock between our two readings, so a slow answer is not taken for a wrong clock. */
async function measureSkewMs(pool: Pool, now: () => number): Promise<number> {
  const sentMs = now()
  const { rows } = await pool.query<{ at: Date }>('SELECT clock_timestamp() AS at')
  const theirsMs = rows[0]?.at.getTime() ?? sentMs
  return Math.max(0, sentMs - theirsMs) + Math.min(0, now() - theirsMs)
}

/** Forgets the process that this one replaces, and those that have long been silent. */
export async function takePlace(pool: Pool, { id, place }: Pick<Report, 'id' | 'place'>): Promise<void> {
  await pool.query(
    `DELETE FROM process_reports WHERE id <> $1 AND (place = $2 OR seen_at < clock_timestamp() - interval '1 day')`,
    [id, place],
  )
}

export async function withdrawReport(pool: Pool, id: string): Promise<void> {
  await pool.query('DELETE FROM process_reports WHERE id = $1', [id])
}
