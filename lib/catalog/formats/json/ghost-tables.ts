import { Lookup } from '../input/lookup'
import type { OpenFile } from '../open-file'
import { type JsonObject, numberOf, stringOf } from './values'

/** The others include the site's secrets. */
const SETTINGS = new Set(['permalinks', 'active_timezone', 'locale', 'lang', 'default_locale'])

/** SQLite and MySQL export true as 1. */
export function isSet(value: unknown): boolean {
  return /^(?:true|1)$/i.test(stringOf(value) ?? '')
}

/** What an export's other tables say about its posts. */
export class GhostTables {
  readonly #names: Lookup
  readonly #tags: Lookup
  readonly #authors: Lookup
  readonly #facts: Lookup

  constructor(file: OpenFile) {
    this.#names = new Lookup(file, 'tags and authors')
    this.#tags = new Lookup(file, 'tags')
    this.#authors = new Lookup(file, 'authors')
    this.#facts = new Lookup(file, 'details')
  }

  add(table: string, row: JsonObject): void {
    const field = (name: string): string | undefined => stringOf(row[name])?.trim()
    const link = (links: Lookup, id: string | undefined): void => {
      const postId = field('post_id')
      links.set(postId, `${links.get(postId) ?? ''}${numberOf(row.sort_order) || 0} ${id}\n`)
    }
    const isInternal = table === 'tags' && (row.visibility === 'internal' || field('name')?.startsWith('#'))
    if ((table === 'tags' || table === 'users') && !isInternal)
      this.#names.set(`${table} ${field('id')}`, field('name'))
    if (table === 'posts_tags') link(this.#tags, field('tag_id'))
    if (table === 'posts_authors') link(this.#authors, field('author_id'))
    if (table === 'settings' && SETTINGS.has(field('key') ?? '')) this.#facts.set(field('key'), field('value'))
    if (table === 'posts_meta') {
      this.#facts.set(`alt ${field('post_id')}`, field('feature_image_alt'))
      if (isSet(row.email_only)) this.#facts.set(`email ${field('post_id')}`, '')
    }
  }

  setting(key: string): string | undefined {
    return this.#facts.get(key)
  }

  imageAltOf(postId: string | undefined): string | undefined {
    return this.#facts.get(`alt ${postId}`)
  }

  isEmailOnly(postId: string | undefined): boolean {
    return this.#facts.get(`email ${postId}`) !== undefined
  }

  tagsOf(postId: string | undefined): (string | undefined)[] {
    return inOrder(this.#tags.get(postId)).map((id) => this.#names.get(`tags ${id}`))
  }

  /** Old exports name one author in the post itself. */
  authorsOf(postId: string | undefined, authorId: string | undefined): (string | undefined)[] {
    const ids = inOrder(this.#authors.get(postId))
    return (ids.length > 0 ? ids : [authorId]).map((id) => this.#names.get(`users ${id}`))
  }
}

function inOrder(links = ''): string[] {
  const lines = links.split('\n').filter(Boolean)
  return lines
    .toSorted((one, other) => Number.parseFloat(one) - Number.parseFloat(other))
    .map((line) => line.slice(line.indexOf(' ') + 1))
}
