import { SearchX } from 'lucide-react'
import type { ComponentProps, ReactNode } from 'react'
import { BadFilter } from './bad-filter'
import { ButtonLink } from './button'
import { Card } from './card'
import { EmptyState } from './empty-state'
import { ListToolbar, type ListToolbarProps } from './list-toolbar'
import { type PageOf, Pager } from './pager'
import { orBadFilter, pickQuery, type Query, withQuery } from './query'

interface ListProps<Page extends PageOf<unknown>>
  extends ListToolbarProps,
    Pick<ComponentProps<typeof Card>, 'title' | 'description' | 'actions'> {
  query: Query
  /** Gets `search`, `cursor` and the filters, and nothing else from the URL. */
  load: (query: Query) => Promise<Page>
  /** Shown when there are no rows and no filter is to blame. */
  empty: ReactNode
  /** Says what a page leaves out, if it does. With no rows, it stands in place of `empty`. */
  caveat?: (page: Page) => ReactNode
  children: (rows: Page['data']) => ReactNode
}

/** A card with search, filters, rows and paging, all kept in the URL. One to a page. */
export async function List<Page extends PageOf<unknown>>({
  query,
  load,
  search,
  filters = [],
  empty,
  caveat,
  children,
  ...card
}: ListProps<Page>): Promise<ReactNode> {
  const names = [...(search ? ['search'] : []), 'cursor', ...filters.map((filter) => filter.name)]
  const used = pickQuery(query, names)
  const { value: page, problem } = await orBadFilter(load(used))
  const leftOut = page && caveat?.(page)
  return (
    <Card flush {...card}>
      {names.length > 1 && (
        <div className="border-b px-4 py-3 sm:px-5">
          <ListToolbar search={search} filters={filters} />
        </div>
      )}
      {problem !== undefined && (
        <div className="p-4 sm:p-5">
          <BadFilter problem={problem} />
        </div>
      )}
      {leftOut && <div className="p-4 sm:px-5">{leftOut}</div>}
      {page?.data.length === 0 &&
        !leftOut &&
        (Object.keys(used).length === 0 ? empty : <NoMatch site={names.includes('site') ? undefined : query.site} />)}
      {page && page.data.length > 0 && (
        <>
          {children(page.data)}
          <Pager page={page} query={query} />
        </>
      )}
    </Card>
  )
}

/** On a page that is about one site, the site is no filter, and stays. */
function NoMatch({ site }: { site: string | undefined }): ReactNode {
  return (
    <EmptyState
      icon={SearchX}
      title="Nothing matches"
      action={<ButtonLink href={withQuery('', { site })}>Clear filters</ButtonLink>}
    >
      Try other words, or fewer filters.
    </EmptyState>
  )
}
