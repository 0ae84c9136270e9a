import { hash } from 'node:crypto'
import { isWayleaveError, WayleaveError } from '@/lib/platform/errors'
import { publicizerFor } from '@/lib/renditions/html/links'
import type { ChildEntry, Entry, PageEntry, PostEntry, SkippedEntry } from '../../formats/entry'
import { webUrl } from '../../posts/address'
import { readDraft } from '../../posts/draft'
import { MAX_CHILDREN, MAX_ENTRIES, MAX_SITEMAP_DEPTH } from '../limits'
import { type Item, shown } from './batch'
import { breathe, type ChildTask, type Job, type PageTask } from './job'
import { addWholePosts, type Whole } from './openings'
import { placesOf } from './queue'
import { addressKeyOf, findWithdrawn } from './withdrawn'

const MOST_IN_GROUP = 100
const MOST_GROUP_CHARACTERS = 2_000_000

/** The child that is being read. */
export interface Within {
  name: string
  depth: number
}

export class TooManyEntries extends WayleaveError {}

/** Saves a file's posts and queues what must be fetched, a group at a time, from where the last turn got to. */
export async function takeEntries(
  job: Job,
  file: { entriesDone: number },
  entries: AsyncIterable<Entry>,
  within: Within | null,
): Promise<void> {
  const toPublic = publicizerFor(job.site)
  const group: Entry[] = []
  let [met, characters] = [0, 0]
  const takeGroup = async (): Promise<void> => {
    if (group.length === 0) return
    file.entriesDone += group.length
    characters = 0
    await take(job, group.splice(0), within?.depth ?? 0)
    await job.batch.save()
  }

  for await (const entry of untilRefused(entries, takeGroup)) {
    met += 1
    if (met <= file.entriesDone) continue
    if (job.state.entries + group.length >= MAX_ENTRIES) {
      await takeGroup()
      throw new TooManyEntries('too_large', `An import can have at most ${MAX_ENTRIES} entries. Those were read.`)
    }
    // A file that the origin wrote may name the origin's own host.
    const json = toPublic(JSON.stringify({ ...entry, place: within ? `${within.name}, ${entry.place}` : entry.place }))
    group.push(JSON.parse(json) as Entry)
    characters += json.length
    if (group.length >= MOST_IN_GROUP || characters >= MOST_GROUP_CHARACTERS) await takeGroup()
  }
  await takeGroup()
}

/** What a reader gave before it refused the rest is kept. */
async function* untilRefused(entries: AsyncIterable<Entry>, keep: () => Promise<void>): AsyncGenerator<Entry> {
  try {
    yield* entries
  } catch (error) {
    if (isWayleaveError(error)) await keep()
    throw error
  }
}

function urlOf(entry: Entry): string | undefined {
  return entry.kind === 'post' ? entry.post.url : entry.url
}

function keyOf({ site }: Job, entry: Entry): string | null {
  if (entry.kind === 'child') return `file ${hash('sha256', entry.url, 'base64url')}`
  return entry.kind === 'problem' ? null : addressKeyOf(urlOf(entry), site.url)
}

async function take(job: Job, group: Entry[], depth: number): Promise<void> {
  const { state, batch } = job
  const keys = group.map((entry) => keyOf(job, entry))
  const places = await placesOf(
    job,
    keys.filter((key) => key !== null),
  )
  const published = new Set([...places.keys(), ...keys.filter((_, index) => group[index]?.kind !== 'skipped')])
  const withdrawn = await findWithdrawn(job, group, published)
  const wholes: Whole[] = []

  for (const [index, entry] of group.entries()) {
    await breathe(job)
    state.entries += 1
    const [key, row] = [keys[index] ?? '', { place: entry.place, url: urlOf(entry) }]
    if (entry.kind === 'problem') {
      batch.report('failed', row, entry.message)
      if (entry.isBreak) Object.assign(state, { isWhole: false, validators: null })
    } else if (entry.kind === 'skipped') skip(job, entry, withdrawn.get(entry))
    else if (places.has(key)) batch.report('skipped', row, `Its address came before, at ${places.get(key)}.`)
    else {
      try {
        const waits = entry.kind === 'child' ? takeChild(job, entry, depth) : takePost(job, entry, wholes)
        const place = shown(entry.place, 300)
        batch.newItems.push({ addressKey: key, number: state.entries, place, ...waits })
        places.set(key, place)
      } catch (error) {
        if (!isWayleaveError(error)) throw error
        batch.report('failed', row, error.message)
        if (entry.kind === 'child') state.isWhole = false
      }
    }
  }
  await addWholePosts(job, wholes)
}

function skip({ batch }: Job, entry: SkippedEntry, postId: string | undefined): void {
  if (postId === undefined || batch.removedPostIds.has(postId)) return batch.report('skipped', entry, entry.message)
  batch.removedPostIds.add(postId)
  batch.report('removed', entry, entry.message)
}

function takeChild({ state, site }: Job, { url, relation }: ChildEntry, depth: number): Partial<Item> {
  const refuse = (message: string): Error => new WayleaveError('invalid_request', message)
  const address = webUrl(url, site.url)
  if (!address) throw refuse('Its address is not an http or https one.')
  const task: ChildTask = { url: address.href, depth: depth + Number(relation === 'sitemap') }
  if (task.depth > MAX_SITEMAP_DEPTH) throw refuse(`Sitemaps can be nested at most ${MAX_SITEMAP_DEPTH} deep.`)
  if (state.sitemaps.found >= MAX_CHILDREN) throw refuse(`An import follows at most ${MAX_CHILDREN} files.`)
  state.sitemaps.found += 1
  if (relation === 'sitemap') state.validators = null
  return { awaits: 'sitemap', task }
}

function takePost({ state, site }: Job, entry: PostEntry | PageEntry, wholes: Whole[]): Partial<Item> {
  const { post, place, notes } = entry
  const draft = readDraft(post, site.url)
  if (entry.kind === 'post' && entry.body === 'whole') {
    wholes.push({ draft, place, notes })
    return {}
  }
  const isListed = entry.kind === 'page'
  const asOf = isListed ? entry.lastmod : (post.modified_at ?? post.published_at ?? undefined)
  if (isListed && asOf === undefined) state.validators = null
  state.pages.found += 1
  const task: PageTask = {
    post: { ...post, url: draft.address.url },
    role: isListed ? 'listed' : 'described',
    asOf,
    notes,
  }
  return { awaits: 'page', task }
}
