import type { Services } from '@/lib/platform/context'
import { fieldError } from '@/lib/platform/errors'
import { addressOrNull, siteOfUrl } from '../places'
import { loadShelf } from '../shelf'

const POST_ID = /^post_\w+$/
const MAX_NAMED = 5

/** The ids of the posts that the publisher names by id, URL or path. Throws unless each names exactly one. */
export async function findPicks(services: Services, names: readonly string[]): Promise<string[]> {
  const { sites } = await loadShelf(services)
  const addresses = names.map((name) => (POST_ID.test(name) ? null : addressOrNull(name)))
  const atAddresses = {
    siteId: { in: sites.map(({ id }) => id) },
    addressKey: { in: addresses.flatMap((address) => address?.addressKey ?? []) },
  }
  const posts = await services.db.post.findMany({
    where: { removedAt: null, OR: [{ id: { in: names.filter((name) => POST_ID.test(name)) } }, atAddresses] },
    select: { id: true, siteId: true, addressKey: true },
  })
  const found = names.map((name, row) => {
    const address = addresses[row]
    if (!address) return posts.filter(({ id }) => id === name)
    const site = siteOfUrl(sites, address.url)
    return posts.filter((post) => post.addressKey === address.addressKey && (!site || post.siteId === site.id))
  })

  const listOf = (faulty: string[]): string =>
    faulty
      .slice(0, MAX_NAMED)
      .map((name) => `“${name.slice(0, 200)}”`)
      .join(', ') + (faulty.length > MAX_NAMED ? ` and ${faulty.length - MAX_NAMED} more` : '')
  const missing = names.filter((_, row) => found[row]?.length === 0)
  if (missing.length > 0) throw fieldError('posts', `The catalog has no post ${listOf(missing)}.`)
  const unclear = names.filter((_, row) => found[row]?.length !== 1)
  if (unclear.length > 0) throw fieldError('posts', `More than one site has ${listOf(unclear)}. Give the whole URL.`)
  return [...new Set(found.flat().map(({ id }) => id))]
}
