import type { Metadata } from 'next'
import { notFound } from 'next/navigation'
import type { ReactNode } from 'react'
import { formatMonth } from '@/components/charts/format-month'
import { BadFilter } from '@/components/ui/bad-filter'
import { type Filter, ListToolbar } from '@/components/ui/list-toolbar'
import { PageHeader } from '@/components/ui/page-header'
import { orBadFilter, pickQuery, readQuery, type SearchParams, withQuery } from '@/components/ui/query'
import type { Option } from '@/components/ui/select'
import { LinkTabs } from '@/components/ui/tabs'
import { DEFAULT_REPORT_MONTHS } from '@/lib/billing/revenue/months'
import { listReportChoices } from '@/lib/billing/revenue/scope'
import { panelPage } from '../../panel-page'
import { ALL_FILTERS, TABS } from '../tabs'

export const metadata: Metadata = { title: 'Revenue' }

export default async function RevenuePage({
  params,
  searchParams,
}: {
  params: Promise<{ tab?: string[] }>
  searchParams: SearchParams
}): Promise<ReactNode> {
  const { context } = await panelPage()
  const path = ['/admin/revenue', ...((await params).tab ?? [])].join('/')
  const tab = TABS.find(({ href }) => href === path) ?? notFound()
  const query = await readQuery(searchParams)
  const { currencies, months } = await listReportChoices(context)
  const [currency, ...otherCurrencies] = currencies

  // A young install has no use for a chart of the months before it began.
  const from = months.filter((month) => month <= (query.to ?? month)).slice(-DEFAULT_REPORT_MONTHS)[0] ?? ''
  const scope = pickQuery({ currency, from, ...query }, tab.filters)
  const monthOptions = (word: string): Option[] =>
    months.toReversed().map((month) => ({ value: month, label: `${word} ${formatMonth(month)}` }))
  const filters: Filter[] = [
    {
      name: 'currency',
      label: 'Currency',
      all: currency,
      options: otherCurrencies.map((value) => ({ value, label: value })),
    },
    { name: 'from', label: 'First month', all: `Up to ${DEFAULT_REPORT_MONTHS} months`, options: monthOptions('From') },
    { name: 'to', label: 'Last month', all: 'Until now', options: monthOptions('To') },
  ]
  const { value: report, problem } = await orBadFilter(tab.load({ context, scope, query }))
  return (
    <>
      <PageHeader title="Revenue" description="Months are in UTC. Each currency stands alone, and none is converted." />
      {/* On a phone the tabs wrap, or nothing would show that there are more. */}
      <div className="flex flex-col gap-4 [&>nav]:flex-wrap [&>nav]:gap-y-0">
        <LinkTabs
          label="Report"
          tabs={TABS.map(({ label, href }) => ({ label, href: withQuery(href, pickQuery(query, ALL_FILTERS)) }))}
        />
        <ListToolbar filters={filters.filter(({ name }) => tab.filters.includes(name))} />
      </div>
      {problem === undefined ? report : <BadFilter problem={problem} />}
    </>
  )
}
