import { Download, ScrollText } from 'lucide-react'
import type { Metadata } from 'next'
import type { ReactNode } from 'react'
import { requestsCaveat, THOROUGH_CHIP } from '@/components/traffic/caveats'
import { DECISION_LABELS, REASON_LABELS } from '@/components/traffic/decisions'
import { EventsTable } from '@/components/traffic/events-table'
import { buttonClasses } from '@/components/ui/button'
import { EmptyState } from '@/components/ui/empty-state'
import { List } from '@/components/ui/list'
import type { Filter } from '@/components/ui/list-toolbar'
import { PageHeader } from '@/components/ui/page-header'
import { pickQuery, readQuery, type SearchParams, withQuery } from '@/components/ui/query'
import { optionsOf } from '@/components/ui/select'
import { OUTCOME_NAMES } from '@/lib/crawlers/verification/model'
import { DEFAULT_REPORT_DAYS } from '@/lib/ledger/report-scope'
import { listRequests } from '@/lib/ledger/requests'
import { CLASS_FILTER, CRAWLER_CHIP, customerFilter, DAY_FILTERS, LICENSE_CHIP, siteFilter } from '../choices'
import { panelPage } from '../panel-page'

export const metadata: Metadata = { title: 'Ledger' }

export default async function LedgerPage({ searchParams }: { searchParams: SearchParams }): Promise<ReactNode> {
  const { context } = await panelPage()
  const query = await readQuery(searchParams)
  const filters: Filter[] = [
    { name: 'decision', label: 'Outcome', all: 'Any outcome', options: optionsOf(DECISION_LABELS) },
    { name: 'reason', label: 'Reason', all: 'Any reason', options: optionsOf(REASON_LABELS) },
    {
      name: 'billable',
      label: 'Billable',
      all: 'Billable or not',
      options: optionsOf({ true: 'Billable', false: 'Not billable' }),
    },
    await customerFilter(context),
    CLASS_FILTER,
    { name: 'verification', label: 'Verification', all: 'Verified or not', options: optionsOf(OUTCOME_NAMES) },
    await siteFilter(context),
    ...DAY_FILTERS,
    CRAWLER_CHIP,
    LICENSE_CHIP,
    { name: 'key_id', label: 'Key or agent', type: 'chip', text: 'one only' },
    { name: 'rule_id', label: 'Rule', type: 'chip' },
    { name: 'tag', label: 'Tag', type: 'chip' },
    {
      name: 'breaks_robots',
      label: 'Against robots.txt',
      type: 'chip',
      text: query.breaks_robots === 'false' ? 'no' : 'yes',
    },
  ]
  const exported = pickQuery(query, ['search', ...filters.map(({ name }) => name)])
  return (
    <>
      <PageHeader
        title="Ledger"
        description={`Each request by a crawler or with a key. Without dates, the last ${DEFAULT_REPORT_DAYS} days. Readers are only counted.`}
        actions={
          <a href={withQuery('/admin/ledger/export', exported)} className={buttonClasses()}>
            <Download />
            Export CSV
          </a>
        }
      />
      <List
        query={query}
        load={(list) => listRequests(context, list)}
        search="Search path, agent or address"
        filters={[...filters, THOROUGH_CHIP]}
        caveat={(page) => requestsCaveat(page, query)}
        empty={
          <EmptyState icon={ScrollText} title="No requests in these days">
            Point a site at the gateway, and each crawler’s request appears here within seconds.
          </EmptyState>
        }
      >
        {(requests) => <EventsTable requests={requests} showsClient />}
      </List>
    </>
  )
}
