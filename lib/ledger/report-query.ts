import type { QueryResultRow } from 'pg'
import type { Services } from '@/lib/platform/context'
import { systemCode, WayleaveError } from '@/lib/platform/errors'
import type { Prisma } from '@/lib/platform/generated/client'

const TIME_LIMIT_SECONDS = 8
const QUERY_CANCELED = '57014'

/** Runs a report under a time limit that Postgres itself enforces, so that no search can keep it busy. */
export async function queryReport<Row extends QueryResultRow>({ pool }: Services, sql: Prisma.Sql): Promise<Row[]> {
  const client = await pool.connect()
  try {
    await client.query(`BEGIN READ ONLY; SET LOCAL statement_timeout = '${TIME_LIMIT_SECONDS}s'`)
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
