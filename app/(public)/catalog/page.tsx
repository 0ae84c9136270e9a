import { Library } from 'lucide-react'
import type { Metadata } from 'next'
import Link from 'next/link'
import type { ReactNode } from 'react'
import { AgentAddresses } from '@/components/catalog/agent-addresses'
import { facetFilters, menuOrChip } from '@/components/catalog/post-words'
import { ButtonLink } from '@/components/ui/button'
import { Callout } from '@/components/ui/callout'
import { Card } from '@/components/ui/card'
import { EmptyState } from '@/components/ui/empty-state'
import { List } from '@/components/ui/list'
import { type Query, readQuery, type SearchParams } from '@/components/ui/query'
import type { Option } from '@/components/ui/select'
import { isListed } from '@/lib/catalog/coverage'
import { browsePosts, countCatalogVisit } from '@/lib/catalog/posts/browsing'
import { loadFacets } from '@/lib/catalog/search/facets'
import { loadShelf } from '@/lib/catalog/shelf'
import { requestContext } from '@/lib/identity/request-context'
import { findPublisher } from '@/lib/licensing/publisher'
import type { Context } from '@/lib/platform/context'
import { isWayleaveError } from '@/lib/platform/errors'
import { PostEntry } from './post-entry'

const POSTS_A_PAGE = 10

/** Searches and later pages are without end, and the teasers would compete with the publisher's own pages. */
export async function generateMetadata({ searchParams }: { searchParams: SearchParams }): Promise<Metadata> {
  const isFirstPage = Object.keys(await readQuery(searchParams)).length === 0
  return { title: 'Catalog', ...(!isFirstPage && { robots: { index: false, follow: false } }) }
}

export default async function PublicCatalogPage({ searchParams }: { searchParams: SearchParams }): Promise<ReactNode> {
  const context = await requestContext()
  const publisher = await findPublisher(context)
  const posts = await postsOf(context, await readQuery(searchParams)).catch((error: unknown) => {
    if (!isWayleaveError(error) || error.code !== 'rate_limited') throw error
    return (
      <Callout tone="warning" title="Too many searches have come from your address">
        {error.message.replace('Too many attempts. ', '')} A program should use one of the addresses for agents.
      </Callout>
    )
  })
  return (
    <>
      <div className="max-w-3xl">
        <h1 className="text-4xl leading-tight text-balance sm:text-5xl">
          {publisher ? `The catalog of ${publisher.name}` : 'The catalog'}
        </h1>
        <p className="mt-4 text-lg leading-relaxed text-muted">
          See what there is before you license it. Each post names the cheapest{' '}
          <Link className="link" href="/">
            plan
          </Link>{' '}
          that gives all of it.
        </p>
      </div>
      <div className="grid grid-cols-1 items-start gap-6 lg:grid-cols-[minmax(0,1fr)_20rem]">
        {posts}
        <Card title="Connect an agent">
          <AgentAddresses portalUrl={context.config.portalUrl} />
        </Card>
      </div>
    </>
  )
}

function choicesOf(named: { slug: string; name: string }[]): Option[] {
  return named.map(({ slug, name }) => ({ value: slug, label: name }))
}

async function postsOf(context: Context, query: Query): Promise<ReactNode> {
  await countCatalogVisit(context)
  const shelf = await loadShelf(context)
  const facets = await loadFacets(context, isListed(shelf.plans.map(({ terms }) => terms)))
  const isLab = context.caller.kind === 'user' && context.caller.memberships.length > 0
  return (
    <List
      query={query}
      load={(filters) => browsePosts(context, shelf, { ...filters, limit: POSTS_A_PAGE })}
      search="Search the catalog"
      filters={[
        menuOrChip({ name: 'site', label: 'Site', all: 'All sites', options: choicesOf(shelf.sites) }),
        ...facetFilters(facets),
        menuOrChip({ name: 'plan', label: 'Plan', all: 'All plans', options: choicesOf(shelf.plans) }),
      ]}
      empty={
        <EmptyState
          icon={Library}
          title="No posts are listed yet"
          action={<ButtonLink href="/">See the plans</ButtonLink>}
        >
          Each plan names the paths that it covers.
        </EmptyState>
      }
    >
      {(posts) => (
        <ul aria-label="Posts" className="divide-y">
          {posts.map((post) => (
            <PostEntry key={post.id} post={post} isLab={isLab} />
          ))}
        </ul>
      )}
    </List>
  )
}
