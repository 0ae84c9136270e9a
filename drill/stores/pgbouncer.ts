import { setTimeout as sleep } from 'node:timers/promises'
import { LEASE_MS } from '@/lib/licensing/revisions'
import { MINUTE_MS } from '@/lib/platform/clock'
import { SCHEDULED_JOBS } from '@/lib/runtime/worker/jobs'
import { runSql } from '@/test/databases'
import { type PgBouncer, startPgBouncer } from '@/test/pgbouncer'
import { waitFor } from '@/test/wait'
import type { Fault, Scene } from '../faults/fault'
import { createOwner, signInAndFind } from './sign-in'
import type { Trial } from './trial'

const POOL_SIZE = 5
/** 5 hours and 45 minutes from UTC. */
const SET_ZONE = "ALTER DATABASE postgres SET timezone = 'Asia/Kathmandu'"

async function runEveryJob({ pool }: Scene): Promise<void> {
  const names = SCHEDULED_JOBS.map(({ name }) => name)
  await pool.query('SELECT graphile_worker.add_job(name) FROM unnest($1::text[]) name', [names])
  await waitFor('the workers to run every scheduled job', async () => {
    const left = 'SELECT task_identifier AS name, last_error FROM graphile_worker.jobs WHERE key IS NULL'
    const { rows } = await pool.query<{ name: string; last_error: string | null }>(left)
    const failed = rows.find(({ last_error }) => last_error)
    if (failed) throw new Error(`The job ${failed.name} failed: ${failed.last_error}`)
    return rows.length === 0
  })
}

/** The owner signs in and sees an invoice, and what that wrote has the right time. */
async function useThePanel({ pool, portal, clock }: Scene): Promise<void> {
  // The clock has moved past the life of the first set-up link. A start prints another.
  await portal.stop()
  await portal.start()
  await createOwner(portal)
  const [invoice] = (await pool.query<{ number: string }>('SELECT number FROM invoices ORDER BY sequence DESC')).rows
  await signInAndFind(portal, invoice?.number ?? 'any invoice')
  const [latest] = (await pool.query<{ at: Date }>('SELECT max(at) AS at FROM audit_entries')).rows
  const offMs = Number(latest?.at) - clock.now()
  if (!(Math.abs(offMs) < 10 * MINUTE_MS)) throw new Error(`The latest audit entry is dated ${offMs} ms from now.`)
}

export function pgBouncerTrial(): Trial {
  let pooler: PgBouncer

  const restart = (name: string, title: string, downMs: number): Fault => ({
    name,
    title,
    mayMeet: { outcomes: ['503'] },
    async run(scene) {
      await pooler.kill()
      void scene.struck()
      await sleep(downMs)
      scene.ending()
      await pooler.start()
    },
  })
  const atOnce = restart('restart-pooler', 'PgBouncer: SIGKILL it, and start it at once', 0)
  const later = restart('lose-pooler', 'PgBouncer: SIGKILL it, and start it after 5 s', LEASE_MS + 1000)

  return {
    faults: [atOnce, { ...later, prepare: (scene) => Promise.all([runEveryJob(scene), useThePanel(scene)]) }],
    async otherStores(postgres, onEnd) {
      await runSql(postgres.url, SET_ZONE)
      pooler = await startPgBouncer(postgres.url, { default_pool_size: POOL_SIZE })
      onEnd(() => pooler.close())
      // One node listens, and the others poll.
      return (name) => ({ DATABASE_URL: pooler.url, DATABASE_DIRECT_URL: name === 'gateway-1' ? postgres.url : '' })
    },
  }
}
