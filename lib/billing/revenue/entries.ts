import { Prisma } from '@/lib/platform/generated/client'
import { minorUnitMicros } from '@/lib/pricing/money'
import { periodOf } from './months'
import type { Scope } from './scope'

const { sql } = Prisma

/** Whether `column` falls in the scope's months. */
export function isWithin(column: Prisma.Sql, range: Pick<Scope, 'from' | 'to'>): Prisma.Sql {
  const { startMs, endMs } = periodOf(range)
  return sql`(${column} >= ${new Date(startMs)} AND ${column} < ${new Date(endMs)})`
}

/** Rounding a running total, and not each share, makes the shares add up to it. `runningMicros` includes `micros`. */
export function roundedShare(micros: Prisma.Sql, runningMicros: Prisma.Sql, currency: string): Prisma.Sql {
  const unit = sql`${String(minorUnitMicros(currency))}::numeric`
  return sql`((round((${runningMicros}) / ${unit}) - round((${runningMicros} - ${micros}) / ${unit})) * ${unit})`
}

/**
 * The one definition of revenue, which every grouping sums: a row for each invoice line that is a charge or a discount,
 * and one for each plan's share of a credit note. Buying prepaid credit, spending it and getting it back only move
 * money, so neither those lines nor a top-up's credit notes are here.
 */
export function revenueEntries(scope: Scope): Prisma.Sql {
  const counts = sql`i.currency = ${scope.currency} AND i.status <> 'void' AND i.kind <> 'top_up' AND l.started_at IS NOT NULL`
  const isCharge = sql`line.kind NOT IN ('top_up', 'prepaid')`
  return sql`(
    SELECT i.issued_at AS at, i.customer_id, i.license_id, v.plan_id, line.kind::text, line.amount_micros AS micros,
      line.month, line.period_end, v.interval
    FROM invoices i JOIN licenses l ON l.id = i.license_id
    JOIN invoice_lines line ON line.invoice_id = i.id JOIN plan_versions v ON v.id = line.plan_version_id
    WHERE ${counts} AND ${isWithin(sql`i.issued_at`, scope)} AND ${isCharge} AND line.amount_micros <> 0
    UNION ALL
    SELECT issued_at, customer_id, license_id, plan_id, 'credit_note',
      -${roundedShare(sql`share`, sql`sum(share) OVER (PARTITION BY id ORDER BY plan_id)`, scope.currency)}::bigint,
      NULL, NULL, NULL
    FROM (
      SELECT *, subtotal_micros::numeric(50, 20) * weight / sum(weight) OVER (PARTITION BY id) AS share FROM (
        -- At least one millionth, so that a note on an invoice with no charge of its own still has a plan.
        SELECT note.id, note.issued_at, note.subtotal_micros, i.customer_id, i.license_id, v.plan_id,
          greatest(sum(line.amount_micros) FILTER (WHERE ${isCharge}), 1) AS weight
        FROM credit_notes note JOIN invoices i ON i.id = note.invoice_id JOIN licenses l ON l.id = i.license_id
        JOIN invoice_lines line ON line.invoice_id = i.id JOIN plan_versions v ON v.id = line.plan_version_id
        WHERE ${counts} AND ${isWithin(sql`note.issued_at`, scope)}
        GROUP BY note.id, i.id, v.plan_id
      ) weighed
    ) shared
  ) entries`
}
