// Generated posts for bench/search.ts. The same seed gives the same catalog.
import { setTimeout } from 'node:timers/promises'
import { readAddress } from '@/lib/catalog/posts/address'
import { readDraft } from '@/lib/catalog/posts/draft'
import { mergePost } from '@/lib/catalog/posts/merge'
import { upsert } from '@/lib/catalog/posts/store'
import { searchEntryOf } from '@/lib/catalog/search/entry'
import { DAY_MS } from '@/lib/platform/clock'
import type { Database } from '@/lib/platform/database'
import { newId } from '@/lib/platform/ids'

export const SITE_URL = 'https://sample.example'
export const NEWEST_MS = Date.UTC(2030, 0, 1)
const SPAN_MS = 3650 * DAY_MS
const BATCH_POSTS = 200
const SYLLABLES = 'bdfgklmnprtvz'.split('').flatMap((letter) => ['a', 'i', 'o', 'u'].map((vowel) => letter + vowel))

let state = 1
export function random(): number {
  state = (Math.imul(state, 1_664_525) + 1_013_904_223) >>> 0
  return state / 2 ** 32
}

/** The word of a rank, from 1. The commonest are the shortest. */
export function latinWord(rank: number): string {
  const rest = Math.floor(rank / SYLLABLES.length)
  return SYLLABLES[rank % SYLLABLES.length] + (rest > 0 ? latinWord(rest) : '')
}

export function hanWord(rank: number): string {
  const letter = (index: number): string => String.fromCodePoint(0x4e00 + (index % 3000))
  return rank <= 300 ? letter(rank) : letter(rank * 7) + letter(Math.floor(rank / 11))
}

/** A rank from 1 to `size`, each about as likely as one over itself. */
export function zipfRank(size: number): number {
  return Math.max(1, Math.round(0.56 * (size / 0.56) ** random()))
}

function vocabulary(size: number, wordOf: (rank: number) => string, space: string): (count: number) => string {
  const words = Array.from({ length: size + 1 }, (_, rank) => wordOf(rank))
  return (count) => {
    let text = ''
    for (let index = 1; index <= count; index += 1) text += words[zipfRank(size)] + (index % 15 === 0 ? '. ' : space)
    return text
  }
}

function sectionOf(share: number): string {
  if (share < 0.02) return '/research'
  if (share < 0.05) return '/docs/internal'
  return share < 0.3 ? '/docs/guides' : '/blog'
}

/** Fills `posts` and `post_search` as saving would. Bodies are indexed and not stored, since no search reads them. */
export async function seedPosts(db: Database, siteId: string, count: number): Promise<void> {
  const [latin, han] = [vocabulary(100_000, latinWord, ' '), vocabulary(20_000, hanWord, '')]
  const { post: template } = mergePost(readDraft({ url: '/' }, SITE_URL), undefined, 150)
  const at = new Date(NEWEST_MS)
  const newPost = (number: number): Parameters<typeof searchEntryOf>[0] => {
    const isChinese = random() < 0.05
    const write = isChinese ? han : latin
    const [excerpt, restWords] = [write(35), 150 + Math.floor(random() ** 2 * 1500)]
    const teaser = excerpt + write(115)
    const post = {
      ...template,
      ...readAddress(`${sectionOf(random())}/2029/a-sample-post-numbered-${number}`, SITE_URL),
      id: newId('post'),
      siteId,
      revision: 1n,
      isHidden: random() < 0.01,
      createdAt: at,
      changedAt: at,
      title: write(8),
      excerpt,
      teaser,
      teaserLimit: 150,
      teaserWords: 150,
      wordCount: 150 + restWords,
      authors: [`Author ${zipfRank(300)}`],
      categories: [`Topic ${zipfRank(500)}`, `Topic ${zipfRank(500)}`],
      language: isChinese ? 'zh-CN' : 'en-GB',
      mediaTypes: random() < 0.05 ? ['text', 'audio'] : ['text'],
      publishedAt: new Date(NEWEST_MS - Math.floor(random() * SPAN_MS)),
    }
    return { ...post, body: { text: teaser + write(restWords), media: [] } }
  }

  let writing: Promise<unknown> = Promise.resolve()
  for (let done = 0; done < count; done += BATCH_POSTS) {
    const posts = Array.from({ length: Math.min(BATCH_POSTS, count - done) }, (_, index) => newPost(done + index))
    const rows = posts.map(({ body: _body, ...post }) => post)
    const entries = posts.map(searchEntryOf)
    await writing
    await db.$executeRaw(upsert('posts', 'id', rows))
    writing = db.$executeRaw(upsert('post_search', 'id', entries)).then(() => {})
    // Lets the statement leave, so that Postgres works on it while the next posts are made.
    await setTimeout(5)
    if (done % 20_000 === 0) console.error(`Seeded ${done.toLocaleString('en-US')} posts`)
  }
  await writing
}
