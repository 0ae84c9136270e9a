import type { Draft } from '../../posts/draft'
import { type Media, POST_LIMITS } from '../../posts/fields'
import type { Job } from './job'

type Named = Pick<Media, 'type' | 'url'>

/** A recording's, without the query in which podcast hosts count downloads. */
function fileOf({ url }: Named): string {
  return url.replace(/(\.(?:mp[34]|m4[av]|ogg|opus))\?.*/i, '$1')
}

/**
 * Of each type, the media of `better` if it has any. So a page's picture never displaces a podcast's sound. A file that
 * both name keeps what only `other` says of it, such as its transcript.
 */
export function mergeMedia<One extends Named>(better: One[] = [], other: One[] = []): One[] {
  const filled = better.map((one) => ({ ...other.find((known) => fileOf(known) === fileOf(one)), ...one }))
  const lacking = other.filter(({ type }) => !better.some((one) => one.type === type))
  return [...filled, ...lacking].slice(0, POST_LIMITS.media)
}

/** For the drafts that name media of their own, by their address keys. */
export async function loadStoredMedia({ context, site }: Job, drafts: Draft[]): Promise<Map<string, Media[]>> {
  const keys = drafts.filter(({ media }) => media).map(({ address }) => address.addressKey)
  if (keys.length === 0) return new Map()
  const posts = await context.db.post.findMany({
    where: { siteId: site.id, addressKey: { in: keys } },
    select: { addressKey: true, body: { select: { media: true } } },
  })
  return new Map(posts.map(({ addressKey, body }) => [addressKey, (body?.media ?? []) as Media[]]))
}
