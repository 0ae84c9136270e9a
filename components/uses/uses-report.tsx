import { Quote } from 'lucide-react'
import type { ReactNode } from 'react'
import { BarList } from '@/components/charts/bar-list'
import { DayChart } from '@/components/charts/day-chart'
import { BadFilter } from '@/components/ui/bad-filter'
import { Card, CardColumns } from '@/components/ui/card'
import { EmptyState } from '@/components/ui/empty-state'
import { formatDate } from '@/components/ui/format'
import { List } from '@/components/ui/list'
import { type Filter, ListToolbar } from '@/components/ui/list-toolbar'
import { orBadFilter, pickQuery, type Query, withQuery } from '@/components/ui/query'
import { USE_KINDS } from '@/lib/catalog/uses/schemas'
import { listUses, summariseUses } from '@/lib/catalog/uses/uses'
import type { Context } from '@/lib/platform/context'
import { KINDS } from './kinds'
import { UsesTable } from './uses-table'

const KIND_FILTER: Filter = {
  name: 'kind',
  label: 'Kind of use',
  all: 'All kinds',
  options: USE_KINDS.map((value) => ({ value, label: KINDS[value].label })),
}

interface UsesReportProps {
  context: Context
  query: Query
  filters: Filter[]
  /** The lab whose dashboard this is. */
  customerId?: string
  emptyHint: string
}

export async function UsesReport({
  context,
  query,
  filters,
  customerId,
  emptyHint,
}: UsesReportProps): Promise<ReactNode> {
  const chosen = pickQuery(query, ['kind', 'post_id', ...filters.map(({ name }) => name)])
  const scope = { ...chosen, ...(customerId && { customer_id: customerId }) }
  const { value: summary, problem } = await orBadFilter(summariseUses(context, scope))
  const postTitle = summary?.top_posts[0]?.title ?? undefined
  const toolbar = (
    <ListToolbar
      filters={[KIND_FILTER, ...filters, { name: 'post_id', label: 'Post', type: 'chip', text: postTitle }]}
    />
  )
  if (!summary) {
    return (
      <>
        {toolbar}
        <BadFilter problem={problem} />
      </>
    )
  }

  const days = `${formatDate(summary.from)} to ${formatDate(summary.to)}`
  const kinds = USE_KINDS.filter((kind) => summary.totals[kind] > 0)
  const isNarrowed = Object.keys(chosen).length > 0
  return (
    <>
      {toolbar}
      {kinds.length > 0 && (
        <CardColumns>
          <Card title="Uses by day" description={`${days}, in UTC.`}>
            <DayChart
              label="Reported uses by day"
              series={kinds.map((key) => ({ key, ...KINDS[key] }))}
              days={summary.days.map(({ day, counts }) => ({ day, values: counts }))}
            />
          </Card>
          <Card title="Top posts" description="By the number of uses.">
            <BarList
              label="Top posts"
              items={summary.top_posts.map(({ post_id, title, content, count }) => ({
                key: `${post_id} ${content}`,
                label: title ?? content,
                value: count,
                href: post_id ? withQuery('', { ...chosen, post_id }) : undefined,
              }))}
            />
          </Card>
        </CardColumns>
      )}
      <List
        title="Reports"
        query={query}
        load={(page) => listUses(context, { ...page, ...scope })}
        search="Search by post, URL, place or id"
        empty={
          <EmptyState icon={Quote} title={`No uses reported for ${days}`}>
            {isNarrowed ? 'Try other days, or fewer filters.' : emptyHint}
          </EmptyState>
        }
      >
        {(uses) => <UsesTable uses={uses} side={customerId ? 'lab' : 'admin'} />}
      </List>
    </>
  )
}
