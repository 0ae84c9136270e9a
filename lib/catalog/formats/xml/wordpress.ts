import type { SkipReason } from '../entry'
import { Lookup } from '../input/lookup'
import { Spool } from '../input/spool'
import type { Found, OpenFile } from '../open-file'
import { readDate } from '../values/dates'
import { mediaInHtml, type WrittenMedia } from '../values/media'
import { fitPost, type WrittenPost } from '../values/post'
import { placeOf, textOfHtml, textOfTitle } from '../values/text'
import { attributeOf, childOf, childrenOf, type Element, htmlOf, textIn, textOf } from './element'
import type { XmlRecord } from './records'
import { renderWordPress } from './wordpress-html'

/** WordPress and its common plugins keep much as posts that is not writing. */
const NOT_WRITING =
  /^(?:attachment|revision|nav_menu_item|custom_css|customize_changeset|oembed_cache|user_request|feedback|product_variation|scheduled-action|(?:wp|acf|wpcf7|wpforms|elementor|et|shop|flamingo|jp|amp)[_-].*|wpforms)$/
/** Taxonomies that say nothing of the subject. */
const NOT_SUBJECTS =
  /^(?:author|language|post_translations|post_format|nav_menu|product_type|product_visibility|wp_.*)$/
const SKIPS = new Map<string, SkipReason>([
  ['private', 'private'],
  ['future', 'scheduled'],
  ['trash', 'trashed'],
])

interface Waiting {
  post: WrittenPost
  imageId: string | undefined
}

/** A post whose featured image comes later in the file waits for it, and those after it keep their turn. */
export async function* readWordPress(records: AsyncIterable<XmlRecord>, file: OpenFile): AsyncGenerator<Found> {
  const [authors, images] = [new Lookup(file, 'authors'), new Lookup(file, 'attachments')]
  const waiting = new Spool<Waiting>()
  const finish = ({ post, imageId }: Waiting): Found => {
    const [url, title] = images.get(imageId)?.split('\n') ?? []
    return fitPost({ ...post, media: [{ type: 'image', url, title }, ...(post.media ?? [])] }, file)
  }
  let language: string | undefined
  let number = 0
  try {
    for await (const { element, notes } of records) {
      if (element.name === 'language') language = textOf(element)
      if (element.name === 'wp:author' || element.name === 'wp:wp_author') {
        authors.set(textIn(element, 'wp:author_login'), displayNameOf(element))
      }
      if (element.name !== 'item') continue
      number += 1
      const [type = 'post', url] = [textIn(element, 'wp:post_type'), textIn(element, 'wp:attachment_url')]
      if (url) images.set(textIn(element, 'wp:post_id'), `${url}\n${metaOf(element, '_wp_attachment_image_alt') ?? ''}`)
      if (NOT_WRITING.test(type) || textIn(element, 'wp:status') === 'auto-draft') continue

      const post = postOf(element, number, authors)
      // Its status or password may be in the part that was lost.
      if (notes.length > 0 && !(textIn(element, 'wp:status') && childOf(element, 'wp:post_password'))) {
        yield {
          kind: 'problem',
          place: post.place,
          message: `${notes.join(' ')} It cannot be told whether it is public.`,
        }
        continue
      }
      const imageId = post.skip ? undefined : metaOf(element, '_thumbnail_id')
      const item = { post: { ...post, language: post.language ?? language, notes }, imageId }
      if (waiting.isEmpty && (!imageId || images.get(imageId))) yield finish(item)
      else await waiting.add(item)
    }
    for await (const item of waiting.items()) yield finish(item)
  } finally {
    await waiting.close()
  }
}

function displayNameOf(author: Element): string | undefined {
  const names = [textIn(author, 'wp:author_first_name'), textIn(author, 'wp:author_last_name')]
  return textIn(author, 'wp:author_display_name') ?? (names.join(' ').trim() || undefined)
}

function metaOf(item: Element, key: string): string | undefined {
  const meta = childrenOf(item, 'wp:postmeta').find((one) => textIn(one, 'wp:meta_key') === key)
  return textIn(meta, 'wp:meta_value')
}

function skipOf(item: Element, url: string | undefined): SkipReason | undefined {
  const status = textIn(item, 'wp:status')?.toLowerCase() ?? 'publish'
  if (!/^publish(?:ed)?$/.test(status)) return SKIPS.get(status) ?? 'draft'
  if (textIn(item, 'wp:post_password')) return 'password'
  // WordPress gives such an address to the types that have no pages, such as a form's answers.
  return /\?post_type=[\w-]+&(?:#038;)?p=\d+$/.test(url ?? '') ? 'private' : undefined
}

/** The first that is set. WordPress writes zeros for none, and a local time does not name its zone. */
function dateIn(item: Element, ...names: string[]): string | undefined {
  return names.map((name) => textIn(item, name)).find((written) => written && readDate(written).kind !== 'none')
}

function postOf(item: Element, number: number, authors: Lookup): WrittenPost {
  const title = textOfTitle(textIn(item, 'title') ?? '')
  const url = textIn(item, 'link', 'guid')
  const known = {
    place: placeOf('item', number, title),
    url,
    title,
    published_at: dateIn(item, 'wp:post_date_gmt', 'pubdate', 'wp:post_date'),
    platform: 'wordpress',
    external_id: textIn(item, 'wp:post_id'),
  }
  const skip = skipOf(item, url)
  if (skip) return { ...known, skip }

  const terms = childrenOf(item, 'category')
  const termsOf = (domain: string): Element[] => terms.filter((term) => attributeOf(term, 'domain') === domain)
  const logins = termsOf('author').length > 0 ? termsOf('author') : childrenOf(item, 'dc:creator')
  const html = renderWordPress(htmlOf(childOf(item, 'content:encoded')) ?? '')
  return {
    ...known,
    slug: decodedSlug(textIn(item, 'wp:post_name')),
    authors: logins.map(textOf).map((login) => textOfTitle(authors.get(login) ?? login ?? '')),
    modified_at: dateIn(item, 'wp:post_modified_gmt', 'wp:post_modified'),
    language: attributeOf(termsOf('language')[0], 'nicename'),
    categories: terms
      .filter((term) => !NOT_SUBJECTS.test(attributeOf(term, 'domain') ?? ''))
      .map((term) => textOfTitle(textOf(term) ?? '')),
    excerpt: textOfHtml(textIn(item, 'excerpt:encoded') ?? ''),
    html,
    media: [enclosureOf(item), ...mediaInHtml(html)],
  }
}

function decodedSlug(slug: string | undefined): string | undefined {
  try {
    return slug && decodeURIComponent(slug)
  } catch {
    return slug
  }
}

/** Its lines are the address, the size and the type. Podcast plugins add a serialised duration. */
function enclosureOf(item: Element): WrittenMedia {
  const [url, , type, extra = ''] = metaOf(item, 'enclosure')?.split('\n') ?? []
  return { url, content_type: type, duration_seconds: /"duration";s:\d+:"([\d:]+)"/.exec(extra)?.[1] }
}
