import type { Prisma } from '@/lib/platform/generated/client'
import { countWords } from '@/lib/renditions/words'
import { type Draft, readDraft } from '../../posts/draft'
import type { Media, PostInput } from '../../posts/fields'
import type { PageContent } from '../articles/model'
import type { PageTask } from './job'
import { mergeMedia } from './media'

export const KNOWN_POST = {
  id: true,
  addressKey: true,
  removedAt: true,
  externalId: true,
  isUntitled: true,
  authors: true,
  publishedAt: true,
  modifiedAt: true,
  language: true,
  categories: true,
  wordCount: true,
  body: { select: { media: true } },
} as const
export type KnownPost = Prisma.PostGetPayload<{ select: typeof KNOWN_POST }>

type Facts = Omit<PostInput, 'html' | 'text'>

function factsOf<Given extends PageContent>({
  html: _html,
  text: _text,
  ...facts
}: Given): Omit<Given, 'html' | 'text'> {
  return facts
}

function mediaOf(stored: KnownPost | undefined): Media[] {
  return (stored?.body?.media as Media[] | undefined) ?? []
}

/** Only what the stored post lacks. */
function gapsIn(stored: KnownPost, facts: Facts): Facts {
  return {
    url: facts.url,
    title: stored.isUntitled ? facts.title : undefined,
    authors: stored.authors.length === 0 ? facts.authors : undefined,
    published_at: stored.publishedAt ? undefined : facts.published_at,
    modified_at: stored.modifiedAt ? undefined : facts.modified_at,
    language: stored.language ? undefined : facts.language,
    categories: stored.categories.length === 0 ? facts.categories : undefined,
    media: mergeMedia(mediaOf(stored), facts.media),
  }
}

/** A feed or an export knows a post better than its page and a sitemap do. */
function layOver(stored: KnownPost | undefined, facts: Facts, { role }: PageTask, isBodyKept: boolean): Facts {
  if (stored && role !== 'described' && (isBodyKept || stored.externalId !== null)) return gapsIn(stored, facts)
  return { ...facts, media: mergeMedia(facts.media, mediaOf(stored)) }
}

/** What the file says, for a page that was not read. Its summary is the body only while there is none. */
export function draftFromFile(task: PageTask, stored: KnownPost | undefined, siteUrl: string): Draft {
  const hasBody = (stored?.wordCount ?? 0) > 0
  const { html, text } = hasBody ? ({} as PageContent) : task.post
  return readDraft({ ...layOver(stored, factsOf(task.post), task, hasBody), html, text }, siteUrl)
}

/** `lastWordCount` is that of the page when it was last read. The answer has this time's. */
export function draftFromPage(
  task: PageTask,
  page: PageContent,
  stored: KnownPost | undefined,
  lastWordCount: number | undefined,
  siteUrl: string,
): { draft: Draft; wordCount: number } {
  const { url } = task.post
  const { body } = readDraft({ url, html: page.html, text: page.text }, siteUrl)
  const wordCount = countWords(body?.text ?? '')
  // The page of a paid post shows its opening, where an export gave all of it.
  const isBodyKept = stored !== undefined && stored.wordCount > wordCount && stored.wordCount !== lastWordCount
  const facts = { ...factsOf(page), ...factsOf(task.post), media: mergeMedia(task.post.media, page.media) }
  const draft = readDraft(layOver(stored, facts, task, isBodyKept), siteUrl)
  if (wordCount === 0) return { draft: { ...draft, body: draftFromFile(task, stored, siteUrl).body }, wordCount }
  return { draft: isBodyKept ? draft : { ...draft, body }, wordCount }
}
