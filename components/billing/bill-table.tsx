import type { ReactNode } from 'react'
import { formatPeriod } from '@/components/ui/format'
import type { BillView } from '@/lib/billing/line-view'
import { formatMoney } from '@/lib/pricing/money'

/** A row under the lines. */
export interface BillSum {
  label: string
  amount: string
  isStrong?: boolean
}

interface BillTableProps {
  bill: BillView
  /** Names the table for screen readers. */
  label?: string
  totalLabel?: string
  /** Under the total: what has been paid, and what is left. */
  after?: BillSum[]
}

/** Lines with their arithmetic, and their sums. It has no padding at its sides. */
export function BillTable({ bill, label = 'Charges', totalLabel = 'Total', after = [] }: BillTableProps): ReactNode {
  const { currency, lines, subtotal, tax_name, tax_rate, tax, total } = bill
  const beforeTotal: BillSum[] = [
    { label: 'Subtotal', amount: subtotal },
    { label: `${tax_name} at ${tax_rate}%`, amount: tax },
  ]
  const sums = [
    ...(Number(tax_rate) > 0 ? beforeTotal : []),
    { label: totalLabel, amount: total, isStrong: true },
    ...after,
  ]
  return (
    <table aria-label={label} className="w-full text-left tabular-nums">
      <thead>
        <tr className="border-b text-xs text-muted *:pb-2 *:font-medium">
          <th scope="col">Item</th>
          <th scope="col" className="text-right">
            Amount
          </th>
        </tr>
      </thead>
      <tbody>
        {lines.map(({ description, detail, period_start, period_end, amount }, position) => (
          <tr key={position} className="border-b align-baseline *:py-2.5">
            <th scope="row" className="font-normal wrap-anywhere">
              {description}
              <div className="text-xs text-muted">{detail}</div>
              {period_start && period_end && (
                <div className="text-xs text-muted">{formatPeriod(period_start, period_end)}</div>
              )}
            </th>
            <td className="w-px pl-6 text-right whitespace-nowrap">{formatMoney(amount, currency)}</td>
          </tr>
        ))}
      </tbody>
      <tfoot>
        {sums.map((sum) => (
          <tr key={sum.label} className={`text-right align-baseline *:pt-2 ${sum.isStrong ? 'font-semibold' : ''}`}>
            <th scope="row" className={sum.isStrong ? 'font-semibold' : 'font-normal text-muted'}>
              {sum.label}
            </th>
            <td className="w-px pl-6 whitespace-nowrap">{formatMoney(sum.amount, currency)}</td>
          </tr>
        ))}
      </tfoot>
    </table>
  )
}
