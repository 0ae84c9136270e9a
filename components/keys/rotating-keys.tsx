import { KeyRound } from 'lucide-react'
import type { ReactNode } from 'react'
import { ConfirmDialog } from '@/components/forms/form-dialog'
import type { FormResult } from '@/components/forms/result'
import { Badge, type Tone } from '@/components/ui/badge'
import { CopyText } from '@/components/ui/code'
import { EmptyState } from '@/components/ui/empty-state'
import { List } from '@/components/ui/list'
import { readQuery, type SearchParams } from '@/components/ui/query'
import { Subline, Table } from '@/components/ui/table'
import { Time } from '@/components/ui/time'
import type { List as Page } from '@/lib/platform/paging'

const STATUSES = {
  upcoming: { label: 'Upcoming', tone: 'neutral' },
  current: { label: 'Current', tone: 'success' },
  retiring: { label: 'Retiring', tone: 'warning' },
  retired: { label: 'Retired', tone: 'neutral' },
  compromised: { label: 'Compromised', tone: 'danger' },
} satisfies Record<string, { label: string; tone: Tone }>

interface RotatingKey {
  id: string
  status: keyof typeof STATUSES
  created_at: string
  signs_from?: string
  verifies_until: string | null
}

/** What a button does, and what its dialog says will follow. */
interface Act<Action> {
  action: Action
  consequences: string[]
}

interface RotatingKeysProps {
  title: string
  /** One of them, in a sentence. */
  noun: string
  description: string
  statuses: readonly RotatingKey['status'][]
  searchParams: SearchParams
  load: (query: object) => Promise<Page<RotatingKey>>
  canEdit: boolean
  rotation: Act<() => Promise<FormResult>>
  compromise: Act<(keyId: string) => Promise<FormResult>>
}

/** Keys that take over from each other, and stay published for a while afterwards. */
export async function RotatingKeys(props: RotatingKeysProps): Promise<ReactNode> {
  const { title, noun, description, statuses, searchParams, load, canEdit, rotation, compromise } = props
  const options = statuses.map((value) => ({ value, label: STATUSES[value].label }))
  return (
    <List
      title={title}
      description={description}
      actions={
        canEdit && (
          <ConfirmDialog
            trigger="Rotate"
            variant="secondary"
            submitVariant="primary"
            title={`Rotate the ${noun}?`}
            {...rotation}
            submit="Rotate key"
          />
        )
      }
      query={await readQuery(searchParams)}
      load={load}
      search="Search by key id"
      filters={[{ name: 'status', label: 'Status', all: 'Any status', options }]}
      empty={
        <EmptyState icon={KeyRound} title="No key could be made">
          Give this node the same SECRET_KEY as the others.
        </EmptyState>
      }
    >
      {(keys) => (
        <Table
          label={title}
          rows={keys}
          rowKey={({ id }) => id}
          columns={[
            { header: 'Key id', cell: ({ id }) => <CopyText value={id} label="key id" /> },
            { header: 'Status', cell: (key) => <KeyStatus rotatingKey={key} /> },
            { header: 'Made (UTC)', cell: ({ created_at }) => <Time value={created_at} precision="day" /> },
            {
              header: 'Verifies until',
              cell: ({ verifies_until }) => <Time wraps value={verifies_until} fallback="–" />,
            },
            canEdit && {
              header: 'Actions',
              kind: 'actions',
              cell: (key) => <CompromisedDialog rotatingKey={key} {...compromise} />,
            },
          ]}
        />
      )}
    </List>
  )
}

function KeyStatus({ rotatingKey: { status, signs_from } }: { rotatingKey: RotatingKey }): ReactNode {
  return (
    <>
      <Badge tone={STATUSES[status].tone}>{STATUSES[status].label}</Badge>
      {status === 'upcoming' && signs_from && (
        <Subline>
          Signs from <Time wraps value={signs_from} />
        </Subline>
      )}
    </>
  )
}

function CompromisedDialog({
  rotatingKey: { id, status },
  action,
  consequences,
}: RotatingKeysProps['compromise'] & { rotatingKey: RotatingKey }): ReactNode {
  if (status === 'retired' || status === 'compromised') return null
  return (
    <ConfirmDialog
      trigger="Mark compromised"
      triggerLabel={`Mark compromised: ${id}`}
      size="sm"
      title="Mark this key as compromised?"
      consequences={[
        ...consequences,
        ...(status === 'current' ? ['A new key takes its place.'] : []),
        'If SECRET_KEY has leaked too, replace that first.',
      ]}
      action={action.bind(null, id)}
      submit="Mark compromised"
    />
  )
}
