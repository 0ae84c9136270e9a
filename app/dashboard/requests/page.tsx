import { Download, ScrollText } from 'lucide-react'
import type { ReactNode } from 'react'
import { scopeFilters } from '@/components/dashboard/own-licenses'
import { requestsCaveat, THOROUGH_CHIP } from '@/components/traffic/caveats'
import { DECISION_LABELS, REASON_LABELS } from '@/components/traffic/decisions'
import { EventsTable } from '@/components/traffic/events-table'
import { ButtonLink, buttonClasses } from '@/components/ui/button'
import { EmptyState } from '@/components/ui/empty-state'
import { List } from '@/components/ui/list'
import type { Filter } from '@/components/ui/list-toolbar'
import { PageHeader } from '@/components/ui/page-header'
import { pickQuery, readQuery, type SearchParams, withQuery } from '@/components/ui/query'
import { optionsOf } from '@/components/ui/select'
import { requireLab } from '@/lib/identity/request-context'
import { DEFAULT_REPORT_DAYS } from '@/lib/ledger/report-scope'
import { listRequests } from '@/lib/ledger/requests'

export const metadata = { title: 'Requests' }

const { licensed, refused } = DECISION_LABELS
const OUTCOME_FILTERS: Filter[] = [
  { name: 'decision', label: 'Outcome', all: 'Any outcome', options: optionsOf({ licensed, refused }) },
  { name: 'reason', label: 'Reason', all: 'Any reason', options: optionsOf(REASON_LABELS) },
  { name: 'key_id', label: 'Key or agent', type: 'chip', text: 'one only' },
]

export default async function RequestsPage({ searchParams }: { searchParams: SearchParams }): Promise<ReactNode> {
  const { context, customer } = await requireLab()
  const query = await readQuery(searchParams)
  const filters = [...OUTCOME_FILTERS, ...(await scopeFilters(context, customer.id))]
  const exported = { ...pickQuery(query, ['search', ...filters.map(({ name }) => name)]), customer_id: customer.id }
  return (
    <>
      <PageHeader
        title="Requests"
        description={`Requests made with your keys and by your agents. Without dates, those of the last ${DEFAULT_REPORT_DAYS} days.`}
        actions={
          <a className={buttonClasses()} href={withQuery('/dashboard/requests/export', exported)} download>
            <Download />
            Export CSV
          </a>
        }
      />
      <List
        query={query}
        load={(page) => listRequests(context, { ...page, customer_id: customer.id })}
        search="Search paths and addresses"
        filters={[...filters, THOROUGH_CHIP]}
        caveat={(page) => requestsCaveat(page, query)}
        empty={
          <EmptyState
            icon={ScrollText}
            title="No requests yet"
            action={<ButtonLink href="/dashboard/try">Try a request</ButtonLink>}
          >
            Each request made on your licenses is listed here within seconds.
          </EmptyState>
        }
      >
        {(requests) => <EventsTable requests={requests} />}
      </List>
    </>
  )
}
