import Link from 'next/link'
import type { ReactNode } from 'react'
import { withQuery } from '@/components/ui/query'
import { Stats } from '@/components/ui/stat'
import type { SummaryView } from '@/lib/billing/revenue/summary'
import { formatMoney } from '@/lib/pricing/money'
import { MoneyStat } from './money-stat'

type Figure = Exclude<keyof SummaryView['data'][number], 'currency'>

const FIGURES: { figure: Figure; label: string; href: string }[] = [
  { figure: 'revenue_this_month', label: 'Revenue this month', href: '/admin/revenue' },
  { figure: 'recurring', label: 'Recurring, a month', href: '/admin/revenue/recurring' },
  { figure: 'outstanding', label: 'Owed to you', href: '/admin/revenue/owed' },
  { figure: 'overdue', label: 'Of that, overdue', href: '/admin/revenue/owed' },
]

/** The main currency in large type, and each other one under it. They are never added. */
export function MoneyStats({ summary }: { summary: SummaryView }): ReactNode {
  return (
    <Stats>
      {FIGURES.map(({ figure, label, href }) => {
        const [main, ...others] = summary.data
          .filter((row, place) => place === 0 || Number(row[figure]) !== 0)
          .map(({ currency, ...row }, place) => (
            <span key={currency} className="not-first:before:content-[',_']">
              <Link
                href={place === 0 ? href : withQuery(href, { currency })}
                prefetch={false}
                className="rounded-xs hover:underline"
              >
                {formatMoney(row[figure], currency)}
              </Link>
            </span>
          ))
        return <MoneyStat key={figure} label={label} value={main} note={others.length > 0 && <>and {others}</>} />
      })}
    </Stats>
  )
}
