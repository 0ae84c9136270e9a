import type { Series } from '@/components/charts/stacked-bars'
import type { UseKind } from '@/lib/catalog/uses/schemas'

export const KINDS: Record<UseKind, Omit<Series, 'key'>> = {
  citation: { label: 'Citation', colour: 'green' },
  grounding: { label: 'Grounding', colour: 'blue' },
  display: { label: 'Display', colour: 'amber' },
  indexing: { label: 'Indexing', colour: 'plum' },
  training: { label: 'Training', colour: 'red' },
  other: { label: 'Other', colour: 'stone' },
}
