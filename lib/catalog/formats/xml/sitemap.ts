import { POST_LIMITS } from '../../posts/fields'
import type { Found, OpenFile } from '../open-file'
import { childEntry, pageEntry } from '../values/listing'
import type { WrittenMedia } from '../values/media'
import { resolveLink } from '../values/post'
import { childOf, childrenOf, type Element, textIn, textOf } from './element'
import type { XmlRecord } from './records'

export async function* readSitemap(records: AsyncIterable<XmlRecord>, file: OpenFile): AsyncGenerator<Found> {
  let number = 0
  for await (const { element, notes } of records) {
    if (element.name !== 'url' && element.name !== 'sitemap') continue
    number += 1
    const place = `entry ${number}`
    const url = resolveLink(textIn(element, 'loc') ?? bareAddress(element), element.base)
    const lastmod = textIn(element, 'lastmod')
    if (!url) yield { kind: 'problem', place, message: 'It has no <loc>, so no address.' }
    else if (element.name === 'sitemap') yield childEntry({ place, relation: 'sitemap', url, lastmod }, file)
    else {
      const news = childOf(element, 'news:news')
      const videos = childrenOf(element, 'video:video')
      const written = {
        place,
        url,
        notes,
        title: textIn(news, 'news:title'),
        published_at: textIn(news, 'news:publication_date'),
        modified_at: lastmod,
        language: textIn(childOf(news, 'news:publication'), 'news:language'),
        categories: [
          ...(textIn(news, 'news:keywords')?.split(',', 2 * POST_LIMITS.categories) ?? []),
          ...videos.flatMap((video) => childrenOf(video, 'video:category', 'video:tag').map(textOf)),
        ],
        media: [...videos.flatMap(videoMedia), ...childrenOf(element, 'image:image').map(imageMedia)],
      }
      yield pageEntry(written, file)
    }
  }
}

/** Some generators leave out the <loc> around it. */
function bareAddress({ children }: Element): string | undefined {
  return children.find((child): child is string => typeof child === 'string' && /^\s*https?:/i.test(child))
}

function imageMedia(image: Element): WrittenMedia {
  return { type: 'image', url: textIn(image, 'image:loc'), title: textIn(image, 'image:caption', 'image:title') }
}

function videoMedia(video: Element): WrittenMedia[] {
  const title = textIn(video, 'video:title')
  const url = textIn(video, 'video:content_loc', 'video:player_loc')
  return [
    { type: 'video', url, title, duration_seconds: textIn(video, 'video:duration') },
    { type: 'image', url: textIn(video, 'video:thumbnail_loc'), title },
  ]
}
