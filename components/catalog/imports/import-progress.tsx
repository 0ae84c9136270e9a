import type { ReactNode } from 'react'
import { ProgressBar } from '@/components/replay/progress-bar'
import { AutoRefresh } from '@/components/ui/auto-refresh'
import { Card } from '@/components/ui/card'
import { formatBytes, formatNumber } from '@/components/ui/format'
import { Stat, Stats } from '@/components/ui/stat'
import type { ImportView } from '@/lib/catalog/imports/schemas'

function stepOf({ status, format, progress }: ImportView): { label: string; bytes: number; totalBytes: number } {
  if (progress.step === 'file') {
    const doing =
      format === 'folder' ? 'Listing the folder' : progress.bytes > 0 ? 'Reading the file' : 'Fetching the file'
    const label = status === 'queued' ? 'Waiting for the worker' : doing
    return { label, bytes: progress.read_bytes, totalBytes: progress.bytes }
  }
  const { done, found } = progress[progress.step]
  const label = `Fetching ${progress.step}: ${formatNumber(done)} of ${formatNumber(found)}`
  return { label, bytes: done, totalBytes: found }
}

export function ImportProgress({ run }: { run: ImportView }): ReactNode {
  return (
    <Card title="Progress" actions={<AutoRefresh everySeconds={1} />}>
      {run.status === 'uploading' ? (
        <p>{formatBytes(run.progress.bytes)} has arrived. An upload that stalls for an hour is given up.</p>
      ) : (
        <>
          <ProgressBar {...stepOf(run)} />
          <p className="text-muted">You can leave this page. Posts appear in the catalog as they are read.</p>
        </>
      )}
    </Card>
  )
}

export function ImportCounts({ counts }: Pick<ImportView, 'counts'>): ReactNode {
  return (
    <Stats>
      <Stat label="Created" value={formatNumber(counts.created)} />
      <Stat label="Updated" value={formatNumber(counts.updated)} />
      <Stat label="Unchanged" value={formatNumber(counts.unchanged)} />
      <Stat label="Removed" value={formatNumber(counts.removed)} />
      <Stat label="Skipped" value={formatNumber(counts.skipped)} />
      <Stat label="Failed" value={formatNumber(counts.failed)} />
    </Stats>
  )
}
