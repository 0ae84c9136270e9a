import { Library } from 'lucide-react'
import type { Metadata } from 'next'
import type { ReactNode } from 'react'
import { TextAreaField } from '@/components/forms/fields'
import { ConfirmDialog, FormDialog } from '@/components/forms/form-dialog'
import { ButtonLink } from '@/components/ui/button'
import { Card } from '@/components/ui/card'
import { CopyText } from '@/components/ui/code'
import { Description, DescriptionList } from '@/components/ui/description-list'
import { EmptyState } from '@/components/ui/empty-state'
import { List } from '@/components/ui/list'
import type { Filter } from '@/components/ui/list-toolbar'
import { PageHeader } from '@/components/ui/page-header'
import { orNotFound, readQuery, type SearchParams } from '@/components/ui/query'
import { optionsOf } from '@/components/ui/select'
import { getCollection, listCollectionPosts } from '@/lib/catalog/collections/collections'
import { panelPage } from '../../../panel-page'
import { deleteCollectionAction, pickByUrlAction } from '../actions'
import { CollectionDialog } from '../collection-dialog'
import { ruleInWords } from '../rule-words'
import { PostsTable } from './posts-table'

export const metadata: Metadata = { title: 'Collection' }

const SHOW_FILTER: Filter = {
  name: 'show',
  label: 'Show',
  all: 'In the collection',
  options: optionsOf({ picked: 'Picked only', others: 'Not in it yet' }),
}

export default async function CollectionPage({
  params,
  searchParams,
}: {
  params: Promise<{ slug: string }>
  searchParams: SearchParams
}): Promise<ReactNode> {
  const { context, canEdit } = await panelPage()
  const collection = await orNotFound(getCollection(context, (await params).slug))
  const { slug, name, description, rule } = collection
  const query = await readQuery(searchParams)
  const isBrowsing = query.show === 'others'
  return (
    <>
      <PageHeader
        title={name}
        description={description}
        back={{ href: '/admin/catalog/collections', label: 'Collections' }}
        actions={
          canEdit && (
            <>
              <CollectionDialog context={context} collection={collection} />
              <ConfirmDialog
                trigger="Delete"
                title={`Delete ${name}?`}
                consequences={[
                  'Labs that ask for it will be told that there is none.',
                  'Its posts stay in the catalog.',
                ]}
                action={deleteCollectionAction.bind(null, slug)}
                submit="Delete collection"
              />
            </>
          )
        }
      />
      <Card>
        <DescriptionList>
          <Description term="Labs ask for">
            <CopyText value={slug} label="the collection’s slug" />
          </Description>
          <Description term="Rule">{ruleInWords(rule) ?? 'None: it holds only the posts that are picked.'}</Description>
        </DescriptionList>
      </Card>
      <List
        title={isBrowsing ? 'Posts to pick from' : 'Posts'}
        actions={canEdit && <PickControls slug={slug} isBrowsing={isBrowsing} />}
        query={query}
        load={(filters) => listCollectionPosts(context, slug, filters)}
        search="Search posts"
        filters={[SHOW_FILTER]}
        empty={
          <EmptyState icon={Library} title="No posts in it yet">
            Pick some from the catalog, or give the collection a rule.
          </EmptyState>
        }
      >
        {(posts) => <PostsTable slug={slug} posts={posts} isBrowsing={isBrowsing} canEdit={canEdit} />}
      </List>
    </>
  )
}

function PickControls({ slug, isBrowsing }: { slug: string; isBrowsing: boolean }): ReactNode {
  return (
    <>
      <FormDialog
        trigger="Add by URL"
        size="sm"
        title="Add posts by URL"
        action={pickByUrlAction.bind(null, slug)}
        submit="Add posts"
      >
        <TextAreaField name="posts" label="URLs" mono rows={6} hint="One a line. Paths and posts’ ids do as well." />
      </FormDialog>
      <ButtonLink size="sm" variant="primary" href={isBrowsing ? '?' : '?show=others'}>
        {isBrowsing ? 'Done picking' : 'Pick posts'}
      </ButtonLink>
    </>
  )
}
