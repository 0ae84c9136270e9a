import { Mail, Paperclip } from 'lucide-react'
import type { Metadata } from 'next'
import type { ReactNode } from 'react'
import { Badge } from '@/components/ui/badge'
import { buttonClasses } from '@/components/ui/button'
import { Callout } from '@/components/ui/callout'
import { Code, CodeBlock, CopyText } from '@/components/ui/code'
import { Dialog } from '@/components/ui/dialog'
import { EmptyState } from '@/components/ui/empty-state'
import { formatCount } from '@/components/ui/format'
import { List } from '@/components/ui/list'
import { mailto } from '@/components/ui/mailto'
import { PageHeader } from '@/components/ui/page-header'
import { readQuery, type SearchParams } from '@/components/ui/query'
import { optionsOf } from '@/components/ui/select'
import { Subline, Table } from '@/components/ui/table'
import { Time } from '@/components/ui/time'
import { attachedDocument, documentPath } from '@/lib/documents/links'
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
          Set <Code>SMTP_URL</Code> and <Code>MAIL_FROM</Code>, then restart. Every notice that waits here then goes
          out, however old. Until then, open one to send it yourself.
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
            One is written when a license is asked for, granted or changed, with each invoice, and before a key expires.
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
              { header: 'Text', kind: 'actions', cell: (message) => <NoticeDialog message={message} /> },
            ]}
          />
        )}
      </List>
    </>
  )
}

function NoticeDialog({ message }: { message: OutboxMessageView }): ReactNode {
  const { subject, recipient, body, sent_at } = message
  const document = attachedDocument(message.attachment)
  return (
    <Dialog
      trigger="Read"
      size="sm"
      wide
      title={subject}
      description={
        <>
          To <CopyText value={recipient} label="recipient" />
        </>
      }
    >
      <CodeBlock code={body} label="notice" />
      <div className="flex flex-wrap justify-end gap-2 empty:hidden">
        {document && (
          <a href={documentPath(document.kind, document.id, 'pdf')} className={buttonClasses()}>
            <Paperclip />
            {sent_at ? 'Download its PDF' : 'Download the PDF to attach'}
          </a>
        )}
        {!sent_at && (
          <a href={mailto(recipient, { subject, body })} className={buttonClasses()}>
            <Mail />
            Open in your mail app
          </a>
        )}
      </div>
    </Dialog>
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
