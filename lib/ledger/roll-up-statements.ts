import type { Group } from './batch'
import { arrayLiteral } from './lines'
import { type Origin, ROLL_UPS, type RollUp } from './roll-ups'

type Value = string | number | bigint

/**
 * One upsert for each roll-up that the groups touch. Every process takes the tables, and each table's rows, in the same
 * order, so two that ship at once queue behind each other instead of deadlocking.
 */
export function* rollUpStatements(groups: readonly Group[], origin: Origin): Generator<[string, string[]], void> {
  for (const rollUp of ROLL_UPS) {
    const rows = sumRows(rollUp, groups, origin)
    const columns = rows[0]?.map((_, column) => arrayLiteral(rows.map((row) => String(row[column]))))
    if (columns) yield [upsertOf(rollUp), columns]
  }
}

function sumRows(rollUp: RollUp, groups: readonly Group[], origin: Origin): Value[][] {
  const rows = new Map<string, Value[]>()
  function add(keys: Value[], values: Value[]): void {
    const key = keys.join('\0')
    const row = rows.get(key)
    if (!row) rows.set(key, keys.concat(values))
    else
      for (const [index, value] of values.entries()) row[keys.length + index] = merge(row[keys.length + index], value)
  }
  for (const group of groups) rollUp.count(group, add, origin)
  return [...rows.keys()].sort().map((key) => rows.get(key) ?? [])
}

function merge(old: Value | undefined, value: Value): Value {
  if (typeof value === 'number') return Number(old) + value
  if (typeof value === 'bigint') return BigInt(old ?? 0) + value
  return String(old) > value ? String(old) : value
}

function upsertOf({ table, keys, values }: RollUp): string {
  const columns = { ...keys, ...values }
  const arrays = Object.values(columns).map((type, index) => `unnest($${index + 1}::${type}[])`)
  const updates = Object.entries(values).map(([name, type]) =>
    type === 'timestamptz'
      ? `${name} = greatest(old.${name}, excluded.${name})`
      : `${name} = old.${name} + excluded.${name}`,
  )
  return `INSERT INTO ${table} AS old (${Object.keys(columns).join(', ')}) SELECT ${arrays.join(', ')}
    ON CONFLICT (${Object.keys(keys).join(', ')}) DO UPDATE SET ${updates.join(', ')}`
}
