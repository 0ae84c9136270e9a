import { isWayleaveError } from '@/lib/platform/errors'
import type { Entry } from '../../formats/entry'
import { readAddress } from '../../posts/address'
import { isFromAnotherBlog } from '../../posts/namesakes'
import { shown } from './batch'
import type { Job } from './job'

/** Null if no post can have that address. */
export function addressKeyOf(url: string | undefined, siteUrl: string): string | null {
  try {
    return url ? readAddress(url, siteUrl).addressKey : null
  } catch (error) {
    if (isWayleaveError(error)) return null
    throw error
  }
}

/** The id of the stored post, for each entry that has since become a draft, private or the like. */
export async function findWithdrawn(
  { context, site }: Job,
  group: Entry[],
  publishedKeys: ReadonlySet<string | null>,
): Promise<Map<Entry, string>> {
  const withdrawn = group
    .filter((entry) => entry.kind === 'skipped')
    .filter(({ reason }) => reason !== 'empty')
    .map((entry) => ({
      entry,
      key: addressKeyOf(entry.url, site.url),
      id: entry.externalId && shown(entry.externalId, 500),
    }))
  if (withdrawn.length === 0) return new Map()

  const posts = await context.db.post.findMany({
    where: {
      removedAt: null,
      OR: [
        { siteId: site.id, addressKey: { in: withdrawn.flatMap(({ key }) => key ?? []) } },
        { siteId: site.id, externalId: { in: withdrawn.flatMap(({ id }) => id ?? []) } },
      ],
    },
    select: { id: true, addressKey: true, platform: true, externalId: true, title: true, publishedAt: true },
  })
  const pairs = withdrawn.flatMap(({ entry, key, id }): [Entry, string][] => {
    const post = posts.find((stored) => {
      const { addressKey, platform, externalId } = stored
      // A new draft may have the address of an article that stays published.
      const isKnownById = id && externalId && platform === (entry.platform ?? null)
      if (!isKnownById) return addressKey === key && !publishedKeys.has(key)
      return externalId === id && (addressKey === key || !isFromAnotherBlog(stored, entry.title, entry.publishedAt))
    })
    return post ? [[entry, post.id]] : []
  })
  return new Map(pairs)
}
