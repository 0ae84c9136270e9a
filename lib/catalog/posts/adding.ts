import { z } from 'zod'
import { siteUrl } from '@/lib/licensing/site-url'
import { requireSite } from '@/lib/licensing/sites'
import { requireStaff } from '@/lib/platform/caller'
import type { Context } from '@/lib/platform/context'
import { fieldError, isWayleaveError } from '@/lib/platform/errors'
import { parseInput } from '@/lib/platform/input'
import { type Draft, readDraft } from './draft'
import { refuseWholeTeaser } from './editing'
import { POST_LIMITS, postInput } from './fields'
import { getPost } from './reading'
import { changeCatalog, type Saved, savePosts } from './store'
import { wholePostView } from './views'

export const MAX_BATCH_POSTS = 200

const outcomeView = z.enum(['created', 'updated', 'unchanged'])
const rowView = z.int().describe('Its place in `posts`, from 0.')

function batchOf<Row extends z.ZodType>(row: Row): z.ZodObject<{ posts: z.ZodArray<Row> }, z.core.$strict> {
  const error = `Give 1 to ${MAX_BATCH_POSTS} posts.`
  return z.strictObject({ posts: z.array(row).min(1, error).max(MAX_BATCH_POSTS, error) })
}

export const postBatchInput = batchOf(postInput)
export const savedPostView = wholePostView.extend({ outcome: outcomeView })
export const postBatchView = z.object({
  saved: z.array(z.object({ index: rowView, id: z.string(), url: z.string(), outcome: outcomeView })),
  refused: z.array(
    z.object({
      index: rowView,
      url: z.string().nullable(),
      message: z.string(),
      fields: z.record(z.string(), z.string()),
    }),
  ),
})
type PostBatch = z.output<typeof postBatchView>

interface Target {
  id: string
  name: string
  url: string
}

async function findTarget({ db, config }: Context, slug: string): Promise<Target> {
  const { id, name, publicUrl, hosts } = await requireSite(db, slug)
  return { id, name, url: siteUrl({ public_url: publicUrl, hosts: hosts.map(({ host }) => host) }, config) }
}

/** An import falls back on an automatic teaser. A caller of the API is there to be told. */
async function checkedDraft({ db }: Context, site: Target, input: unknown): Promise<Draft> {
  const draft = readDraft(input, site.url)
  if (!draft.teaser) return draft
  const post = { siteId: site.id, addressKey: draft.address.addressKey }
  const body = draft.body ?? (await db.postBody.findFirst({ where: { post }, select: { text: true } }))
  refuseWholeTeaser(draft.teaser, body?.text ?? '')
  return draft
}

/** Adds a post, or updates the one at its URL. A form for a new post passes `mustBeNew`, so that it overwrites none. */
export async function savePost(
  context: Context,
  slug: string,
  input: unknown,
  { mustBeNew = false } = {},
): Promise<z.output<typeof savedPostView>> {
  requireStaff(context.caller, 'admin')
  const site = await findTarget(context, slug)
  const draft = await checkedDraft(context, site, input)
  const { id, outcome } = await changeCatalog(context, async (change) => {
    const [saved] = (await savePosts(change, site.id, [draft])) as [Saved]
    if (mustBeNew && saved.outcome !== 'created') {
      throw fieldError('url', 'The catalog already has a post at this address.', 'conflict')
    }
    if (saved.outcome === 'unchanged') return saved
    const summary = `${saved.outcome === 'created' ? 'Added' : 'Updated'} the post at ${draft.address.url}.`
    await change.audit({ action: `post.${saved.outcome}`, subjectId: saved.id, summary })
    return saved
  })
  return { ...(await getPost(context, id)), outcome }
}

/** Saves the rows that are sound, and names the others. */
export async function savePostBatch(context: Context, slug: string, input: unknown): Promise<PostBatch> {
  requireStaff(context.caller, 'admin')
  const site = await findTarget(context, slug)
  const sound: { index: number; draft: Draft }[] = []
  const refused: PostBatch['refused'] = []
  for (const [index, row] of parseInput(batchOf(z.unknown()), input).posts.entries()) {
    try {
      sound.push({ index, draft: await checkedDraft(context, site, row) })
    } catch (error) {
      if (!isWayleaveError(error)) throw error
      const url = z.object({ url: z.string().max(POST_LIMITS.url) }).safeParse(row).data?.url ?? null
      refused.push({ index, url, message: error.message, fields: error.fields ?? {} })
    }
  }
  const saved = await changeCatalog(context, async (change) => {
    const all = await savePosts(
      change,
      site.id,
      sound.map(({ draft }) => draft),
    )
    const idsOf = (outcome: Saved['outcome']): string[] =>
      all.filter((one) => one.outcome === outcome).map(({ id }) => id)
    const details = { created: idsOf('created'), updated: idsOf('updated') }
    if (all.some(({ outcome }) => outcome !== 'unchanged')) {
      const summary = `Added ${details.created.length} and updated ${details.updated.length} of the posts of ${site.name}.`
      await change.audit({ action: 'post.batch_saved', subjectId: site.id, summary, details })
    }
    return all
  })
  return {
    saved: sound.map(({ index, draft }, at) => ({ index, url: draft.address.url, ...(saved[at] as Saved) })),
    refused,
  }
}
