import type { Pool } from '@/lib/platform/postgres'

export const BATCH_ROWS = 2000

export interface Walk {
  table: 'events' | 'audit_entries' | 'reported_uses'
  /** Besides `id` and `at`. */
  columns: string
  /** Must suit an index that ends in `at`. */
  where: string
  values: unknown[]
}

/**
 * Rows by time and id, in batches that are never empty. Each is one short query that starts where the last one ended,
 * so the caller may change or delete what it has been given, and no transaction stays open.
 */
export async function* walk<Row extends object>(
  pool: Pool,
  { table, columns, where, values }: Walk,
): AsyncGenerator<(Row & { id: string; at: Date })[], void> {
  const [at, id] = [`$${values.length + 1}`, `$${values.length + 2}`]
  const text = `SELECT id, at, ${columns} FROM ${table} WHERE ${where} AND at >= ${at} AND (at > ${at} OR id > ${id})
    ORDER BY at, id LIMIT ${BATCH_ROWS}`
  let last: { id: string; at: Date | string } | undefined = { id: '', at: '-infinity' }
  while (last) {
    const position: unknown[] = [last.at, last.id]
    const { rows } = await pool.query<Row & { id: string; at: Date }>(text, [...values, ...position])
    if (rows.length > 0) yield rows
    last = rows[BATCH_ROWS - 1]
  }
}

/** Picks rows of one batch, given as `walked(rows)`. The ledger finds a row by its time, not by its id. */
export const IS_WALKED = 'id = ANY($1) AND at = ANY($2)'

export function walked(rows: readonly { id: string; at: Date }[]): unknown[] {
  return [rows.map(({ id }) => id), [...new Set(rows.map(({ at }) => at.toISOString()))]]
}
