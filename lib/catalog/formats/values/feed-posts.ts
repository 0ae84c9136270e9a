import { hash } from 'node:crypto'
import { readAddress } from '../../posts/address'
import { POST_LIMITS } from '../../posts/fields'
import { Lookup } from '../input/lookup'
import { Spool } from '../input/spool'
import type { Found, OpenFile } from '../open-file'
import { bodyOf, type FeedItem } from './feed-item'
import { isPlayable } from './media'
import { checkAddress, fitPost, type WrittenPost } from './post'

/** A shorter id, such as 7, could be in another feed too. */
const MIN_ID_LENGTH = 16
const SHARED = '*'

/** Posts from a feed's items. Those that may share a link wait for the end, so that each keeps one address for good. */
export async function* feedPosts(items: AsyncIterable<FeedItem | Found>, file: OpenFile): AsyncGenerator<Found> {
  const waiting = new Spool<FeedItem>()
  // Which item has each link and each id, unless several do.
  const owners = new Lookup(file, 'episodes')
  const urlsById = new Lookup(file, 'items')
  const claim = (key: string | undefined, owner: string): void =>
    owners.set(key, (owners.get(key) ?? owner) === owner ? owner : SHARED)
  const postOf = (item: FeedItem): Found => {
    // Some feeds give every item the same id, which would move one post from address to address.
    const isIdTaken = (urlsById.get(item.id) ?? item.url) !== item.url
    if (!isIdTaken) urlsById.set(item.id, item.url)
    return fitPost({ ...item, ...idOf(isIdTaken ? {} : item), ...bodyOf(item) }, file)
  }
  try {
    for await (const item of items) {
      if ('kind' in item) yield item
      else if (!item.media.some(isPlayable) && !item.url?.includes('#')) yield postOf(item)
      else {
        claim(keyOf(item.url, file), digest(`${item.id} ${partOf(item)}`))
        claim(item.id && `id ${item.id}`, digest(partOf(item)))
        await waiting.add(item)
      }
    }
    for await (const item of waiting.items()) {
      const { id, url, isMadeUp } = identify(item, owners, file)
      const entry = postOf({ ...item, id, url })
      // No page has more of it.
      yield isMadeUp && entry.kind === 'post' ? { ...entry, body: 'whole' } : entry
    }
  } finally {
    await waiting.close()
  }
}

/** Neither its id nor its address may change when the feed grows, or give away where the recording is. */
function identify(
  item: FeedItem,
  owners: Lookup,
  file: OpenFile,
): Pick<FeedItem, 'id' | 'url'> & { isMadeUp: boolean } {
  const { id: given = '', homeUrl } = item
  const isSound = given.length >= MIN_ID_LENGTH && owners.get(`id ${given}`) !== SHARED
  const id = isSound && !isRecording(given, item) ? given : digest(isSound ? given : `${item.url} ${partOf(item)}`)
  const link = item.url && !isRecording(item.url, item) ? item.url : undefined
  const key = keyOf(link, file)
  const isOwn = key && owners.get(key) !== SHARED && key !== keyOf(homeUrl, file) && key !== keyOf('/', file)
  const page = checkAddress(link ?? homeUrl ?? '/', file)
  if (isOwn || !('url' in page)) return { id, url: link, isMadeUp: false }
  const mark = `${item.media.some(isPlayable) ? 'episode' : 'entry'}=${digest(id).slice(0, 12)}`
  return { id, url: `${page.url}${page.url.includes('?') ? '&' : '?'}${mark}`, isMadeUp: true }
}

function digest(text: string): string {
  return hash('sha256', text, 'hex').slice(0, 32)
}

function keyOf(link: string | undefined, file: OpenFile): string | undefined {
  const address = checkAddress(link, file)
  return 'url' in address ? readAddress(address.url, file.siteUrl).addressKey : undefined
}

/** What sets it apart from others with its link: its recording, without a query that only counts, or its fragment. */
function partOf({ media, url = '' }: FeedItem): string {
  const recording = media.find(isPlayable)?.url
  const file = recording?.split('?')[0]
  return (file && isPlayable({ url: file }) ? file : recording) ?? url
}

function isRecording(url: string, { media }: FeedItem): boolean {
  return isPlayable({ url }) || media.some((one) => isPlayable(one) && one.content_type && one.url === url)
}

/** As the platform's own export has it, so that a feed and an export name a post alike. */
function idOf({ id = '', platform }: Partial<FeedItem>): Pick<WrittenPost, 'platform' | 'external_id'> {
  const number = /\/\?(?:post_type=[\w-]+&)?(?:p|page_id)=(\d+)$/.exec(id)?.[1]
  if (number) return { platform: 'wordpress', external_id: number }
  const isKept = id.length >= MIN_ID_LENGTH && id.length <= POST_LIMITS.externalId
  return isKept ? { platform, external_id: id } : { platform: undefined }
}
