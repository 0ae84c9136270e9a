import { hash } from 'node:crypto'
import { countTermsOfPaidText, isJoined, runsOf, termOfWord, termsOfPublicText } from './terms'

/**
 * A term is also stored behind the mark of each group of fields that has it. Postgres's own weights would do, but
 * its index leaves them out, so that asking for one reads every matching post's terms.
 */
export const MARKS = { title: '!', labels: '#', teaser: '$', anywhere: '' } as const

/** A tsvector may take 1 MB. The rest is for what `bytesOf` does not count. */
const MAX_BYTES = 900_000
/** A body's count of a word is kept only as 1, 2 to 3, 4 to 7, or more. */
const BODY_POSITIONS = ['4', '4,5', '4,5,6', '4,5,6,7']

export interface Searchable {
  title: string
  /** Categories and authors. */
  labels: string[]
  /** The rest of what the public sees. */
  previews: string[]
  paid: string[]
}

export function titleLexeme(title: string): string {
  const words = runsOf(title).map((run) => (isJoined(run) ? run : termOfWord(run)))
  return `=${hash('sha256', words.join(' '), 'hex').slice(0, 16)}`
}

/** A tsvector, as text. Its positions are made up, to carry weights and counts: the order of words is not stored. */
export function vectorOf({ title, labels, previews, paid }: Searchable): string {
  const fields = [
    { text: title, position: '1A', marks: [MARKS.title, MARKS.labels, MARKS.teaser] },
    { text: labels.join('\n'), position: '2B', marks: [MARKS.labels, MARKS.teaser] },
    { text: previews.join('\n'), position: '3C', marks: [MARKS.teaser] },
  ]
  // Terms hold no quote or backslash, and Postgres merges a lexeme that comes twice.
  const lexemes = [`'${titleLexeme(title)}'`]
  for (const { text, position, marks } of fields) {
    for (const term of new Set(termsOfPublicText(text))) {
      lexemes.push(`'${term}':${position}`, ...marks.map((mark) => `'${mark}${term}'`))
    }
  }
  for (const [term, count] of countTermsOfPaidText(paid.join('\n'))) {
    lexemes.push(`'${term}':${BODY_POSITIONS[Math.min(3, Math.floor(Math.log2(count)))]}`)
  }
  return withinLimit(lexemes).join(' ')
}

function bytesOf(lexeme: string): number {
  return Buffer.byteLength(lexeme) + 8
}

function withinLimit(lexemes: string[]): string[] {
  let bytes = 0
  const firstOver = lexemes.findIndex((lexeme) => {
    bytes += bytesOf(lexeme)
    return bytes > MAX_BYTES
  })
  return firstOver === -1 ? lexemes : lexemes.slice(0, firstOver)
}
