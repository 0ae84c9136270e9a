import type { Draft } from '../../posts/draft'
import type { ImportFormat } from '../state'
import type { Job } from './job'

const FEEDS: readonly (ImportFormat | null)[] = ['rss', 'atom', 'json_feed']
const COMPARED_CHARACTERS = 100
/** An edit may shorten a post a little. */
const LEAST_EXCESS = 1.25

export interface Whole {
  draft: Draft
  place: string
  notes: string[]
}

/** Adds posts that came with a body. A feed may give a paid post's opening as if it were all, and that replaces nothing. */
export async function addWholePosts(job: Job, posts: Whole[]): Promise<void> {
  const openings = FEEDS.includes(job.turn.format) ? await findOpenings(job, posts) : new Set()
  for (const { draft, place, notes } of posts) {
    const isOpening = openings.has(draft.address.addressKey)
    job.batch.add(isOpening ? { ...draft, body: undefined } : draft)
    const said = isOpening ? ['The feed has only the opening of the stored text, which was kept.', ...notes] : notes
    if (said.length > 0) job.batch.report('incomplete', { place, url: draft.address.url }, said.join(' '))
  }
}

async function findOpenings({ context, site }: Job, posts: Whole[]): Promise<Set<string>> {
  if (posts.length === 0) return new Set()
  const keys = posts.map(({ draft }) => draft.address.addressKey)
  const texts = posts.map(({ draft }) => draft.body?.text ?? '')
  const starts = texts.map((text) => text.slice(0, COMPARED_CHARACTERS).replace(/[\ud800-\udbff]$/, ''))
  const leastBytes = texts.map((text) => Math.ceil(Buffer.byteLength(text) * LEAST_EXCESS))
  const { rows } = await context.pool.query<{ key: string }>(
    `SELECT key FROM unnest($2::text[], $3::text[], $4::int[]) AS given (key, start, least_bytes)
     JOIN posts ON site_id = $1 AND address_key = key JOIN post_bodies body ON post_id = id
     WHERE octet_length(body.text) > least_bytes AND starts_with(body.text, start)`,
    [site.id, keys, starts, leastBytes],
  )
  return new Set(rows.map(({ key }) => key))
}
