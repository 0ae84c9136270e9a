import { Library, Plus } from 'lucide-react'
import type { Metadata } from 'next'
import Link from 'next/link'
import type { ReactNode } from 'react'
import { CatalogHeader } from '@/components/catalog/catalog-header'
import { contentText, facetFilters } from '@/components/catalog/post-words'
import { ButtonLink } from '@/components/ui/button'
import { EmptyState } from '@/components/ui/empty-state'
import { List } from '@/components/ui/list'
import { readQuery, type SearchParams } from '@/components/ui/query'
import { optionsOf } from '@/components/ui/select'
import { Subline, Table } from '@/components/ui/table'
import { Time } from '@/components/ui/time'
import { allOf } from '@/lib/catalog/coverage'
import { listPosts } from '@/lib/catalog/posts/reading'
import type { PostView } from '@/lib/catalog/posts/views'
import { loadFacets } from '@/lib/catalog/search/facets'
import { planFilter, siteFilter } from '../choices'
import { panelPage } from '../panel-page'
import { ListingBadge, LowestPlan } from './posts/standing'

export const metadata: Metadata = { title: 'Catalog' }

const ON_SALE = optionsOf({ true: 'In a plan on sale', false: 'In no plan on sale' })
const HIDDEN = optionsOf({ false: 'Not hidden', true: 'Hidden' })

export default async function CatalogPage({ searchParams }: { searchParams: SearchParams }): Promise<ReactNode> {
  const { context, canEdit } = await panelPage()
  const [sites, plans, facets] = await Promise.all([
    siteFilter(context),
    planFilter(context),
    loadFacets(context, allOf([])),
  ])
  return (
    <>
      <CatalogHeader
        description="The posts that agents can search and license. A post's plans follow from the plans' paths."
        actions={
          <>
            <ButtonLink href="/catalog">Public page</ButtonLink>
            {canEdit && (
              <ButtonLink href="/admin/catalog/posts/new" variant="primary">
                <Plus />
                Add post
              </ButtonLink>
            )}
          </>
        }
      />
      <List
        query={await readQuery(searchParams)}
        load={(query) => listPosts(context, query)}
        search="Search by words, URL or path"
        filters={[
          sites,
          ...facetFilters(facets),
          plans,
          { name: 'on_sale', label: 'On sale', all: 'On sale or not', options: ON_SALE },
          { name: 'hidden', label: 'Hidden', all: 'Hidden or not', options: HIDDEN },
        ]}
        empty={<NoPosts canEdit={canEdit} />}
      >
        {(posts) => <PostsTable posts={posts} showsSite={'options' in sites} />}
      </List>
    </>
  )
}

function NoPosts({ canEdit }: { canEdit: boolean }): ReactNode {
  const action = canEdit && (
    <div className="flex flex-wrap justify-center gap-2">
      <ButtonLink href="/admin/catalog/sources" variant="primary">
        Follow a feed or sitemap
      </ButtonLink>
      <ButtonLink href="/admin/catalog/imports">Import a file</ButtonLink>
    </div>
  )
  return (
    <EmptyState icon={Library} title="No posts yet" action={action}>
      Fill the catalog from a feed, a sitemap, a WordPress or Ghost export, or a CSV file.
    </EmptyState>
  )
}

function PostsTable({ posts, showsSite }: { posts: PostView[]; showsSite: boolean }): ReactNode {
  return (
    <Table
      label="Posts"
      rows={posts}
      rowKey={({ id }) => id}
      columns={[
        {
          header: 'Post',
          cell: (post) => (
            <div className="max-w-xl min-w-40 wrap-anywhere">
              <Link className="link" href={`/admin/catalog/posts/${post.id}`}>
                <bdi lang={post.language ?? undefined}>{post.title}</bdi>
              </Link>{' '}
              <ListingBadge post={post} />
              <Subline>{[showsSite && post.site, post.path].filter(Boolean).join(' · ')}</Subline>
            </div>
          ),
        },
        { header: 'Published', cell: (post) => <Time value={post.published_at} precision="day" /> },
        { header: 'Content', cell: (post) => contentText(post) || <span className="text-muted">Address only</span> },
        { header: 'Lowest plan', cell: (post) => <LowestPlan post={post} /> },
      ]}
    />
  )
}
