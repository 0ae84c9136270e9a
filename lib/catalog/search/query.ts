import { MARKS, titleLexeme } from './lexemes'
import { allPiecesOf, isJoined, longestPiecesOf, runsOf, termOfWord, wordsOfRun } from './terms'

/** What is beyond either is left out. */
export const MAX_QUERY_LENGTH = 1000
export const MAX_QUERY_TERMS = 32

const FILLERS = new Set(
  'a an and are as at be by for from how in is of on or s that the this to was what why with about 的'.split(' '),
)
const JAPANESE_PARTICLE = /^[のはがをにへとでもや]$/
const KOREAN_PARTICLES = '(?:에서|에게|으로|부터|까지|처럼|보다|[은는이가을를의에와과도로])(?:는|도|의)?'
const KOREAN_PARTICLE = new RegExp(`^${KOREAN_PARTICLES}$`)
/** What would be left of a shorter word, such as 마을, is too often no word. */
const BEFORE_KOREAN_PARTICLE = new RegExp(`^([가-힣]{2,}?)${KOREAN_PARTICLES}$`)

/** The posts in which a query's words stand equally well. Each match is in one tier. */
export interface Tier {
  tsquery: string
  lowestScore: number
  highestScore: number
}

/** Each part is a tsquery of whole terms, with no phrase and no prefix. */
export interface Query {
  matches: string
  /** Best first. */
  tiers: Tier[]
  /** Orders the posts within a tier. */
  ranks: string
}

function isFiller(word: string): boolean {
  return FILLERS.has(word) || JAPANESE_PARTICLE.test(word) || KOREAN_PARTICLE.test(word)
}

function termsOfWord(word: string): string[] {
  return isJoined(word) ? longestPiecesOf(BEFORE_KOREAN_PARTICLE.exec(word)?.[1] ?? word) : [termOfWord(word)]
}

function tsquery(terms: readonly string[], operator: '&' | '|', mark = ''): string {
  const kept = [...new Set(terms)].slice(0, MAX_QUERY_TERMS)
  return `(${kept.map((term) => `'${mark}${term}'`).join(operator)})`
}

/** Any text is a query: it has no syntax. Null if it has no word, and so matches nothing. */
export function readQuery(written: string): Query | null {
  const text = written.trim().slice(0, MAX_QUERY_LENGTH)
  const runs = runsOf(text)
  const words = runs.flatMap((run) => (isJoined(run) ? wordsOfRun(run) : run))
  const telling = words.filter((word) => !isFiller(word))
  const needed = (telling.length > 0 ? telling : words).flatMap(termsOfWord)
  if (needed.length === 0) return null

  const within = (field: keyof typeof MARKS): string => tsquery(needed, '&', MARKS[field])
  const isTitle = `'${titleLexeme(text)}'`
  const hints = runs.flatMap((run) => (isJoined(run) ? allPiecesOf(run).toReversed() : termOfWord(run)))
  return {
    matches: within('anywhere'),
    tiers: [
      { tsquery: `${within('title')}&${isTitle}`, lowestScore: 0.9, highestScore: 1 },
      { tsquery: `${within('title')}&!${isTitle}`, lowestScore: 0.7, highestScore: 0.9 },
      { tsquery: `${within('labels')}&!${within('title')}`, lowestScore: 0.5, highestScore: 0.7 },
      { tsquery: `${within('teaser')}&!${within('labels')}`, lowestScore: 0.3, highestScore: 0.5 },
      { tsquery: `${within('anywhere')}&!${within('teaser')}`, lowestScore: 0.1, highestScore: 0.3 },
    ],
    ranks: tsquery([...needed, ...hints], '|'),
  }
}
