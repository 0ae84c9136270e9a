import type { z } from 'zod'
import type { Context } from '@/lib/platform/context'
import { churnByMonth, churnView, departuresQuery, departuresView, listDepartures } from './churn'
import { contentQuery, contentView, revenueByContent } from './content'
import { listOutstanding, outstandingQuery, outstandingView } from './outstanding'
import {
  licenseQuotaQuery,
  licenseQuotaView,
  quotaUseByLicense,
  quotaUseByMonth,
  quotaUseQuery,
  quotaUseView,
} from './quota-use'
import type { Extent } from './ranking'
import { recurringRevenue, recurringView } from './recurring'
import { monthlyRevenueView, revenueBy, revenueByMonth, revenueRankingQuery, revenueRankingView } from './revenue'
import { scopeQuery } from './scope'
import { summariseRevenue, summaryQuery, summaryView } from './summary'
import { listUpgradeCandidates, upgradesQuery, upgradesView } from './upgrades'

export interface ReportAnswer {
  currency?: string
  from?: string
  to?: string
  data: object[]
}

export interface Report {
  summary: string
  query: z.ZodObject
  view: z.ZodObject<{ data: z.ZodArray<z.ZodObject> }>
  read: (context: Context, input: unknown, extent?: Extent) => Promise<ReportAnswer>
}

/** Each is a call of the API under its name, and a CSV of its `data`. */
export const REPORTS = {
  summary: {
    summary: 'Revenue, recurring revenue and what is owed, in each currency',
    query: summaryQuery,
    view: summaryView,
    read: summariseRevenue,
  },
  'by-month': { summary: 'Revenue by month', query: scopeQuery, view: monthlyRevenueView, read: revenueByMonth },
  'by-plan': {
    summary: 'Revenue by plan',
    query: revenueRankingQuery,
    view: revenueRankingView,
    read: (context, input, extent) => revenueBy(context, 'plan', input, extent),
  },
  'by-customer': {
    summary: 'Revenue by customer',
    query: revenueRankingQuery,
    view: revenueRankingView,
    read: (context, input, extent) => revenueBy(context, 'customer', input, extent),
  },
  'by-content': {
    summary: 'Revenue allocated to paths',
    query: contentQuery,
    view: contentView,
    read: revenueByContent,
  },
  recurring: { summary: 'Recurring revenue by month', query: scopeQuery, view: recurringView, read: recurringRevenue },
  outstanding: {
    summary: 'What each customer owes, by age',
    query: outstandingQuery,
    view: outstandingView,
    read: listOutstanding,
  },
  churn: { summary: 'Churn by month', query: scopeQuery, view: churnView, read: churnByMonth },
  departures: {
    summary: 'The licenses behind churn',
    query: departuresQuery,
    view: departuresView,
    read: listDepartures,
  },
  'quota-by-month': {
    summary: 'Quota use, and how often overage happens, by month',
    query: quotaUseQuery,
    view: quotaUseView,
    read: quotaUseByMonth,
  },
  'quota-by-license': {
    summary: 'Quota use, and how often overage happens, by license',
    query: licenseQuotaQuery,
    view: licenseQuotaView,
    read: quotaUseByLicense,
  },
  'upgrade-candidates': {
    summary: 'Upgrade candidates, and how many upgraded',
    query: upgradesQuery,
    view: upgradesView,
    read: listUpgradeCandidates,
  },
} satisfies Record<string, Report>

export type ReportName = keyof typeof REPORTS
export const REPORT_NAMES = Object.keys(REPORTS) as ReportName[]
