import { searchPosts } from '@/lib/catalog/search/search'
import { loadShelf, plansFor, type Shelf, type ShelfSite } from '@/lib/catalog/shelf'
import type { Post } from '@/lib/platform/generated/client'
import { parseInput } from '@/lib/platform/input'
import type { Call } from '../calls/call'
import { siteNamed } from '../publisher-id'
import { type TierPrice, tierPriceOf } from '../subscriptions/tier'
import { postsNamed, siteAt, urlIn } from './finding'
import { lookUpInput } from './inputs'
import {
  type Message,
  namesakeNotes,
  type PostView,
  type PublicationName,
  postView,
  publicationName,
} from './post-views'
import { currencyNotes, loadPublications, type PublicationView } from './publications'
import { isSeenBy } from './sight'

const RECENT_POSTS = 10
const MAX_QUOTED_LENGTH = 200

type FoundPost = Omit<PostView, 'min_tier'> & { min_tier: { id: string; name: string; price: TierPrice } | null }

export type Item = { messages: Message[] } & (
  | { type: 'publication'; publication: PublicationView & { recent_posts: PostView[] } }
  | { type: 'post'; publication: PublicationName; post: FoundPost }
  | { type: 'error'; publication: null; post: null }
)

/** An id that names nothing is an item too, of the type `error`. */
export async function lookUp(call: Call, input: unknown): Promise<Item> {
  const { id, context } = parseInput(lookUpInput, input)
  const shelf = await loadShelf(call.services)
  const item = await itemNamed(call, shelf, id)
  if (item) return { ...item, messages: [...item.messages, ...currencyNotes(shelf, context)] }
  const message = `Nothing in the catalog has the id ${id.slice(0, MAX_QUOTED_LENGTH).toWellFormed()}.`
  const messages: Message[] = [{ type: 'error', code: 'NOT_FOUND', message, severity: 'recoverable' }]
  return { type: 'error', publication: null, post: null, messages }
}

/** A slug is a site's before it is a post's. `slug:site/post` says which site. */
async function itemNamed(call: Call, shelf: Shelf, id: string): Promise<Item | null> {
  const named = siteNamed(shelf, id.replace(/^slug:/i, '')) ?? siteAt(shelf, urlIn(id) ?? '')
  if (named && urlIn(id) === null) return publicationItem(call, shelf, named)
  const [, siteSlug = '', postSlug] = /^slug:([^/]+)\/(.+)$/is.exec(id) ?? []
  const within = siteNamed(shelf, siteSlug)
  const [post, ...others] = await postsNamed(call, shelf, within ? `slug:${postSlug}` : id, within)
  const site = shelf.sites.find((one) => one.id === post?.siteId)
  if (post && site) return postItem(shelf, site, post, others)
  return named ? publicationItem(call, shelf, named) : null
}

async function publicationItem(call: Call, shelf: Shelf, site: ShelfSite): Promise<Item | null> {
  const [[publication], { results }] = await Promise.all([
    loadPublications(call.services, shelf, [site]),
    searchPosts(call.services, { where: isSeenBy(call, shelf), siteIds: [site.id], limit: RECENT_POSTS, countUpTo: 1 }),
  ])
  if (!publication) return null
  const recent_posts = results.map(({ post }) => postView(shelf, site, post))
  return { type: 'publication', publication: { ...publication.view, recent_posts }, messages: [] }
}

function postItem(shelf: Shelf, site: ShelfSite, post: Post, others: Post[]): Item {
  const [lowest] = plansFor(shelf, post)
  const min_tier = lowest ? { id: lowest.slug, name: lowest.name, price: tierPriceOf(lowest.price) } : null
  return {
    type: 'post',
    publication: publicationName(site),
    post: { ...postView(shelf, site, post), min_tier },
    messages: namesakeNotes(others),
  }
}
