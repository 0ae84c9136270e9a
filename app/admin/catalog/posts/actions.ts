'use server'

import { readLines, readOptional, readText } from '@/components/forms/read'
import type { FormResult } from '@/components/forms/result'
import { runAction } from '@/components/forms/run-action'
import { savePost } from '@/lib/catalog/posts/adding'
import { removePost, updatePost } from '@/lib/catalog/posts/editing'
import { requestContext } from '@/lib/identity/request-context'

export async function addPostAction(data: FormData): Promise<FormResult> {
  return runAction(async () => {
    const day = readOptional(data, 'published_at')
    const post = {
      url: readText(data, 'url'),
      title: readText(data, 'title'),
      authors: readLines(data, 'authors'),
      categories: readLines(data, 'categories'),
      language: readOptional(data, 'language'),
      published_at: day && `${day}T00:00:00Z`,
      teaser: readOptional(data, 'teaser'),
      [readText(data, 'format') === 'html' ? 'html' : 'text']: readText(data, 'text'),
    }
    const { id } = await savePost(await requestContext(), readText(data, 'site'), post, { mustBeNew: true })
    return { message: 'Added the post.', goTo: `/admin/catalog/posts/${id}` }
  })
}

export async function saveTeaserAction(id: string, data: FormData): Promise<FormResult> {
  return runAction(async () => {
    const post = await updatePost(await requestContext(), id, { teaser: readText(data, 'teaser') })
    return post.is_teaser_automatic ? 'The teaser is automatic again.' : 'Saved the teaser.'
  })
}

export async function setHiddenAction(id: string, is_hidden: boolean): Promise<FormResult> {
  return runAction(async () => {
    await updatePost(await requestContext(), id, { is_hidden })
    return is_hidden ? 'Hid the post.' : 'The post is shown again.'
  })
}

export async function removePostAction(id: string): Promise<FormResult> {
  return runAction(async () => {
    await removePost(await requestContext(), id)
    return { message: 'Removed the post.', goTo: '/admin/catalog' }
  })
}
