import type { PoolClient } from 'pg'
import type { Pool } from '@/lib/platform/postgres'

export type Connection = Pick<PoolClient, 'query'>

/** Reads in the order of an index, whatever the statistics say. A new day of the ledger has none. */
export async function queryInIndexOrder<Row extends object>(
  pool: Pool,
  text: string,
  values: unknown[],
): Promise<Row[]> {
  const client = await pool.connect()
  try {
    await client.query(`BEGIN; SET LOCAL enable_sort = off; SET LOCAL jit = off;
      SET LOCAL idle_in_transaction_session_timeout = '10s'`)
    const { rows } = await client.query<Row>(text, values)
    await client.query('COMMIT')
    client.release()
    return rows
  } catch (error) {
    client.release(true)
    throw error
  }
}
