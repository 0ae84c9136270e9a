import { countWords } from '@/lib/renditions/words'
import { POST_LIMITS } from '../../posts/fields'
import { isPlayable, type WrittenMedia } from './media'
import type { WrittenPost } from './post'
import { hasSubstance, oneLine, textOfHtml } from './text'

/** Markup or plain text. */
export interface Passage {
  html?: string | undefined
  text?: string | undefined
}

/** What RSS, Atom and JSON Feed all say of an item. */
export interface FeedItem extends Omit<WrittenPost, 'html' | 'text' | 'excerpt' | 'external_id' | 'isSummary'> {
  id: string | undefined
  content: Passage
  summary: Passage
  media: WrittenMedia[]
  /** The feed's own page. */
  homeUrl?: string | undefined
}

/** A description of this length is taken for the article. */
const ARTICLE_WORDS = 150
const JUDGED_CHARACTERS = 20_000
const READ_ON =
  /(?:\[(?:…|\.\.\.)\]|(?:Read (?:[Mm]ore|the (?:rest|full \w+))|Continue [Rr]eading|Weiterlesen|Lire la suite|Leer más)(?: on [^.]{1,60}| [“"][^”"]{1,120}[”"])?)[\s.…»→›>]{0,6}$/

/** Only its end, if it is long. */
function plainOf({ html, text = '' }: Passage): string {
  return html ? textOfHtml(html.slice(-JUDGED_CHARACTERS)) : oneLine(text.slice(-JUDGED_CHARACTERS))
}

/** A feed does not say whether it has the whole text, so the text is judged. */
export function bodyOf({
  content,
  summary,
  media,
}: FeedItem): Pick<WrittenPost, 'html' | 'text' | 'excerpt' | 'isSummary'> {
  const hasContent = Boolean(content.html ? hasSubstance(content.html) : content.text?.trim())
  const body = hasContent ? content : summary
  const abstract = plainOf(summary)
  const text = hasContent ? plainOf(content) : abstract
  const isLong = ({ html, text }: Passage): boolean => (html ?? text ?? '').length > JUDGED_CHARACTERS
  const isShort = !isLong(body) && text.length < 20 * ARTICLE_WORDS && countWords(text) < ARTICLE_WORDS
  const end = text.slice(-200)
  const isOpening = READ_ON.test(end) || (isShort && (text === abstract || /(?:…|\.\.\.)$/.test(end)))
  // An episode's notes are all the text that it has.
  const isSummary = isOpening && !media.some(isPlayable)
  const isAbstract = !isLong(summary) && abstract.length <= POST_LIMITS.excerpt && (hasContent || isSummary)
  return { ...body, excerpt: isAbstract ? abstract : undefined, isSummary }
}
