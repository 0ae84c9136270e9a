import { Mail } from 'lucide-react'
import type { Metadata } from 'next'
import type { ReactNode } from 'react'
import { Badge } from '@/components/ui/badge'
import { Callout } from '@/components/ui/callout'
import { Code, CodeBlock } from '@/components/ui/code'
import { Dialog } from '@/components/ui/dialog'
import { EmptyState } from '@/components/ui/empty-state'
import { formatCount } from '@/components/ui/format'
import { List } from '@/components/ui/list'
import { PageHeader } from '@/components/ui/page-header'
import { readQuery, type SearchParams } from '@/components/ui/query'
import { optionsOf } from '@/components/ui/select'
import { Subline, Table } from '@/components/ui/table'
import { Time } from '@/components/ui/time'
import { listOutbox, type OutboxMessageView } from '@/lib/platform/outbox-list'
import { panelPage } from '../panel-page'

export const metadata: Metadata = { title: 'Outbox' }

export default async function OutboxPage({ searchParams }: { searchParams: SearchParams }): Promise<ReactNode> {
  const { context } = await panelPage()
  return (
    <>
      <PageHeader
        title="Outbox"
        description="Notices to labs and staff. Links that sign someone in are never kept here."
      />
      {!context.mailer && (
        <Callout tone="warning" title="No mail server is set, so nothing is sent">
          Set <Code>SMTP_URL</Code> and <Code>MAIL_FROM</Code>, then restart. Until then, copy a notice from here and
          send it yourself.
        </Callout>
      )}
      <List
        query={await readQuery(searchParams)}
        load={(query) => listOutbox(context, query)}
        search="Search recipient or text"
        filters={[
          {
            name: 'status',
            label: 'Status',
            all: 'Any status',
            options: optionsOf({ waiting: 'Waiting', sent: 'Sent' }),
          },
        ]}
        empty={
          <EmptyState icon={Mail} title="No notices yet">
            One is written when a license is asked for, granted or changed, and before a key expires.
          </EmptyState>
        }
      >
        {(messages) => (
          <Table
            label="Outbox"
            rows={messages}
            rowKey={(message) => message.id}
            columns={[
              {
                header: 'Notice',
                cell: ({ subject, recipient }) => (
                  <>
                    <span className="font-medium">{subject}</span>
                    <Subline>To {recipient}</Subline>
                  </>
                ),
              },
              { header: 'Status', cell: (message) => <Delivery message={message} /> },
              { header: 'Written', cell: (message) => <Time value={message.created_at} /> },
              {
                header: 'Text',
                kind: 'actions',
                cell: ({ subject, recipient, body }) => (
                  <Dialog trigger="Read" size="sm" wide title={subject} description={`To ${recipient}`}>
                    <CodeBlock code={body} label="notice" />
                  </Dialog>
                ),
              },
            ]}
          />
        )}
      </List>
    </>
  )
}

function Delivery({ message: { sent_at, last_error, attempts } }: { message: OutboxMessageView }): ReactNode {
  if (sent_at) return <Badge tone="success">Sent</Badge>
  if (!last_error) return <Badge>Waiting</Badge>
  return (
    <>
      <Badge tone="danger">Failed {formatCount(attempts, 'time')}</Badge>
      <Subline>{last_error}</Subline>
    </>
  )
}
