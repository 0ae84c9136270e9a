import type { Metadata } from 'next'
import type { ReactNode } from 'react'
import { ActionButton } from '@/components/forms/action-button'
import { ConfirmDialog, FormDialog } from '@/components/forms/form-dialog'
import { Callout } from '@/components/ui/callout'
import { Card } from '@/components/ui/card'
import { formatCount } from '@/components/ui/format'
import { PageHeader } from '@/components/ui/page-header'
import { orNotFound } from '@/components/ui/query'
import { getPost } from '@/lib/catalog/posts/reading'
import type { WholePostView } from '@/lib/catalog/posts/views'
import { panelPage } from '../../../panel-page'
import { removePostAction, saveTeaserAction, setHiddenAction } from '../actions'
import { ListingBadge } from '../standing'
import { TeaserField } from '../teaser-field'
import { FactsCard, MediaCard, PostText } from './parts'

export const metadata: Metadata = { title: 'Post' }

export default async function PostPage({ params }: { params: Promise<{ id: string }> }): Promise<ReactNode> {
  const { context, canEdit } = await panelPage()
  const post = await orNotFound(getPost(context, (await params).id))
  return (
    <>
      <PageHeader
        title={post.title}
        badge={<ListingBadge post={post} />}
        back={{ href: '/admin/catalog', label: 'Catalog' }}
        actions={canEdit && <Controls post={post} />}
      />
      {!post.is_listed && (
        <Callout
          title={post.is_hidden ? 'Only staff see this post in the catalog' : 'The public is not shown this post'}
        >
          {post.is_hidden
            ? 'Imports leave it hidden. The page on your site is still under the plans and the crawler policy.'
            : 'A plan on sale forbids its path, and none gives it. A license that covers it still finds it.'}
        </Callout>
      )}
      <div className="grid grid-cols-1 items-start gap-6 xl:grid-cols-[minmax(0,1fr)_26rem]">
        <div className="grid grid-cols-1 gap-6">
          <TeaserCard post={post} canEdit={canEdit} />
          <Card title="Body" description={`${formatCount(post.word_count, 'word')}, for licensees only.`}>
            <PostText text={post.text} language={post.language} fallback="The catalog holds no text for this post." />
          </Card>
          {post.media.length > 0 && <MediaCard post={post} />}
        </div>
        <FactsCard post={post} />
      </div>
    </>
  )
}

function Controls({ post: { id, is_hidden } }: { post: WholePostView }): ReactNode {
  return (
    <>
      <ActionButton action={setHiddenAction.bind(null, id, !is_hidden)}>{is_hidden ? 'Show' : 'Hide'}</ActionButton>
      <ConfirmDialog
        trigger="Remove"
        title="Remove this post?"
        submit="Remove post"
        action={removePostAction.bind(null, id)}
        consequences={[
          'Its text and teaser are deleted from the catalog. The page on your site stays.',
          'Labs that take bulk deliveries are told that it is gone.',
          'A source that still has it can bring it back. To keep it out, hide it instead.',
        ]}
      />
    </>
  )
}

function TeaserCard({ post, canEdit }: { post: WholePostView; canEdit: boolean }): ReactNode {
  const save = saveTeaserAction.bind(null, post.id)
  const origin = post.is_teaser_automatic ? "cut from the post's beginning" : 'written by hand'
  const actions = (
    <>
      {!post.is_teaser_automatic && (
        <ConfirmDialog
          trigger="Make automatic"
          variant="secondary"
          size="sm"
          title="Go back to an automatic teaser?"
          submit="Discard teaser"
          action={save}
          consequences={['The teaser that was written is discarded.', "Anyone can then read the post's first words."]}
        />
      )}
      <FormDialog trigger="Edit teaser" size="sm" wide title="Edit the teaser" submit="Save teaser" action={save}>
        <TeaserField teaser={post.teaser} postWords={post.word_count} />
      </FormDialog>
    </>
  )
  return (
    <Card
      title="Teaser"
      description={`${formatCount(post.teaser_words, 'word')}, ${origin}.`}
      actions={canEdit && actions}
    >
      <PostText text={post.teaser} language={post.language} fallback="There is no teaser." />
    </Card>
  )
}
