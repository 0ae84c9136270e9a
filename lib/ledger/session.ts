import type { PoolClient } from 'pg'
import copyStreams from 'pg-copy-streams'
import type { Transaction } from '@/lib/platform/database'
import type { Pool } from '@/lib/platform/postgres'
import { LINE_COLUMNS, readField } from './lines'

const COLUMNS = [...LINE_COLUMNS, 'round']

/** A transaction that writes to the ledger. */
export interface Session {
  read<Row extends object>(text: string, values: string[]): Promise<Row[]>
  write(text: string, values: string[]): Promise<unknown>
  /** Takes lines that have their round at the end. */
  insertEvents(rows: Buffer): Promise<unknown>
}

// Other processes wait for this one's locks, so Postgres ends it if it freezes or is cut off.
// Only `transaction_timeout`, which came with Postgres 17, reaches a COPY that waits for its data.
const BEGIN = `BEGIN; SET LOCAL idle_in_transaction_session_timeout = '5s';
  SELECT set_config('transaction_timeout', '30s', true) WHERE current_setting('transaction_timeout', true) IS NOT NULL`

export async function inSession<Result>(pool: Pool, work: (session: Session) => Promise<Result>): Promise<Result> {
  const client = await pool.connect()
  try {
    await client.query(BEGIN)
    const result = await work({
      read: async (text, values) => (await client.query(text, values)).rows,
      write: (text, values) => client.query(text, values),
      insertEvents: (rows) => copyEvents(client, rows),
    })
    await client.query('COMMIT')
    client.release()
    return result
  } catch (error) {
    // Hanging up rolls back, also in the middle of a COPY or when Postgres has stopped answering.
    client.release(true)
    throw error
  }
}

function copyEvents(client: PoolClient, rows: Buffer): Promise<void> {
  return new Promise((resolve, reject) => {
    const copy = client.query(copyStreams.from(`COPY events (${COLUMNS.join(', ')}) FROM STDIN`))
    // It can fail twice: by a time-out, and again when the connection ends.
    copy.on('error', reject).on('finish', resolve)
    copy.end(rows)
  })
}

/** Prisma cannot COPY, so here the events go as JSON. */
export function sessionWithin(tx: Transaction): Session {
  const toObject = (row: string): object =>
    Object.fromEntries(row.split('\t').map((field, index) => [COLUMNS[index], readField(field)]))
  return {
    read: (text, values) => tx.$queryRawUnsafe(text, ...values),
    write: (text, values) => tx.$executeRawUnsafe(text, ...values),
    insertEvents: (rows) =>
      tx.$executeRawUnsafe(
        'INSERT INTO events SELECT * FROM json_populate_recordset(NULL::events, $1::json)',
        JSON.stringify(rows.toString().split('\n').slice(0, -1).map(toObject)),
      ),
  }
}
