import { webUrl } from '../../posts/address'
import { POST_LIMITS } from '../../posts/fields'
import type { ChildEntry } from '../entry'
import type { Found, OpenFile } from '../open-file'
import { readDate } from './dates'
import { compact } from './fitter'
import { fitPost, type WrittenPost } from './post'
import { quoted } from './text'

export function pageEntry(written: WrittenPost, file: OpenFile): Found {
  const entry = fitPost(written, file)
  if (entry.kind !== 'post') return entry
  const { body: _, ...rest } = entry
  return compact({ ...rest, kind: 'page', url: entry.post.url, lastmod: entry.post.modified_at ?? undefined })
}

export function childEntry(written: Omit<ChildEntry, 'kind'>, file: Pick<OpenFile, 'siteUrl'>): Found {
  const url = webUrl(written.url, file.siteUrl)?.href
  if (!url || url.length > POST_LIMITS.url) {
    const message = `${quoted(written.url)} is not an http or https address of at most ${POST_LIMITS.url} characters.`
    return { kind: 'problem', place: written.place, message }
  }
  const lastmod = readDate(written.lastmod ?? '')
  return compact({ kind: 'child', ...written, url, lastmod: lastmod.kind === 'time' ? lastmod.time : undefined })
}

export function nextPageEntry(url: string, base: string): Found {
  return childEntry({ place: 'the link to the next page', relation: 'next_page', url }, { siteUrl: base })
}
