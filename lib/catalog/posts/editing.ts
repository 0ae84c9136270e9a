import { z } from 'zod'
import { requireStaff } from '@/lib/platform/caller'
import type { Context } from '@/lib/platform/context'
import { fieldError } from '@/lib/platform/errors'
import { parseInput } from '@/lib/platform/input'
import { draftOf } from './draft'
import { postInput } from './fields'
import { holdsMost } from './previews'
import { getPost, requirePost } from './reading'
import { changeCatalog, removePosts, savePosts } from './store'
import type { WholePostView } from './views'

export const postPatch = z.strictObject({
  teaser: postInput.shape.teaser,
  is_hidden: z.boolean().optional().describe('A hidden post looks missing to all but staff. Imports leave it hidden.'),
})

export function refuseWholeTeaser(teaser: string | null | undefined, text: string): void {
  if (!teaser || !holdsMost(teaser, text)) return
  throw fieldError(
    'teaser',
    'This holds the whole post or most of it, which anyone could then read for free. Shorten it.',
  )
}

/** Changes the fields that are given. */
export async function updatePost(context: Context, id: string, input: unknown): Promise<WholePostView> {
  requireStaff(context.caller, 'admin')
  const { teaser, is_hidden: isHidden } = parseInput(postPatch, input)
  await changeCatalog(context, async (change) => {
    const { tx, at, revision, audit } = change
    const post = await requirePost(tx, id)
    if (teaser !== undefined) {
      refuseWholeTeaser(teaser, post.body?.text ?? '')
      const [saved] = await savePosts(change, post.siteId, [{ ...draftOf(post), teaser }])
      const summary = teaser ? `Wrote a teaser for “${post.title}”.` : `Gave “${post.title}” an automatic teaser.`
      const details = { from: post.body?.writtenTeaser ?? null, to: teaser || null }
      if (saved?.outcome === 'updated') await audit({ action: 'post.teaser_changed', subjectId: id, summary, details })
    }
    if (isHidden !== undefined && isHidden !== post.isHidden) {
      await tx.post.update({ where: { id }, data: { isHidden, revision, changedAt: at } })
      const summary = isHidden ? `Hid the post “${post.title}”.` : `Showed the post “${post.title}” again.`
      await audit({ action: isHidden ? 'post.hidden' : 'post.shown', subjectId: id, summary })
    }
  })
  return getPost(context, id)
}

/** Its text is deleted. A source that still has it brings it back. */
export async function removePost(context: Context, id: string): Promise<void> {
  requireStaff(context.caller, 'admin')
  await changeCatalog(context, async (change) => {
    const { title, url } = await requirePost(change.tx, id)
    await removePosts(change, { id })
    const summary = `Removed the post “${title}”.`
    await change.audit({ action: 'post.removed', subjectId: id, summary, details: { url } })
  })
}
