import { History } from 'lucide-react'
import type { Metadata } from 'next'
import type { ReactNode } from 'react'
import { CodeBlock, CopyText } from '@/components/ui/code'
import { Description, DescriptionList } from '@/components/ui/description-list'
import { Dialog } from '@/components/ui/dialog'
import { EmptyState } from '@/components/ui/empty-state'
import { List } from '@/components/ui/list'
import { PageHeader } from '@/components/ui/page-header'
import { readQuery, type SearchParams } from '@/components/ui/query'
import { optionsOf } from '@/components/ui/select'
import { Subline, Table } from '@/components/ui/table'
import { Time } from '@/components/ui/time'
import { type AuditEntryView, listAuditEntries } from '@/lib/platform/audit-log'
import { customerFilter, DAY_FILTERS } from '../choices'
import { panelPage } from '../panel-page'

export const metadata: Metadata = { title: 'Audit log' }

const SUBJECTS = optionsOf({
  license: 'Licenses',
  key: 'Keys',
  client: 'Token clients',
  agent_client: 'Agents’ clients',
  identity_provider: 'Identity providers',
  binding: 'Labs’ signing keys',
  'agent.': 'Agents’ links',
  linking: 'Agent settings',
  'platform.': 'Blocked platforms',
  'ucp.': 'UCP settings',
  customer: 'Customers',
  subscriber: 'Subscribers',
  'plan.': 'Plans',
  plan_change: 'Changes of plan',
  discount: 'Discounts',
  loyalty: 'Loyalty',
  invoice: 'Invoices',
  checkout: 'Payment pages',
  purchase: 'Checkouts of agents',
  order: 'Orders',
  ucp_key: 'UCP keys',
  payment: 'Payments',
  refund: 'Refunds',
  dispute: 'Disputes',
  credit_note: 'Credit notes',
  'credit.': 'Prepaid credit',
  balance: 'Balances',
  audit: 'Contract audits',
  site: 'Sites',
  post: 'Posts',
  catalog: 'Catalog settings',
  policy: 'Crawler policy',
  collection: 'Collections',
  replay: 'Log replays',
  import: 'Imports',
  import_source: 'Sources of posts',
  bulk_delivery: 'Bulk deliveries',
  signing_key: 'Signing keys',
  token_key: 'Token keys',
  retention: 'Retention',
  erasure: 'Erasure',
  user: 'Accounts',
  staff: 'Staff',
  member: 'Labs’ members',
  invitation: 'Invitations',
  'token.': 'API tokens',
  lab_token: 'Labs’ API tokens',
  publisher: 'Settings',
  billing_settings: 'Billing settings',
  airpay: 'AirPay',
})

export default async function AuditPage({ searchParams }: { searchParams: SearchParams }): Promise<ReactNode> {
  const { context } = await panelPage()
  return (
    <>
      <PageHeader
        title="Audit log"
        description="Every change, by whom and from where: in the portal, or through the API."
      />
      <List
        query={await readQuery(searchParams)}
        load={(query) => listAuditEntries(context, query)}
        search="Search changes or people"
        filters={[
          { name: 'action', label: 'Subject', all: 'Any subject', options: SUBJECTS },
          await customerFilter(context),
          ...DAY_FILTERS,
          { name: 'subject_id', label: 'Record', type: 'chip' },
        ]}
        empty={
          <EmptyState icon={History} title="No changes yet">
            Add a site or a plan, and it is recorded here.
          </EmptyState>
        }
      >
        {(entries) => (
          <Table
            label="Audit log"
            rows={entries}
            rowKey={(entry) => entry.id}
            columns={[
              {
                header: 'Change',
                cell: ({ summary, action }) => (
                  <>
                    {summary}
                    <Subline>{action}</Subline>
                  </>
                ),
              },
              {
                header: 'By',
                cell: ({ actor_name, actor_kind, address }) => (
                  <div className="min-w-32">
                    {actor_name}
                    <Subline>{[actor_kind === 'token' && 'API token', address].filter(Boolean).join(' · ')}</Subline>
                  </div>
                ),
              },
              { header: 'When', cell: (entry) => <Time value={entry.at} /> },
              { header: 'Details', kind: 'actions', cell: (entry) => <EntryDialog entry={entry} /> },
            ]}
          />
        )}
      </List>
    </>
  )
}

function EntryDialog({ entry }: { entry: AuditEntryView }): ReactNode {
  const details = JSON.stringify(entry.details, null, 2)
  return (
    <Dialog trigger="Details" variant="ghost" size="sm" wide title="Change" description={entry.summary}>
      <DescriptionList>
        <Description term="When">
          <Time value={entry.at} precision="second" />
        </Description>
        <Description term="By">
          {entry.actor_name}
          <Subline>{[entry.actor_id, entry.address].filter(Boolean).join(' · ')}</Subline>
        </Description>
        <Description term="Record">
          <CopyText value={entry.subject_id} label="record id" />
        </Description>
      </DescriptionList>
      {details !== '{}' && <CodeBlock code={details} label="details" />}
    </Dialog>
  )
}
