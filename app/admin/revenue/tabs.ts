import type { ReactNode } from 'react'
import { churnTab } from '@/components/revenue/churn-tab'
import { owedTab } from '@/components/revenue/owed-tab'
import { quotaTab } from '@/components/revenue/quota-tab'
import { recurringTab } from '@/components/revenue/recurring-tab'
import type { TabProps } from '@/components/revenue/report-parts'
import { contentTab, monthsTab, rankingTab } from '@/components/revenue/revenue-tabs'
import { upgradesTab } from '@/components/revenue/upgrades-tab'

export interface Tab {
  label: string
  href: string
  /** The page's filters that it goes by. */
  filters: string[]
  load: (props: TabProps) => Promise<ReactNode>
}

const MONTHS = ['from', 'to']
export const ALL_FILTERS = ['currency', ...MONTHS]

export const TABS: Tab[] = [
  { label: 'Months', href: '/admin/revenue', filters: ALL_FILTERS, load: monthsTab },
  { label: 'Plans', href: '/admin/revenue/plans', filters: ALL_FILTERS, load: (props) => rankingTab('plan', props) },
  {
    label: 'Customers',
    href: '/admin/revenue/customers',
    filters: ALL_FILTERS,
    load: (props) => rankingTab('customer', props),
  },
  { label: 'Content', href: '/admin/revenue/content', filters: ALL_FILTERS, load: contentTab },
  { label: 'Recurring', href: '/admin/revenue/recurring', filters: ALL_FILTERS, load: recurringTab },
  { label: 'Owed', href: '/admin/revenue/owed', filters: ['currency'], load: owedTab },
  { label: 'Churn', href: '/admin/revenue/churn', filters: ALL_FILTERS, load: churnTab },
  { label: 'Quotas', href: '/admin/revenue/quotas', filters: MONTHS, load: quotaTab },
  { label: 'Upgrades', href: '/admin/revenue/upgrades', filters: MONTHS, load: upgradesTab },
]
