import { z } from 'zod'
import { sumOf, toDecimal } from '@/lib/pricing/money'

/** Millionths by name. Postgres gives its sums as digits. */
export type Sums<Name extends string> = Record<Name, bigint | string>

/** Each named sum over `rows`, as a decimal string. */
export function amountsOf<Name extends string>(
  names: readonly Name[],
  rows: readonly Sums<Name>[],
  currency: string,
): Record<Name, string> {
  const totalOf = (name: Name): string => toDecimal(sumOf(rows.map((row) => BigInt(row[name]))), currency)
  return Object.fromEntries(names.map((name) => [name, totalOf(name)])) as Record<Name, string>
}

export function countsOf<Name extends string>(
  names: readonly Name[],
  rows: readonly Record<Name, number>[],
): Record<Name, number> {
  const totalOf = (name: Name): number => rows.reduce((sum, row) => sum + row[name], 0)
  return Object.fromEntries(names.map((name) => [name, totalOf(name)])) as Record<Name, number>
}

export const percentView = z.number().nullable()

/** To one decimal. Null if there is no whole. */
export function percentage(part: number, whole: number): number | null {
  return whole === 0 ? null : Math.round((part / whole) * 1000) / 10
}
