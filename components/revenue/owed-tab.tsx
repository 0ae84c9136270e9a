import type { ReactNode } from 'react'
import { Card } from '@/components/ui/card'
import { EmptyState } from '@/components/ui/empty-state'
import { List } from '@/components/ui/list'
import { Stats } from '@/components/ui/stat'
import { Subline, Table } from '@/components/ui/table'
import { listOutstanding } from '@/lib/billing/revenue/outstanding'
import { formatMoney } from '@/lib/pricing/money'
import { moneyColumn, RowLink } from './columns'
import { MoneyStat } from './money-stat'
import { CsvLink, listFilters, pageQuery, type TabProps } from './report-parts'

const AGES = [
  { key: 'overdue_to_30', label: '1–30 days late' },
  { key: 'overdue_to_60', label: '31–60 days' },
  { key: 'overdue_to_90', label: '61–90 days' },
  { key: 'overdue_over_90', label: 'Over 90 days' },
] as const

const APART = [
  { key: 'carried', label: 'Carried forward', note: "Too small to charge. It goes on the customer's next invoice." },
  { key: 'in_credit', label: 'In credit', note: "Overpaid or credited. It comes off the customer's next invoice." },
  {
    key: 'optional',
    label: 'Invoiced, not owed',
    note: 'Unpaid top-ups, and first fees of licenses that have not started.',
  },
] as const

export async function owedTab(props: TabProps): Promise<ReactNode> {
  const owed = await listOutstanding(props.context, pageQuery(props))
  const { currency, totals } = owed
  const money = (amount: string): string => formatMoney(amount, currency)
  return (
    <>
      <Stats>
        <MoneyStat label="Outstanding" value={money(totals.outstanding)} note="now, with tax" />
        <MoneyStat label="Not yet due" value={money(totals.not_due)} />
        <MoneyStat
          label="Overdue"
          value={money(totals.overdue)}
          note={AGES.filter(({ key }) => Number(totals[key]) > 0).map(({ key, label }) => (
            <div key={key}>
              {label}: {money(totals[key])}
            </div>
          ))}
        />
      </Stats>
      <List
        title="Owed by customer"
        description="What is still due on open invoices, by the days since their due dates."
        actions={<CsvLink report="outstanding" filters={listFilters(props)} />}
        query={props.query}
        search="Search customers"
        load={() => Promise.resolve(owed)}
        empty={
          <EmptyState title="Nothing is owed">
            Customers appear here while they have an open invoice or a balance.
          </EmptyState>
        }
      >
        {(rows) => (
          <Table
            label="Owed by customer"
            rows={rows}
            rowKey={(row) => row.customer_id}
            columns={[
              {
                header: 'Customer',
                cell: (row) => (
                  <>
                    <RowLink href={`/admin/invoices?customer_id=${row.customer_id}&currency=${currency}`}>
                      {row.customer_name}
                    </RowLink>
                    {APART.filter(({ key }) => Number(row[key]) > 0).map(({ key, label }) => (
                      <Subline key={key}>
                        {label}: {money(row[key])}
                      </Subline>
                    ))}
                  </>
                ),
              },
              moneyColumn('Not yet due', 'not_due', currency),
              ...AGES.map(({ key, label }) => moneyColumn(label, key, currency, 'text-danger')),
              moneyColumn('Outstanding', 'outstanding', currency, 'font-medium'),
            ]}
          />
        )}
      </List>
      <Card title="Not counted as outstanding">
        <dl className="grid gap-4 sm:grid-cols-3">
          {APART.map(({ key, label, note }) => (
            <div key={key}>
              <dt className="text-[0.8125rem] text-muted">{label}</dt>
              <dd className="text-lg font-semibold tabular-nums">{money(totals[key])}</dd>
              <dd className="text-xs text-muted">{note}</dd>
            </div>
          ))}
        </dl>
      </Card>
    </>
  )
}
