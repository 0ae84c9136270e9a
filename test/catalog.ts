import { readDraft } from '@/lib/catalog/posts/draft'
import type { PostInput } from '@/lib/catalog/posts/fields'
import { changeCatalog, savePosts } from '@/lib/catalog/posts/store'
import { loadShelf } from '@/lib/catalog/shelf'
import type { Context } from '@/lib/platform/context'

/** `word1 word2 …`, so that a test can tell how much of a text it was given. */
export function numberedWords(count: number, stem = 'word') {
  return Array.from({ length: count }, (_, index) => `${stem}${index + 1}`).join(' ')
}

/** Saves posts on a site, as an import would. */
export async function stock(context: Context, siteSlug: string, ...posts: PostInput[]) {
  const site = (await loadShelf(context)).sites.find(({ slug }) => slug === siteSlug)!
  const drafts = posts.map((post) => readDraft(post, site.url))
  return changeCatalog(context, (change) => savePosts(change, site.id, drafts))
}
