import type { DeliveryTerms } from '@/lib/licensing/delivery-terms'
import type { PostBody } from '@/lib/platform/generated/client'
import { insertMark } from '@/lib/renditions/watermark/mark'
import { findMarkPlaces } from '@/lib/renditions/watermark/places'
import { countWords } from '@/lib/renditions/words'
import type { Media } from './fields'
import { bodyOfText } from './html'
import { openingOf } from './previews'

/** How one license gets one post. */
export interface Copying {
  delivery: DeliveryTerms
  isExcerpt: boolean
  /** The license's, from `marksUnder`. */
  mark: string
}

export interface Copy {
  html: string
  text: string
  media: Media[]
  isExcerpt: boolean
  wordCount: number
}

/** A post that only names a page has nothing to deliver, and nothing to bill. */
export function hasContent(body: Pick<PostBody, 'html' | 'media'> | null): body is PostBody {
  return body !== null && (body.html !== '' || (body.media as Media[]).length > 0)
}

/** On the same terms as at the gate: an excerpt where the license has no more, and a watermark in plain text. */
export function copyOf(body: Pick<PostBody, 'html' | 'text' | 'media'>, { delivery, isExcerpt, mark }: Copying): Copy {
  const marked = (text: string): string =>
    delivery.watermark ? insertMark(Buffer.from(text), findMarkPlaces(text, false), mark).toString() : text
  const { html, text } = isExcerpt ? bodyOfText(`${openingOf(body.text, delivery.excerpt_words)}…`) : body
  const media = (body.media as Media[])
    .filter(({ type }) => !isExcerpt || type === 'image')
    .map((one) => (one.transcript ? { ...one, transcript: marked(one.transcript) } : one))
  return { html, text: marked(text), media, isExcerpt, wordCount: countWords(text) }
}
