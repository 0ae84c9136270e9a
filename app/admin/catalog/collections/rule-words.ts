import { formatDate } from '@/components/ui/format'
import type { Rule } from '@/lib/catalog/collections/schemas'

/** Null for an empty rule. */
export function ruleInWords({ sites, paths, categories, from, to }: Rule): string | null {
  const parts = [
    sites.length > 0 && `on ${sites.join(' or ')}`,
    paths.length > 0 && `under ${paths.join(' or ')}`,
    categories.length > 0 && `in ${categories.join(' or ')}`,
    (from ?? to) &&
      ['published', from && `from ${formatDate(from)}`, to && `up to ${formatDate(to)}`].filter(Boolean).join(' '),
  ].filter(Boolean)
  return parts.length > 0 ? `Posts ${parts.join(', ')}` : null
}
