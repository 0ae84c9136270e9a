import type { Draft } from '../../posts/draft'
import type { ImportFormat } from '../state'
import type { Job } from './job'
import { loadStoredMedia, mergeMedia } from './media'

const FEEDS: readonly (ImportFormat | null)[] = ['rss', 'atom', 'json_feed']
const COMPARED_CHARACTERS = 100
/** An edit may shorten a post a little. */
const LEAST_EXCESS = 1.25
/** Under half of an article this long is a call to subscribe, or an episode's notes, however it begins. */
const ARTICLE_WORDS = 100

export interface Whole {
  draft: Draft
  place: string
  notes: string[]
}

/** Adds posts that came with a body. A feed may give a paid post's opening as if it were all, and that replaces nothing. */
export async function addWholePosts(job: Job, posts: Whole[]): Promise<void> {
  const openings = FEEDS.includes(job.turn.format) ? await findOpenings(job, posts) : new Set()
  const storedMedia = await loadStoredMedia(
    job,
    posts.map(({ draft }) => draft),
  )
  for (const { draft, place, notes } of posts) {
    const isOpening = openings.has(draft.address.addressKey)
    const media = draft.media && mergeMedia(draft.media, storedMedia.get(draft.address.addressKey))
    job.batch.add({ ...draft, media, body: isOpening ? undefined : draft.body })
    const said = isOpening
      ? ['The feed has only the opening of the stored text, or far less than it. The stored text was kept.', ...notes]
      : notes
    if (said.length > 0) job.batch.report('incomplete', { place, url: draft.address.url }, said.join(' '))
  }
}

async function findOpenings({ context, site }: Job, posts: Whole[]): Promise<Set<string>> {
  if (posts.length === 0) return new Set()
  const keys = posts.map(({ draft }) => draft.address.addressKey)
  const texts = posts.map(({ draft }) => draft.body?.text ?? '')
  const starts = texts.map((text) => text.slice(0, COMPARED_CHARACTERS).replace(/[\ud800-\udbff]$/, ''))
  const sizes = texts.map((text) => Buffer.byteLength(text))
  const { rows } = await context.pool.query<{ key: string }>(
    `SELECT key FROM unnest($2::text[], $3::text[], $4::int[]) AS given (key, start, bytes)
     JOIN posts ON site_id = $1 AND address_key = key JOIN post_bodies body ON post_id = id
     WHERE octet_length(body.text) > bytes * $5::float8 AND starts_with(body.text, start)
       OR octet_length(body.text) > bytes * 2 AND word_count >= $6`,
    [site.id, keys, starts, sizes, LEAST_EXCESS, ARTICLE_WORDS],
  )
  return new Set(rows.map(({ key }) => key))
}
