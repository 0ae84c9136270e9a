import { Parser } from 'htmlparser2'
import { forbidsIndexing } from './model'

/** What a page's meta tags and JSON-LD say beyond what `readArticle` takes from them. */
export interface Declared {
  isNoindex: boolean
  authors: string[]
  categories: string[]
  image: string | undefined
  modified: string | undefined
}

type Thing = Record<string, unknown>

const isThing = (value: unknown): value is Thing => typeof value === 'object' && value !== null

export function readDeclared(html: string): Declared {
  const { metas, things } = collect(html)
  const meta = (...names: string[]): string[] => names.flatMap((name) => metas.get(name) ?? [])
  const article = things.find((thing) => /Article|Posting|Report|Episode/.test(JSON.stringify(thing['@type'] ?? '')))
  /** A value may be text, a thing, a reference to a thing, or a list of these. */
  const texts = (property: string, part = 'name'): string[] =>
    [article?.[property]].flat().flatMap((one: unknown) => {
      const text = isThing(one)
        ? (one[part] ?? things.find((thing) => thing['@id'] && thing['@id'] === one['@id'])?.[part])
        : one
      return typeof text === 'string' ? [text] : []
    })

  const tags = [...meta('article:section', 'article:tag'), ...texts('articleSection')]
  const keywords = [...texts('keywords'), ...meta('news_keywords', 'keywords')].flatMap((list) => list.split(','))
  const named = texts('author').filter((name) => !URL.canParse(name))
  return {
    isNoindex: meta('robots').some(forbidsIndexing),
    authors: named.length > 0 ? named : meta('citation_author', 'author'),
    categories: tags.length > 0 ? tags : keywords,
    image: [...meta('og:image', 'twitter:image'), ...texts('image', 'url')][0],
    modified: [...meta('article:modified_time', 'og:updated_time'), ...texts('dateModified')][0],
  }
}

function collect(html: string): { metas: Map<string, string[]>; things: Thing[] } {
  const metas = new Map<string, string[]>()
  const things: Thing[] = []
  let json: string | null = null
  new Parser({
    onopentag(tag, { name, property, content, type }) {
      if (tag === 'script' && type?.toLowerCase() === 'application/ld+json') json = ''
      const key = (property ?? name)?.toLowerCase()
      if (tag === 'meta' && key && content?.trim()) metas.set(key, [...(metas.get(key) ?? []), content])
    },
    ontext(text) {
      if (json !== null) json += text
    },
    onclosetag() {
      if (json !== null) things.push(...thingsIn(json))
      json = null
    },
  }).end(html)
  return { metas, things }
}

function thingsIn(json: string): Thing[] {
  try {
    const tops = [JSON.parse(json) as unknown].flat().filter(isThing)
    return tops.flatMap((top) => [top, top['@graph']].flat().filter(isThing))
  } catch {
    return []
  }
}
