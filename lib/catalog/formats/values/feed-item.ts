import { hash } from 'node:crypto'
import { countWords } from '@/lib/renditions/words'
import { readAddress } from '../../posts/address'
import { POST_LIMITS } from '../../posts/fields'
import { Lookup } from '../input/lookup'
import { Spool } from '../input/spool'
import type { Found, OpenFile } from '../open-file'
import { isPlayable, type WrittenMedia } from './media'
import { checkAddress, fitPost, type WrittenPost } from './post'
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
  homeUrl: string | undefined
}

/** A description of this length is taken for the article. */
const ARTICLE_WORDS = 150
const JUDGED_CHARACTERS = 20_000
const READ_ON =
  /(?:\[(?:…|\.\.\.)\]|(?:Read (?:[Mm]ore|the (?:rest|full \w+))|Continue [Rr]eading|Weiterlesen|Lire la suite|Leer más)(?: on [^.]{1,60}| [“"][^”"]{1,120}[”"])?)[\s.…»→›>]{0,6}$/
const SHARED = '*'

/** Posts from a feed's items. Those that may share a link wait for the end, so that each keeps one address for good. */
export async function* feedPosts(items: AsyncIterable<FeedItem | Found>, file: OpenFile): AsyncGenerator<Found> {
  const waiting = new Spool<FeedItem>()
  const [owners, urlsById] = [new Lookup(file, 'episodes'), new Lookup(file, 'items')]
  const postOf = (item: FeedItem, url: string | undefined): Found => {
    // Some feeds give every item the same id, which would move one post from address to address.
    const isIdTaken = (urlsById.get(item.id) ?? url) !== url
    if (!isIdTaken) urlsById.set(item.id, url)
    return fitPost({ ...item, ...(!isIdTaken && idOf(item)), ...bodyOf(item), url }, file)
  }
  try {
    for await (const item of items) {
      if ('kind' in item) yield item
      else if (!item.media.some(isPlayable) && !item.url?.includes('#')) yield postOf(item, item.url)
      else {
        const [key, name] = [keyOf(item.url, file), nameOf(item)]
        owners.set(key, (owners.get(key) ?? name) === name ? name : SHARED)
        await waiting.add(item)
      }
    }
    for await (const item of waiting.items()) {
      const isEpisode = item.media.some(isPlayable)
      const link = item.url && !isMediaFile(item.url, item) ? item.url : undefined
      const key = keyOf(link, file)
      const isOwn = key && owners.get(key) !== SHARED && key !== keyOf(item.homeUrl, file) && key !== keyOf('/', file)
      const page = checkAddress(link ?? item.homeUrl ?? '/', file)
      if (isOwn || !('url' in page)) yield postOf(item, link)
      else {
        const mark = `${page.url.includes('?') ? '&' : '?'}${isEpisode ? 'episode' : 'entry'}=${nameOf(item)}`
        const entry = postOf(item, page.url + mark)
        // No page has more of it.
        yield entry.kind === 'post' ? { ...entry, body: 'whole' } : entry
      }
    }
  } finally {
    await waiting.close()
  }
}

function keyOf(link: string | undefined, file: OpenFile): string | undefined {
  const address = checkAddress(link, file)
  return 'url' in address ? readAddress(address.url, file.siteUrl).addressKey : undefined
}

/** It must not change when the feed grows, nor give away where the recording is. */
function nameOf({ id, media, url }: FeedItem): string {
  return hash('sha256', id ?? media.find(isPlayable)?.url?.split('?')[0] ?? url ?? '', 'hex').slice(0, 12)
}

function isMediaFile(url: string, { media }: FeedItem): boolean {
  return isPlayable({ url }) || media.some((one) => isPlayable(one) && one.content_type && one.url === url)
}

/** An id moves a post to a new address, so one that another feed could also use, such as 7, is not kept. */
function idOf(item: FeedItem): Pick<WrittenPost, 'platform' | 'external_id'> {
  const { id = '', platform } = item
  const number = /\/\?(?:post_type=[\w-]+&)?(?:p|page_id)=(\d+)$/.exec(id)?.[1]
  if (number) return { platform: 'wordpress', external_id: number }
  if (id.length < 16 || id.length > POST_LIMITS.externalId) return { platform: undefined }
  return { platform, external_id: isMediaFile(id, item) ? nameOf(item) : id }
}

function plainOf({ html, text }: Passage): string {
  return html ? textOfHtml(html) : oneLine(text ?? '')
}

function bodyOf({ content, summary, media }: FeedItem): Pick<WrittenPost, 'html' | 'text' | 'excerpt' | 'isSummary'> {
  const hasContent = Boolean(content.html ? hasSubstance(content.html) : content.text?.trim())
  const body = hasContent ? content : summary
  const abstract = plainOf(summary)
  const text = hasContent ? plainOf({ html: content.html?.slice(-JUDGED_CHARACTERS), text: content.text }) : abstract
  const isShort = text.length < 20 * ARTICLE_WORDS && countWords(text) < ARTICLE_WORDS
  const end = text.slice(-200)
  const isOpening = READ_ON.test(end) || (isShort && (text === abstract || /(?:…|\.\.\.)$/.test(end)))
  // An episode's notes are all the text that it has.
  const isSummary = isOpening && !media.some(isPlayable)
  const isAbstract = abstract.length <= POST_LIMITS.excerpt && (hasContent || isSummary)
  return { ...body, excerpt: isAbstract ? abstract : undefined, isSummary }
}
