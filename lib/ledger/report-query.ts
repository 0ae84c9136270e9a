import type { QueryResultRow } from 'pg'
import { SECOND_MS } from '@/lib/platform/clock'
import type { Services } from '@/lib/platform/context'
import { systemCode, WayleaveError } from '@/lib/platform/errors'
import type { Prisma } from '@/lib/platform/generated/client'

const TIME_LIMIT_SECONDS = 8
const QUERY_CANCELED = '57014'
const LONG_LIMIT_SECONDS = 1800
// Compiling a report takes longer than running it, and the default memory sends its sums to disk.
const TUNING = "SET LOCAL jit = off; SET LOCAL work_mem = '32MB'"

/** Runs a report under a time limit that Postgres itself enforces, so that no search can keep it busy. */
export async function queryReport<Row extends QueryResultRow>({ pool }: Services, sql: Prisma.Sql): Promise<Row[]> {
  const client = await pool.connect()
  try {
    await client.query(`BEGIN READ ONLY; SET LOCAL statement_timeout = '${TIME_LIMIT_SECONDS}s'; ${TUNING}`)
    const { rows } = await client.query<Row>(sql.text, sql.values)
    await client.query('COMMIT')
    client.release()
    return rows
  } catch (error) {
    client.release(true)
    if (systemCode(error) !== QUERY_CANCELED) throw error
    const message = `This report takes more than ${TIME_LIMIT_SECONDS} seconds. Choose fewer days, or narrow it with a filter.`
    throw new WayleaveError('too_large', message, { cause: error })
  }
}

export type RunLong = <Row extends QueryResultRow>(sql: Prisma.Sql) => Promise<Row[]>

/** A transaction for the worker's long sums. It does nothing, and gives false, while another worker has `name`. */
export async function sumAlone(
  { pool }: Services,
  name: string,
  work: (run: RunLong) => Promise<void>,
): Promise<boolean> {
  const client = await pool.connect()
  const run: RunLong = async ({ text, values }) => {
    const query = { text, values, query_timeout: LONG_LIMIT_SECONDS * SECOND_MS }
    return (await client.query(query)).rows
  }
  try {
    // One process only: the gateway's ledger needs the others.
    await client.query(`BEGIN; SET LOCAL statement_timeout = '${LONG_LIMIT_SECONDS}s'; ${TUNING};
      SET LOCAL max_parallel_workers_per_gather = 0`)
    const lock = 'SELECT pg_try_advisory_xact_lock(hashtextextended($1, 0)) AS is_ours'
    const isOurs = (await client.query<{ is_ours: boolean }>(lock, [name])).rows[0]?.is_ours === true
    if (isOurs) await work(run)
    await client.query('COMMIT')
    client.release()
    return isOurs
  } catch (error) {
    client.release(true)
    throw error
  }
}
