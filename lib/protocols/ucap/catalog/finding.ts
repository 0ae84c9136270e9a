import { readAddress, webUrl } from '@/lib/catalog/posts/address'
import type { Shelf, ShelfSite } from '@/lib/catalog/shelf'
import { isWayleaveError } from '@/lib/platform/errors'
import type { Post, Prisma } from '@/lib/platform/generated/client'
import type { Call } from '../calls/call'
import { decoded } from '../calls/target'
import { canSee } from './sight'

const MAX_NAMESAKES = 50
const ON_PLATFORM = /^([\w.-]{1,40}):(.+)$/s

/** Those that the caller may see: by the age of the site, and then by when they came into the catalog. */
async function postsWhere(call: Call, shelf: Shelf, where: Prisma.PostWhereInput): Promise<Post[]> {
  const posts = await call.services.db.post.findMany({
    where: { ...where, isHidden: false, removedAt: null },
    orderBy: [{ siteId: 'asc' }, { createdAt: 'asc' }, { path: 'asc' }, { id: 'asc' }],
    take: MAX_NAMESAKES,
  })
  return posts.filter((post) => canSee(call, shelf, post))
}

/** For `post_…`, `slug:…`, `url:…`, `ghost:…` or another platform's id, or a slug or a URL alone. The first counts. */
export async function postsNamed(call: Call, shelf: Shelf, id: string, site?: ShelfSite): Promise<Post[]> {
  const find = (where: Prisma.PostWhereInput): Promise<Post[]> =>
    postsWhere(call, shelf, { ...where, ...(site && { siteId: site.id }) })
  const url = urlIn(id)
  if (url !== null) return postsAt(call, site ? { ...shelf, sites: [site] } : shelf, url)

  const [, form, value = id] = ON_PLATFORM.exec(id) ?? []
  if (form && form.toLowerCase() !== 'slug') return find({ platform: form.toLowerCase(), externalId: value })
  const byId = !form && id.startsWith('post_') ? await find({ id }) : []
  return byId.length > 0 ? byId : find({ slug: value.toLowerCase() })
}

/** Null if the id is of another form. Agents encode the URL or not, and Next folds the slashes of one that is not. */
export function urlIn(id: string): string | null {
  if (!/^(?:url|https?):/i.test(id)) return null
  const written = id.replace(/^url:/i, '')
  return (/^[^/]*%2f/i.test(written) ? decoded(written) : written).replace(/^(https?):\/+/i, '$1://')
}

/** The host must be the site's, or the one that the post was published under. A path alone may be on any site. */
export async function postsAt(call: Call, shelf: Shelf, written: string): Promise<Post[]> {
  const places = shelf.sites.flatMap((site) => {
    try {
      return { site, address: readAddress(written, site.url) }
    } catch (error) {
      if (isWayleaveError(error)) return []
      throw error
    }
  })
  const OR = places.map(({ site, address }) => ({ siteId: site.id, addressKey: address.addressKey }))
  const posts = await postsWhere(call, shelf, { OR })
  const placeOf = (post: Post): (typeof places)[number] | undefined =>
    places.find(({ site }) => site.id === post.siteId)
  const onOwnHost = posts.filter((post) => {
    const place = placeOf(post)
    return place !== undefined && isHostOf(place.site, place.address.url)
  })
  return onOwnHost.length > 0
    ? onOwnHost
    : posts.filter((post) => hostOf(post.url) === hostOf(placeOf(post)?.address.url))
}

/** The site whose front page it is. */
export function siteAt({ sites }: Shelf, written: string): ShelfSite | undefined {
  const url = webUrl(written, 'none:')
  return url?.pathname === '/' && url.search === '' ? sites.find((site) => isHostOf(site, url.href)) : undefined
}

function isHostOf({ url: home, hosts }: ShelfSite, url: string): boolean {
  return [home, ...hosts.map((host) => `http://${host}`)].some((own) => hostOf(own) === hostOf(url))
}

function hostOf(url = ''): string | undefined {
  return URL.parse(url)?.hostname.replace(/^www\.|\.$/g, '')
}
