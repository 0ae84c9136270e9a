import Link from 'next/link'
import type { ReactNode } from 'react'
import { formatMonth } from '@/components/charts/format-month'
import { formatNumber, formatPercent } from '@/components/ui/format'
import { type Column, Subline } from '@/components/ui/table'
import type { RevenueAmounts } from '@/lib/billing/revenue/revenue'
import { formatMoney } from '@/lib/pricing/money'

export const MONTH_COLUMN: Column<{ month: string }> = {
  header: 'Month',
  cell: ({ month }) => <span className="whitespace-nowrap">{formatMonth(month)}</span>,
}

export const LICENSE_COLUMN: Column<{ license_id: string; customer_name: string; plan_name: string }> = {
  header: 'License',
  cell: (row) => (
    <>
      <RowLink href={`/admin/licenses/${row.license_id}`}>{row.customer_name}</RowLink>
      <Subline>{row.plan_name}</Subline>
    </>
  ),
}

export function RowLink({ href, children }: { href: string; children: ReactNode }): ReactNode {
  return (
    <Link className="row-link" prefetch={false} href={href}>
      {children}
    </Link>
  )
}

export function moneyColumn<Key extends string>(
  header: string,
  key: Key,
  currency: string,
  className = '',
): Column<Record<Key, string>> {
  return {
    header,
    kind: 'number',
    cell: (row) => (
      <span className={Number(row[key]) === 0 ? 'text-muted' : className}>{formatMoney(row[key], currency)}</span>
    ),
  }
}

export function countColumn<Key extends string>(header: string, key: Key): Column<Record<Key, number>> {
  return {
    header,
    kind: 'number',
    cell: (row) => <span className={row[key] === 0 ? 'text-muted' : undefined}>{formatNumber(row[key])}</span>,
  }
}

export function percentText(percent: number | null): string {
  return percent === null ? '—' : formatPercent(percent, 100)
}

export function percentColumn<Key extends string>(header: string, key: Key): Column<Record<Key, number | null>> {
  return { header, kind: 'number', cell: (row) => percentText(row[key]) }
}

export const REVENUE_PARTS = [
  { key: 'fees', label: 'Base fees', colour: 'green' },
  { key: 'overage', label: 'Overage', colour: 'amber' },
  { key: 'usage', label: 'Usage', colour: 'blue' },
  { key: 'discounts', label: 'Discounts', colour: 'stone' },
  { key: 'credit_notes', label: 'Credit notes', colour: 'red' },
] as const

export function revenueColumns(currency: string): Column<RevenueAmounts>[] {
  return [
    ...REVENUE_PARTS.map(({ key, label }) => moneyColumn(label, key, currency)),
    moneyColumn('Revenue', 'revenue', currency, 'font-medium'),
  ]
}
