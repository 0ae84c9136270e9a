import { randomBytes } from 'node:crypto'
import type pg from 'pg'
import { SET_UTC } from '@/lib/platform/postgres'
import { waitAtMost } from '@/lib/platform/repeat'
import { StartError } from './start-error'
import { withPostgres } from './store-probes'

const NOTIFY_WAIT_MS = 1000
const UTC_NAMES = /^(?:Etc\/)?(?:UTC|GMT)$/

/** Every time would be written and read hours off through a pooler that forgets a client's zone. PgBouncer keeps it. */
export function requireLastingZone(databaseUrl: string): Promise<void> {
  return withPostgres(databaseUrl, async (client) => {
    await client.query(SET_UTC)
    // The same zone by another name, so that no harm is done if it stays on a connection that others use.
    await withPostgres(databaseUrl, (other) => other.query("SET TIME ZONE 'Etc/UTC'"))
    const { rows } = await client.query<{ setting: string; reset_val: string }>(
      "SELECT setting, reset_val FROM pg_settings WHERE name = 'TimeZone'",
    )
    const [setting, usual] = [rows[0]?.setting ?? '', rows[0]?.reset_val ?? '']
    if (setting === 'UTC' || (UTC_NAMES.test(setting) && UTC_NAMES.test(usual))) return
    throw new StartError(
      `The pooler at DATABASE_URL does not keep a client's time zone, and the database's own is ${usual}. ` +
        "Run: ALTER ROLE CURRENT_USER SET timezone = 'UTC'; and restart the pooler.",
    )
  })
}

/** A notification gets through only if the listener has a session of its own, in the same database. */
export async function requireNotifications(listener: pg.Client, databaseUrl: string): Promise<void> {
  const channel = `wayleave_check_${randomBytes(8).toString('hex')}`
  await listener.query(`LISTEN ${channel}`)
  let isHeard = false
  const hearing = new Promise((resolve) => listener.once('notification', resolve)).then(() => (isHeard = true))
  await withPostgres(databaseUrl, (client) => client.query(`NOTIFY ${channel}`))
  await waitAtMost(NOTIFY_WAIT_MS, hearing)
  // A server that was only slow delivers it before it answers this, and one that has gone away throws.
  await listener.query('SELECT 1')
  await listener.query(`UNLISTEN ${channel}`)
  if (isHeard) return
  throw new StartError(
    'DATABASE_DIRECT_URL does not hear a NOTIFY sent through DATABASE_URL. ' +
      'It must lead to the same database, and not through a pooler in transaction mode.',
  )
}
