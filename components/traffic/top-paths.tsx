import type { ReactNode } from 'react'
import { BarList } from '@/components/charts/bar-list'
import { EmptyState } from '@/components/ui/empty-state'
import { formatNumber } from '@/components/ui/format'
import type { Filtered } from '@/components/ui/query'
import { LEADERS_A_DAY } from '@/lib/ledger/path-leaders'
import type { PathRanking } from '@/lib/ledger/path-traffic'

/** Ranking a vast number of paths can run out of time. That costs this list, and not the page around it. */
export function TopPaths({ ranking }: { ranking: Filtered<PathRanking> }): ReactNode {
  if (!ranking.value) return <p className="text-muted">{ranking.problem}</p>
  const paths = ranking.value.data
  if (paths.length === 0)
    return <EmptyState title="No paths yet">The pages asked for most will be ranked here.</EmptyState>
  const hasManySites = new Set(paths.map(({ site }) => site)).size > 1
  return (
    <>
      <BarList
        label="Top paths"
        items={paths.map(({ site, path, requests, refused }) => ({
          key: `${site} ${path}`,
          label: path,
          note: [hasManySites && site, refused > 0 && `${formatNumber(refused)} refused`].filter(Boolean).join(' · '),
          value: requests,
        }))}
      />
      {ranking.value.is_partial && (
        <p className="mt-3 text-xs text-muted">
          From each day’s {LEADERS_A_DAY} busiest paths, so counts can be too low.
        </p>
      )}
    </>
  )
}
