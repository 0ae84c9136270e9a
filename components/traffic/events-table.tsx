import { ChevronRight } from 'lucide-react'
import type { ReactNode } from 'react'
import { Badge, type Tone } from '@/components/ui/badge'
import { CopyText } from '@/components/ui/code'
import { Description, DescriptionList } from '@/components/ui/description-list'
import { Dialog } from '@/components/ui/dialog'
import { formatBytes, formatCount } from '@/components/ui/format'
import { Subline, Table } from '@/components/ui/table'
import { Time } from '@/components/ui/time'
import { CLIENT_CLASSES } from '@/lib/crawlers/classes'
import { requestReceiptPath } from '@/lib/evidence/links'
import type { Decision } from '@/lib/ledger/event'
import type { RequestView } from '@/lib/ledger/requests'
import { ERRORS } from '@/lib/platform/errors'
import { CREDENTIAL_LABELS, DECISION_LABELS, HOST_LABELS, reasonLabel } from './decisions'
import { RequestRuling } from './request-ruling'

const TONES: Record<Decision, Tone> = {
  licensed: 'success',
  passed: 'neutral',
  refused: 'danger',
  would_refuse: 'warning',
}

interface EventsTableProps {
  requests: RequestView[]
  label?: string
  /** Names the customer or crawler; without it, the key. */
  showsClient?: boolean
}

export function EventsTable({ requests, label = 'Requests', showsClient }: EventsTableProps): ReactNode {
  return (
    <Table
      label={label}
      rows={requests}
      rowKey={(request) => request.id}
      columns={[
        {
          header: 'Request',
          cell: ({ method, path, at }) => (
            <>
              <code className="line-clamp-2 wrap-anywhere">
                <span className="text-muted">{method}</span> {path}
              </code>
              <Subline>
                <Time value={at} precision="second" />
              </Subline>
            </>
          ),
        },
        {
          header: showsClient ? 'Client' : 'Key or agent',
          cell: (request) => (
            <div className="min-w-32">
              {showsClient
                ? (request.customer_name ?? (request.crawler || CLIENT_CLASSES[request.crawler_class]))
                : request.key_name}
              {request.verification === 'impostor' && (
                <>
                  {' '}
                  <Badge tone="danger">Impostor</Badge>
                </>
              )}
              <Subline>
                {request.key_kind && request.key_kind !== 'api_key' && `${CREDENTIAL_LABELS[request.key_kind]} · `}
                {request.address}
              </Subline>
            </div>
          ),
        },
        { header: 'Outcome', cell: (request) => <Outcome request={request} /> },
        { header: 'Size', kind: 'number', cell: ({ bytes }) => formatBytes(bytes) },
        { header: 'Details', kind: 'actions', cell: (request) => <RequestDialog request={request} /> },
      ]}
    />
  )
}

function Outcome({ request: { status, decision, reason } }: { request: RequestView }): ReactNode {
  return (
    <div className="whitespace-nowrap">
      <span className="mr-1">{status}</span> <Badge tone={TONES[decision]}>{DECISION_LABELS[decision]}</Badge>{' '}
      {reason && <Subline>{reasonLabel(reason)}</Subline>}
    </div>
  )
}

function RequestDialog({ request }: { request: RequestView }): ReactNode {
  const { customer_name, key_name, key_kind, crawler, reason } = request
  return (
    <Dialog
      trigger={
        <>
          Details
          <ChevronRight className="-mr-1" />
        </>
      }
      variant="ghost"
      size="sm"
      title="Request"
      wide
    >
      <DescriptionList>
        <Description term="Time">
          <Time value={request.at} precision="second" />
        </Description>
        <Description term={request.method}>
          <CopyText value={request.path} label="path" />
        </Description>
        <Description term="Site">
          {request.site}, through {HOST_LABELS[request.host]}
        </Description>
        <Description term="Outcome">
          <Outcome request={request} />
          {reason && <p className="mt-1 text-muted">{ERRORS[reason].help}</p>}
        </Description>
        <Description term="Sent">
          {formatCount(request.bytes, 'byte')}, {request.billable ? 'billable' : 'not billable'}
        </Description>
        {customer_name && <Description term="Customer">{customer_name}</Description>}
        {key_kind && <Description term={CREDENTIAL_LABELS[key_kind]}>{key_name}</Description>}
        <Description term="Client">
          {[crawler, CLIENT_CLASSES[request.crawler_class]].filter(Boolean).join(' · ')}
        </Description>
        <RequestRuling request={request} />
        <Description term="Address">{request.address}</Description>
        <Description term="User agent">{request.user_agent || 'None'}</Description>
        <Description term="Id">
          <CopyText value={request.id} label="request id" />
        </Description>
        {request.has_receipt && (
          <Description term="Evidence">
            <a className="link" href={requestReceiptPath(request.id)} download={`${request.id}.json`}>
              Signed receipt
            </a>
          </Description>
        )}
      </DescriptionList>
    </Dialog>
  )
}
