import { formatCount } from '@/components/ui/format'
import type { Filter } from '@/components/ui/list-toolbar'
import { optionsOf } from '@/components/ui/select'
import type { MediaType } from '@/lib/catalog/posts/fields'
import type { ShownPost } from '@/lib/catalog/posts/views'
import type { Facets } from '@/lib/catalog/search/facets'
import { describePrice, type Price } from '@/lib/pricing/price'

export const MEDIA_LABELS: Record<MediaType, string> = { text: 'Text', image: 'Images', video: 'Video', audio: 'Audio' }

const LANGUAGES = new Intl.DisplayNames('en', { type: 'language' })

export function languageName(tag: string): string {
  try {
    return LANGUAGES.of(tag) ?? tag
  } catch {
    // A tag with an extension, such as en-x-private.
    return tag
  }
}

/** Such as `820 words, audio`. Empty for a post that only names a page. */
export function contentText({ word_count, media_types }: ShownPost): string {
  const parts = media_types.map((type) =>
    type === 'text' && word_count > 0 ? formatCount(word_count, 'word') : MEDIA_LABELS[type].toLowerCase(),
  )
  return parts.join(', ').replace(/^./, (letter) => letter.toUpperCase())
}

export function postPriceText(price: Price): string {
  return describePrice(price).join(' + ') || 'No charge'
}

/** A menu with nothing to choose between is left out, but a link may still set its filter. */
export function menuOrChip(menu: Extract<Filter, { options: unknown }>): Filter {
  return menu.options.length > 1 ? menu : { name: menu.name, label: menu.label, type: 'chip' }
}

export function facetFilters({ categories, languages }: Facets): Filter[] {
  const categoryOptions = categories.map((value) => ({ value, label: value }))
  const languageOptions = languages.map((value) => ({ value, label: languageName(value) }))
  return [
    menuOrChip({ name: 'category', label: 'Category', all: 'All categories', options: categoryOptions }),
    menuOrChip({ name: 'language', label: 'Language', all: 'All languages', options: languageOptions }),
    { name: 'medium', label: 'Medium', all: 'All media', options: optionsOf(MEDIA_LABELS) },
  ]
}
