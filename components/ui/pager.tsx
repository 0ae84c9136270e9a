import { ChevronLeft, ChevronRight } from 'lucide-react'
import type { ReactNode } from 'react'
import { ButtonLink } from './button'
import { formatNumber } from './format'
import { type Query, withQuery } from './query'

export interface PageOf<Row> {
  data: Row[]
  total: number
  /** More may match than were counted. */
  is_total_capped?: boolean
  next_cursor: string | null
}

/** Cursors only lead forward, so `?back=` carries the last few. Past them, Previous is the first page. */
const REMEMBERED_PAGES = 10

export function Pager({ page, query }: { page: PageOf<unknown>; query: Query }): ReactNode {
  const back = query.back?.split(' ') ?? []
  const ahead = [...back, query.cursor].filter(Boolean).slice(-REMEMBERED_PAGES)
  return (
    <div className="flex min-h-11 items-center gap-2 border-t px-4 py-1.5 sm:px-5">
      <p className="flex-1 text-xs text-muted tabular-nums">
        {page.data.length < page.total && `${formatNumber(page.data.length)} of `}
        {page.is_total_capped && 'at least '}
        {formatNumber(page.total)} {page.total === 1 ? 'result' : 'results'}
      </p>
      {query.cursor && (
        <ButtonLink
          size="sm"
          href={withQuery('', { ...query, cursor: back.at(-1), back: back.slice(0, -1).join(' ') })}
        >
          <ChevronLeft />
          Previous
        </ButtonLink>
      )}
      {page.next_cursor && (
        <ButtonLink size="sm" href={withQuery('', { ...query, cursor: page.next_cursor, back: ahead.join(' ') })}>
          Next
          <ChevronRight />
        </ButtonLink>
      )}
    </div>
  )
}
