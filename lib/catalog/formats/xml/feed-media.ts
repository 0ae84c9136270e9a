import { isPlayable, type WrittenMedia } from '../values/media'
import { resolveLink } from '../values/post'
import { attributeOf, childOf, childrenOf, type Element, textIn } from './element'

/** The easiest to read first. */
const TRANSCRIPT_TYPES = ['text/plain', 'text/vtt', 'application/x-subrip', 'application/srt', 'text/html']

/** From enclosures, Media RSS, and the iTunes and Podcasting 2.0 tags, which RSS and Atom use alike. */
export function mediaOf(item: Element): WrittenMedia[] {
  const groups = [item, ...childrenOf(item, 'media:group')]
  const links = childrenOf(item, 'link', 'atom:link').filter((link) => attributeOf(link, 'rel') === 'enclosure')
  const media = [
    ...[...childrenOf(item, 'enclosure'), ...links].map((enclosure) => fileOf(enclosure)),
    ...groups.flatMap((group) => contentsOf(group, item).map((content) => mediaRss(content, group))),
    ...[...groups.flatMap((group) => childrenOf(group, 'media:thumbnail')), ...childrenOf(item, 'itunes:image')].map(
      (image) => ({ ...fileOf(image), type: 'image' }),
    ),
  ]
  const recording = media.find(isPlayable)
  if (recording) {
    recording.duration_seconds ??= textIn(item, 'itunes:duration')
    recording.transcript_url = transcriptOf(item)
  }
  return media
}

function fileOf(element: Element): WrittenMedia {
  const address = attributeOf(element, 'url') ?? attributeOf(element, 'href')
  return {
    url: resolveLink(address ?? attributeOf(childOf(element, 'media:player'), 'url'), element.base),
    content_type: attributeOf(element, 'type'),
    width: attributeOf(element, 'width'),
    height: attributeOf(element, 'height'),
  }
}

/** A group holds one work in several sizes. */
function contentsOf(group: Element, item: Element): Element[] {
  // WordPress.com lists the author's avatar.
  const contents = childrenOf(group, 'media:content').filter(
    (one) => !attributeOf(one, 'url')?.includes('gravatar.com/'),
  )
  if (group === item) return contents
  return [...contents.filter((one) => attributeOf(one, 'isdefault') === 'true'), ...contents].slice(0, 1)
}

function mediaRss(content: Element, group: Element): WrittenMedia {
  const file = fileOf(content)
  const spoken = [...childrenOf(content, 'media:text'), ...childrenOf(group, 'media:text')]
  // YouTube still says Flash, and newspapers name a picture by its width alone.
  const implied = file.content_type?.includes('flash') ? 'video' : !file.content_type && !isPlayable(file) && 'image'
  return {
    ...file,
    type: attributeOf(content, 'medium') ?? (implied || undefined),
    title: textIn(content, 'media:title', 'media:description') ?? textIn(group, 'media:title'),
    duration_seconds: attributeOf(content, 'duration'),
    transcript: spoken
      .map(({ children }) =>
        children
          .filter((child) => typeof child === 'string')
          .join('')
          .trim(),
      )
      .join('\n'),
  }
}

function transcriptOf(item: Element): string | undefined {
  const all = childrenOf(item, 'podcast:transcript')
  const [best = all[0]] = TRANSCRIPT_TYPES.flatMap((type) => all.filter((one) => attributeOf(one, 'type') === type))
  return resolveLink(attributeOf(best, 'url'), item.base)
}
