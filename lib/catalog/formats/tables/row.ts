import { isObject, listOf, objectOf, parseJson, stringOf } from '../json/values'
import type { Found, OpenFile } from '../open-file'
import type { WrittenMedia } from '../values/media'
import { fitPost, type WrittenPost } from '../values/post'
import { looksLikeHtml, quoted, textOfHtml } from '../values/text'
import type { Column, Field } from './columns'
import { isStanding, standingOf } from './standing'

export type Cells = readonly (readonly [Column | undefined, unknown])[]

/** What databases and spreadsheets write for nothing. */
const NOTHING = /^(?:null|nan|n\/a|\\N|-|#(?:N\/A|REF!|VALUE!|NAME\?|DIV\/0!))$/i
const MAX_LIST_ITEMS = 1000

/** A path or a whole address, and not a word such as "Total". */
export function looksLikeAddress(text: string): boolean {
  return (
    /^(?:[a-z]+:\/\/|\/)[^\n]*$/i.test(text) || (!/\s/.test(text) && /[\p{L}\p{N}][/.-][\p{L}\p{N}]|\/$/u.test(text))
  )
}

/** A row of a table, or the members of a JSON object. An empty value says nothing, so it clears nothing. */
export function postOfRow(cells: Cells, known: Pick<WrittenPost, 'place' | 'notes'>, file: OpenFile): Found {
  const values = new Map<Field, unknown[]>()
  const notes = [...(known.notes ?? [])]
  for (const [column, value] of cells.toSorted(([one], [other]) => (one?.rank ?? 0) - (other?.rank ?? 0))) {
    const text = stringOf(value)?.trim()
    const isEmpty = text ? column?.field !== 'title' && NOTHING.test(text) : typeof value !== 'object' || !value
    if (column && !isEmpty) values.set(column.field, [...(values.get(column.field) ?? []), text ?? value])
  }
  const all = (field: Field): unknown[] => values.get(field) ?? []
  const one = (field: Field): string | undefined => {
    // WordPress's API wraps its text, and others an image's address.
    const [text] = all(field).flatMap(
      (value) => stringOf(objectOf(value).rendered ?? objectOf(value).url ?? value) ?? [],
    )
    if (!text && all(field).some((value) => !isObject(value) || !('rendered' in value))) {
      notes.push(`The ${field} is not text, and was left out.`)
    }
    return text
  }

  const { place } = known
  const [url, body, excerpt, platform] = (['url', 'body', 'excerpt', 'platform'] as const).map(one)
  const { skip, doubt } = standingOf(all)
  if (doubt) return { kind: 'problem', place, message: doubt }
  if (url && !looksLikeAddress(url)) {
    return {
      kind: 'problem',
      place,
      message: `${quoted(url)} is not an address. Use a whole URL, or a path such as /about.`,
    }
  }
  const isHtml = looksLikeHtml(body ?? '')
  const written: WrittenPost = {
    place,
    url,
    skip,
    platform,
    slug: one('slug'),
    // A plain id is most often the row's number, which would move another file's post.
    external_id: one('external_id') ?? (platform && one('id')),
    title: one('title'),
    authors: all('authors')
      .slice(0, 1)
      .flatMap((value) => namesIn(value, true)),
    published_at: all('published_at')
      .map(stringOf)
      .find((text) => text && !isStanding(text)),
    modified_at: one('modified_at'),
    language: one('language'),
    categories: all('categories').flatMap((value) => namesIn(value, false)),
    excerpt: excerpt && looksLikeHtml(excerpt) ? textOfHtml(excerpt) : excerpt,
    teaser: one('teaser'),
    html: one('html') ?? (isHtml ? body : undefined),
    text: one('text') ?? (isHtml ? undefined : body),
    media: mediaOf(one, all('media'), notes),
    made_by: one('made_by'),
    provenance: one('provenance'),
    notes,
  }
  return fitPost(written, file)
}

function namesIn(value: unknown, arePeople: boolean): (string | undefined)[] {
  const list = typeof value === 'string' && value.startsWith('[') ? (parseJson(value) ?? value) : value
  // A number is an id in another table.
  if (typeof list !== 'string')
    return [list].flat().map((one) => (typeof one === 'number' ? '' : stringOf(objectOf(one).name ?? one)))
  if (/[|;\n]/.test(list)) return list.split(/[|;\n]/, MAX_LIST_ITEMS)
  const parts = list.split(',', MAX_LIST_ITEMS)
  // "Okafor, Ada" is one person.
  return arePeople && parts.length === 2 && parts.some((part) => !part.trim().includes(' ')) ? [list] : parts
}

function mediaOf(one: (field: Field) => string | undefined, [written]: unknown[], notes: string[]): WrittenMedia[] {
  const parsed = typeof written === 'string' && /^[[{]/.test(written) ? parseJson(written) : written
  if (written && !parsed) notes.push('The media are not valid JSON, and were left out.')
  const listed = listOf([parsed ?? []].flat()).map((item): WrittenMedia => {
    if (!isObject(item)) return { url: stringOf(item) }
    return Object.fromEntries(Object.entries(item).map(([key, value]) => [key.toLowerCase(), stringOf(value)]))
  })
  const [recording, ...others] = (['audio', 'video', 'enclosure'] as const)
    .map((type) => ({ type, url: one(type) }))
    .filter(({ url }) => url)
  const about = {
    duration_seconds: one('duration'),
    transcript: one('transcript'),
    transcript_url: one('transcript_url'),
  }
  if (!recording && (about.transcript || about.transcript_url)) {
    notes.push('The transcript has no audio or video address beside it, and was left out.')
  }
  return [...listed, { ...recording, ...about }, ...others, { type: 'image', url: one('image')?.split('|')[0] }]
}
