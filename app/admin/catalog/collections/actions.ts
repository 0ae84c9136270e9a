'use server'

import { readSlug } from '@/components/admin/slug-field'
import { readAll, readLines, readOptional, readText } from '@/components/forms/read'
import type { FormResult } from '@/components/forms/result'
import { runAction } from '@/components/forms/run-action'
import { deleteCollection, pickPosts, putCollection, unpickPost } from '@/lib/catalog/collections/changes'
import { getCollection } from '@/lib/catalog/collections/collections'
import { requestContext } from '@/lib/identity/request-context'

const PATH = '/admin/catalog/collections'

/** `slug` is null for a new collection. */
export async function saveCollectionAction(slug: string | null, data: FormData): Promise<FormResult> {
  return runAction(async () => {
    const context = await requestContext()
    // One deleted meanwhile must not come back from a form left open.
    if (slug !== null) await getCollection(context, slug)
    const rule = {
      sites: readAll(data, 'rule.sites'),
      paths: readLines(data, 'rule.paths'),
      categories: readLines(data, 'rule.categories'),
      from: readOptional(data, 'rule.from'),
      to: readOptional(data, 'rule.to'),
    }
    const input = { name: readText(data, 'name'), description: readText(data, 'description'), rule }
    const saved = await putCollection(context, slug ?? readSlug(data), input, { mustBeNew: slug === null })
    return slug === null ? { message: `Made ${saved.name}.`, goTo: `${PATH}/${saved.slug}` } : `Saved ${saved.name}.`
  })
}

export async function deleteCollectionAction(slug: string): Promise<FormResult> {
  return runAction(async () => {
    await deleteCollection(await requestContext(), slug)
    return { message: 'Deleted the collection.', goTo: PATH }
  })
}

export async function pickByUrlAction(slug: string, data: FormData): Promise<FormResult> {
  return runAction(async () => {
    await pickPosts(await requestContext(), slug, { posts: readLines(data, 'posts') })
    return 'Added the posts.'
  })
}

export async function pickAction(slug: string, postId: string): Promise<FormResult> {
  return runAction(async () => {
    await pickPosts(await requestContext(), slug, { posts: [postId] })
    return 'Added the post.'
  })
}

export async function unpickAction(slug: string, postId: string): Promise<FormResult> {
  return runAction(async () => {
    await unpickPost(await requestContext(), slug, postId)
    return 'The post is no longer picked.'
  })
}
