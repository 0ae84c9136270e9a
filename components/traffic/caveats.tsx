import type { ReactNode } from 'react'
import { ButtonLink } from '@/components/ui/button'
import { Callout } from '@/components/ui/callout'
import { formatTime } from '@/components/ui/format'
import type { Filter } from '@/components/ui/list-toolbar'
import { type Query, withQuery } from '@/components/ui/query'
import { LEADERS_A_DAY } from '@/lib/ledger/path-leaders'
import type { PathRanking } from '@/lib/ledger/path-traffic'
import type { RequestList } from '@/lib/ledger/requests'

export const THOROUGH_CHIP: Filter = { name: 'thorough', label: 'Thorough', type: 'chip', text: 'takes longer' }

function ThoroughLink({ query, children }: { query: Partial<Query>; children: string }): ReactNode {
  return (
    <ButtonLink size="sm" prefetch={false} href={withQuery('', { ...query, thorough: 'true' })}>
      {children}
    </ButtonLink>
  )
}

export function pathsCaveat({ is_partial }: PathRanking, query: Query): ReactNode {
  if (!is_partial) return null
  const fromTheTop = { ...query, cursor: undefined, back: undefined }
  return (
    <Callout action={<ThoroughLink query={fromTheTop}>Count every path</ThoroughLink>}>
      A busy day counts only each site’s {LEADERS_A_DAY} busiest paths here. Others are missing, and counts can be too
      low.
    </Callout>
  )
}

export function requestsCaveat({ data, searched_to, next_cursor }: RequestList, query: Query): ReactNode {
  if (!searched_to || !next_cursor) return null
  // A quick page is done again, so that its few rows come together with the older ones.
  const further = query.thorough ? { ...query, cursor: next_cursor } : query
  return (
    <Callout
      title={`${data.length === 0 ? 'Nothing' : 'Nothing else'} matches back to ${formatTime(searched_to, 'second')}`}
      action={<ThoroughLink query={further}>Search further back</ThoroughLink>}
    >
      Older requests have not been searched yet. Dates or a license narrow a search, and the export covers all the days.
    </Callout>
  )
}
