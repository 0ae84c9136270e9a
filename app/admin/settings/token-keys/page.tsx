import { KeyRound } from 'lucide-react'
import type { Metadata } from 'next'
import type { ReactNode } from 'react'
import { ConfirmDialog } from '@/components/forms/form-dialog'
import { Badge, type Tone } from '@/components/ui/badge'
import { Card } from '@/components/ui/card'
import { CopyText } from '@/components/ui/code'
import { Description, DescriptionList } from '@/components/ui/description-list'
import { EmptyState } from '@/components/ui/empty-state'
import { List } from '@/components/ui/list'
import { readQuery, type SearchParams } from '@/components/ui/query'
import { optionsOf } from '@/components/ui/select'
import { Table } from '@/components/ui/table'
import { Time } from '@/components/ui/time'
import { publicKeysUrl } from '@/lib/evidence/links'
import { listContentKeys } from '@/lib/protocols/olp/content-key-rotation'
import { listTokenKeys, type TokenKeyView } from '@/lib/protocols/olp/token-keys/keys'
import { KEY_LIFE_DAYS } from '@/lib/protocols/olp/token-keys/signer'
import { TOKEN_KEYS_PATH } from '@/lib/protocols/olp/urls'
import { panelPage } from '../../panel-page'
import { markCompromisedAction, rotateTokenKeyAction } from './actions'
import { ContentKeysCard } from './content-keys-card'

export const metadata: Metadata = { title: 'Token keys' }

const STATUS_LABELS = { current: 'Current', retiring: 'Retiring', retired: 'Retired', compromised: 'Compromised' }
const TONES: Record<TokenKeyView['status'], Tone> = {
  current: 'success',
  retiring: 'warning',
  retired: 'neutral',
  compromised: 'danger',
}

export default async function TokenKeysPage({ searchParams }: { searchParams: SearchParams }): Promise<ReactNode> {
  const { context, canEdit } = await panelPage()
  const { portalUrl } = context.config
  return (
    <>
      <List
        title="Token keys"
        description={`They sign the license tokens that crawlers get by RSL. Each is rotated automatically after ${KEY_LIFE_DAYS} days.`}
        actions={canEdit && <RotateDialog />}
        query={await readQuery(searchParams)}
        load={(query) => listTokenKeys(context, query)}
        search="Search by key id"
        filters={[{ name: 'status', label: 'Status', all: 'Any status', options: optionsOf(STATUS_LABELS) }]}
        empty={
          <EmptyState icon={KeyRound} title="No key could be made">
            Give this node the same SECRET_KEY as the others.
          </EmptyState>
        }
      >
        {(keys) => <KeysTable keys={keys} canEdit={canEdit} />}
      </List>
      <Card title="Where verifiers find them" description="The public halves of the current key and of retiring ones.">
        <DescriptionList>
          <Description term="Token keys alone">
            <CopyText value={portalUrl + TOKEN_KEYS_PATH} label="URL of the token keys" />
          </Description>
          <Description term="With the signing keys">
            <CopyText value={publicKeysUrl(portalUrl)} label="URL of all keys" />
          </Description>
        </DescriptionList>
      </Card>
      <ContentKeysCard sites={await listContentKeys(context)} canEdit={canEdit} />
    </>
  )
}

function RotateDialog(): ReactNode {
  return (
    <ConfirmDialog
      trigger="Rotate"
      variant="secondary"
      submitVariant="primary"
      title="Rotate the token key?"
      consequences={[
        'A new key signs from now on, and the private half of the old one is erased.',
        'Tokens that crawlers already hold stay good until they expire.',
      ]}
      action={rotateTokenKeyAction}
      submit="Rotate key"
    />
  )
}

function KeysTable({ keys, canEdit }: { keys: TokenKeyView[]; canEdit: boolean }): ReactNode {
  return (
    <Table
      label="Token keys"
      rows={keys}
      rowKey={({ id }) => id}
      columns={[
        { header: 'Key id', cell: ({ id }) => <CopyText value={id} label="key id" /> },
        { header: 'Status', cell: ({ status }) => <Badge tone={TONES[status]}>{STATUS_LABELS[status]}</Badge> },
        { header: 'Made (UTC)', cell: ({ created_at }) => <Time value={created_at} precision="day" /> },
        { header: 'Verifies until', cell: ({ verifies_until }) => <Time wraps value={verifies_until} fallback="–" /> },
        canEdit && {
          header: 'Actions',
          kind: 'actions',
          cell: (key) =>
            (key.status === 'current' || key.status === 'retiring') && <CompromisedDialog tokenKey={key} />,
        },
      ]}
    />
  )
}

function CompromisedDialog({ tokenKey: { id, status } }: { tokenKey: TokenKeyView }): ReactNode {
  return (
    <ConfirmDialog
      trigger="Mark compromised"
      triggerLabel={`Mark compromised: ${id}`}
      size="sm"
      title="Mark this key as compromised?"
      consequences={[
        'Every token that it signed is refused from the next request. Crawlers must ask for new ones; their secrets stay good.',
        ...(status === 'current' ? ['A new key takes its place.'] : []),
        'If SECRET_KEY has leaked too, replace that first.',
      ]}
      action={markCompromisedAction.bind(null, id)}
      submit="Mark compromised"
    />
  )
}
