import { formatCount } from '@/components/ui/format'
import type { DeliveryTerms } from '@/lib/licensing/delivery-terms'

/** Only what differs from whole, unmarked pages that count once delivered. */
export function describeDelivery(delivery: DeliveryTerms): string[] {
  const { excerpt_paths, excerpt_words } = delivery
  const paths = excerpt_paths.includes('*') ? 'other pages' : excerpt_paths.join(', ')
  return [
    excerpt_paths.length > 0 && `Excerpts of up to ${formatCount(excerpt_words, 'word')} from ${paths}`,
    delivery.bulk && 'Bulk delivery of the catalog, with each post counted as one request',
    delivery.watermark && 'Markdown and text carry a watermark that names the license',
    delivery.ask_first && 'Each request must accept its price',
    delivery.counted_on === 'admission' && 'A request may count once it is let in, whatever the site answers',
  ].filter((line) => line !== false)
}
