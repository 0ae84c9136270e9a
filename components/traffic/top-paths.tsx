import type { ReactNode } from 'react'
import { BarList } from '@/components/charts/bar-list'
import { EmptyState } from '@/components/ui/empty-state'
import { formatNumber } from '@/components/ui/format'
import type { PathTrafficView } from '@/lib/ledger/traffic'

export function TopPaths({ paths }: { paths: PathTrafficView[] }): ReactNode {
  if (paths.length === 0)
    return <EmptyState title="No paths yet">The pages asked for most will be ranked here.</EmptyState>
  const hasManySites = new Set(paths.map(({ site }) => site)).size > 1
  return (
    <BarList
      label="Top paths"
      items={paths.map(({ site, path, requests, refused }) => ({
        key: `${site} ${path}`,
        label: path,
        note: [hasManySites && site, refused > 0 && `${formatNumber(refused)} refused`].filter(Boolean).join(' · '),
        value: requests,
      }))}
    />
  )
}
