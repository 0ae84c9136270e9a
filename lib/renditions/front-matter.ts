import type { PageFacts } from './model'

/** YAML's or TOML's, at the start of a text. */
export const FRONT_MATTER = /^\s*(---|\+\+\+)[ \t]*[\r\n](?:[\s\S]*?[\r\n])??(?:\1|\.\.\.)[ \t]*(?:\r\n?|\n|$)/

export interface Notices {
  /** Whom to credit, if the license requires it. */
  credit: string | null
  isExcerpt: boolean
}

export function writeFrontMatter(facts: PageFacts, { credit, isExcerpt }: Notices): string {
  const { title, author, date, language, canonicalUrl } = facts
  const attribution = credit && [author, credit, canonicalUrl].filter(Boolean).join(', ')
  const fields = { title, author, date, language, canonical_url: canonicalUrl, attribution }
  const lines = Object.entries(fields).flatMap(([name, value]) => (value ? [`${name}: ${quoted(value)}`] : []))
  return ['---', ...lines, ...(isExcerpt ? ['excerpt: true'] : []), '---', '', ''].join('\n')
}

/** A JSON string is a YAML one, once what YAML takes for a line end or forbids is escaped. Crude readers split at `---`. */
function quoted(value: string): string {
  return JSON.stringify(value).replace(
    /[\u007f-\u009f\u2028\u2029\ufeff\ufffe\uffff]|(?<=--)-/g,
    (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`,
  )
}
