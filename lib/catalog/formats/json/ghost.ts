import type { SkipReason } from '../entry'
import { Spool } from '../input/spool'
import { type Found, type OpenFile, unreadable } from '../open-file'
import { readDate } from '../values/dates'
import { mediaInHtml } from '../values/media'
import { fitPost, type WrittenPost } from '../values/post'
import { placeOf } from '../values/text'
import { bodyOfGhostPost } from './ghost-body'
import { GhostTables, isSet } from './ghost-tables'
import type { JsonRecord } from './records'
import { isObject, type JsonObject, stringOf } from './values'

interface Waiting {
  post: WrittenPost
  authorId: string | undefined
  image: string | undefined
  isPage: boolean
}

const SKIPS = new Map<string, SkipReason>([
  ['scheduled', 'scheduled'],
  ['sent', 'email_only'],
])

/** Posts wait for the end of the file, since their tags and authors are in tables that follow them. */
export async function* readGhost(records: AsyncIterable<JsonRecord>, file: OpenFile): AsyncGenerator<Found> {
  const tables = new GhostTables(file)
  const waiting = new Spool<Waiting | Found>()
  const home = file.siteUrl.replace(/\/$/, '')
  try {
    for await (const { path, number, line, value, flaw, notes } of records) {
      const table = path.slice(path.lastIndexOf('.') + 1)
      if (table !== 'posts' || number === 0) for (const row of [value].flat().filter(isObject)) tables.add(table, row)
      else if (isObject(value)) await waiting.add(waitingPost(value, number, notes, home))
      else {
        const place = `post ${number}, line ${line}`
        await waiting.add({ kind: 'problem', place, message: flaw ?? 'It is not an object.' })
      }
    }
    if (waiting.isEmpty && !file.fault) throw unreadable('The file looks like a Ghost export, but it has no posts.')
    for await (const item of waiting.items()) yield 'kind' in item ? item : fitPost(joined(item, tables, home), file)
  } finally {
    await waiting.close()
  }
}

function waitingPost(row: JsonObject, number: number, notes: string[], home: string): Waiting {
  const whole = (text: string | undefined): string | undefined => text?.replaceAll('__GHOST_URL__', () => home)
  const title = stringOf(row.title)
  // Ghost's importer takes a post without a status for a draft. Who may read a published one does not matter here.
  const status = stringOf(row.status)?.trim().toLowerCase() ?? 'draft'
  const skip =
    status !== 'published' ? (SKIPS.get(status) ?? 'draft') : isSet(row.email_only) ? 'email_only' : undefined
  const body = skip ? {} : bodyOfGhostPost(row)
  const html = whole(body.html)
  const post: WrittenPost = {
    place: placeOf('post', number, title),
    platform: 'ghost',
    external_id: stringOf(row.id)?.trim(),
    slug: stringOf(row.slug)?.trim(),
    title,
    published_at: stringOf(row.published_at),
    modified_at: stringOf(row.updated_at),
    language: stringOf(row.locale ?? row.language),
    excerpt: stringOf(row.custom_excerpt),
    html,
    text: whole(body.text),
    media: mediaInHtml(html ?? ''),
    skip,
    notes: body.note ? [...notes, body.note] : notes,
  }
  const isPage = row.type === 'page' || isSet(row.page)
  return { post, authorId: stringOf(row.author_id), image: whole(stringOf(row.feature_image ?? row.image)), isPage }
}

function joined({ post, authorId, image, isPage }: Waiting, tables: GhostTables, home: string): WrittenPost {
  const id = post.external_id
  const path =
    post.slug && pathOf(post, isPage ? undefined : tables.setting('permalinks'), tables.setting('active_timezone'))
  return {
    ...post,
    url: path && home + path,
    authors: tables.authorsOf(id, authorId),
    categories: tables.tagsOf(id),
    language: post.language ?? tables.setting('locale') ?? tables.setting('lang') ?? tables.setting('default_locale'),
    media: [{ type: 'image', url: image, title: tables.imageAltOf(id) }, ...(post.media ?? [])],
    skip: post.skip ?? (tables.isEmailOnly(id) ? 'email_only' : undefined),
  }
}

/** Before version 2 an export says whether addresses have the date. Since then that is in routes.yaml, which it lacks. */
function pathOf({ slug = '', published_at = '' }: WrittenPost, pattern?: string, timeZone = 'UTC'): string {
  const path = `/${encodeURIComponent(slug.toWellFormed())}/`
  const published = pattern === '/:year/:month/:day/:slug/' ? readDate(published_at) : undefined
  if (published?.kind !== 'time') return path
  const zone = Intl.supportedValuesOf('timeZone').includes(timeZone) ? timeZone : 'UTC'
  return `/${new Date(published.time).toLocaleDateString('sv', { timeZone: zone }).replaceAll('-', '/')}${path}`
}
