import type { ReactNode } from 'react'
import { recurringRevenue } from '@/lib/billing/revenue/recurring'
import { countColumn, moneyColumn } from './columns'
import { CsvLink, MonthsCard, type TabProps } from './report-parts'

export async function recurringTab({ context, scope }: TabProps): Promise<ReactNode> {
  const { currency, data } = await recurringRevenue(context, scope)
  return (
    <MonthsCard
      title="Recurring revenue"
      description="The base fees in force at each month's end, or now, after discounts. A yearly fee counts by twelfths. Trials and usage do not count."
      actions={<CsvLink report="recurring" filters={scope} />}
      series={[{ key: 'closing', label: 'Recurring revenue', colour: 'green' }]}
      rows={data}
      currency={currency}
      columns={[
        countColumn('Licenses', 'licenses'),
        moneyColumn('New', 'new', currency),
        moneyColumn('Raised', 'expansion', currency),
        moneyColumn('Lowered', 'contraction', currency),
        moneyColumn('Lost', 'lost', currency),
        moneyColumn('Recurring', 'closing', currency, 'font-medium'),
      ]}
      empty="A license counts here from the day that it has a base fee to pay."
    />
  )
}
