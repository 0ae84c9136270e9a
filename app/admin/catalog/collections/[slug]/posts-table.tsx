import type { ReactNode } from 'react'
import { ActionButton } from '@/components/forms/action-button'
import { Badge } from '@/components/ui/badge'
import { Subline, Table } from '@/components/ui/table'
import { Time } from '@/components/ui/time'
import type { MemberView } from '@/lib/catalog/collections/schemas'
import { pickAction, unpickAction } from '../actions'

interface PostsTableProps {
  slug: string
  posts: MemberView[]
  /** They are the posts outside the collection. */
  isBrowsing: boolean
  canEdit: boolean
}

export function PostsTable({ slug, posts, isBrowsing, canEdit }: PostsTableProps): ReactNode {
  function control({ id, title, is_picked }: MemberView): ReactNode {
    if (!isBrowsing && !is_picked) return null
    const [verb, action] = is_picked ? (['Take out', unpickAction] as const) : (['Add', pickAction] as const)
    return (
      <ActionButton size="sm" aria-label={`${verb} ${title}`} action={action.bind(null, slug, id)}>
        {verb}
      </ActionButton>
    )
  }
  return (
    <Table
      label="Posts"
      rows={posts}
      rowKey={({ id }) => id}
      columns={[
        {
          header: 'Post',
          cell: ({ title, url, is_shown }) => (
            <>
              {title} {!is_shown && <Badge tone="warning">Not public</Badge>}
              <Subline>
                <span className="wrap-anywhere">{url}</span>
              </Subline>
            </>
          ),
        },
        { header: 'Published', cell: ({ published_at }) => <Time value={published_at} precision="day" /> },
        !isBrowsing && { header: 'In it by', cell: ({ is_picked }) => (is_picked ? 'Your pick' : 'The rule') },
        canEdit && { header: 'Actions', kind: 'actions', cell: control },
      ]}
    />
  )
}
