import Link from 'next/link'
import type { ReactNode } from 'react'
import { Badge, type Tone } from '@/components/ui/badge'
import { EmptyState } from '@/components/ui/empty-state'
import { formatNumber } from '@/components/ui/format'
import { List } from '@/components/ui/list'
import { Stat, Stats } from '@/components/ui/stat'
import { Table } from '@/components/ui/table'
import { Time } from '@/components/ui/time'
import { type CandidateView, listUpgradeCandidates } from '@/lib/billing/revenue/upgrades'
import { LICENSE_COLUMN, percentColumn, percentText } from './columns'
import { CsvLink, listFilters, pageQuery, type TabProps } from './report-parts'

const STATUSES: Record<CandidateView['status'], { label: string; tone: Tone }> = {
  candidate: { label: 'Candidate', tone: 'warning' },
  upgraded: { label: 'Upgraded', tone: 'success' },
  former: { label: 'No longer', tone: 'neutral' },
}

export async function upgradesTab(props: TabProps): Promise<ReactNode> {
  const candidates = await listUpgradeCandidates(props.context, pageQuery(props, 'status'))
  const { totals } = candidates
  return (
    <>
      <Stats>
        <Stat label="Candidates now" value={formatNumber(totals.candidates_now)} />
        <Stat label="In these months" value={formatNumber(totals.candidates)} note="were candidates at some time" />
        <Stat
          label="Upgraded"
          value={formatNumber(totals.upgraded)}
          note={totals.candidates > 0 && `${percentText(totals.upgraded_percent)} of them`}
        />
      </Stats>
      <List
        title="Upgrade candidates"
        description="Licenses that used over 80% of their quota across three closed months."
        actions={<CsvLink report="upgrade-candidates" filters={listFilters(props, 'status')} />}
        query={props.query}
        search="Search customers and plans"
        filters={[
          {
            name: 'status',
            label: 'Status',
            all: 'Any status',
            options: Object.entries(STATUSES).map(([value, { label }]) => ({ value, label })),
          },
        ]}
        load={() => Promise.resolve(candidates)}
        empty={
          <EmptyState title="No candidates">
            It takes a plan with a quota, and three closed months near its limit.
          </EmptyState>
        }
      >
        {(rows) => (
          <Table
            label="Upgrade candidates"
            rows={rows}
            rowKey={(row) => row.license_id}
            columns={[
              LICENSE_COLUMN,
              {
                header: 'Status',
                cell: ({ status }) => <Badge tone={STATUSES[status].tone}>{STATUSES[status].label}</Badge>,
              },
              { header: 'Since (UTC)', cell: (row) => <Time value={row.candidate_since} precision="day" /> },
              { header: 'Upgrade', cell: (row) => <Upgrade candidate={row} /> },
              percentColumn('Quota used', 'used_percent'),
            ]}
          />
        )}
      </List>
    </>
  )
}

function Upgrade({ candidate: { status, offer, offer_name, upgraded_at } }: { candidate: CandidateView }): ReactNode {
  if (status !== 'candidate') return <Time value={upgraded_at} precision="day" />
  if (!offer) return <span className="text-muted">No public plan is a step up</span>
  return (
    <>
      Offer{' '}
      <Link className="link" prefetch={false} href={`/admin/plans/${offer}`}>
        {offer_name}
      </Link>
    </>
  )
}
