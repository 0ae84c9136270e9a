import { foldText, withoutPlural } from './fold'

const MAX_TERM_LENGTH = 64
const LONGEST_PIECE = 3

const WORD = /[\p{L}\p{N}][\p{L}\p{N}\p{M}]*|\p{Emoji_Presentation}/gu
/** Korean has spaces, but writes particles and compounds without them. */
const JOINED = String.raw`\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}ー〆\p{sc=Hangul}\p{sc=Thai}\p{sc=Lao}\p{sc=Khmer}\p{sc=Myanmar}`
const HAS_JOINED = new RegExp(`[${JOINED}]`, 'u')
/** Segmenting takes time by the square of the length, so a run has a limit. */
const RUN = new RegExp(`[${JOINED}]{1,500}|[^${JOINED}]+`, 'gu')
const LETTER = /\P{M}\p{M}{0,8}/gu
const KATAKANA = /^[\p{sc=Katakana}ー]+$/u
const SEGMENTER = new Intl.Segmenter('en', { granularity: 'word' })

/** The folded words of a text. In a script without spaces, whole runs of them. */
export function runsOf(text: string): string[] {
  const folded = foldText(text)
  const words = folded.match(WORD) ?? []
  return HAS_JOINED.test(folded) ? words.flatMap((word) => word.match(RUN) ?? []) : words
}

export function isJoined(run: string): boolean {
  return run.charCodeAt(0) >= 0xe00 && HAS_JOINED.test(run)
}

export function termOfWord(word: string): string {
  return withoutPlural(word.length > MAX_TERM_LENGTH ? word.slice(0, MAX_TERM_LENGTH).toWellFormed() : word)
}

/** By Unicode's dictionaries. */
export function wordsOfRun(run: string): string[] {
  return Array.from(SEGMENTER.segment(run), ({ segment }) => segment)
}

/** The dictionaries split a borrowed word in one way here and in another there. */
function withWholeLoanwords(words: readonly string[]): string[] {
  const whole: string[] = []
  for (const word of words) {
    const continues = KATAKANA.test(word) && KATAKANA.test(whole.at(-1) ?? '')
    whole.push(continues ? `${whole.pop()}${word}` : word)
  }
  return whole
}

function piecesOf(letters: readonly string[], length: number): string[] {
  return letters.slice(length - 1).map((_, start) => letters.slice(start, start + length).join(''))
}

/** Every one, two and three letters in a row. */
export function allPiecesOf(run: string): string[] {
  const letters = run.match(LETTER) ?? []
  return [...letters, ...piecesOf(letters, 2), ...piecesOf(letters, LONGEST_PIECE)]
}

/** Those of `allPiecesOf` that say most about a word. */
export function longestPiecesOf(word: string): string[] {
  const letters = word.match(LETTER) ?? []
  return letters.length === 0 ? [] : piecesOf(letters, Math.min(letters.length, LONGEST_PIECE))
}

export function termsOfPublicText(text: string): string[] {
  return runsOf(text).flatMap((run) => (isJoined(run) ? allPiecesOf(run) : termOfWord(run)))
}

/** How often each term comes. None reaches from one word into the next: by those, a text could be read out in order. */
export function countTermsOfPaidText(text: string): Map<string, number> {
  const counts = new Map<string, number>()
  const count = (term: string): unknown => counts.set(term, (counts.get(term) ?? 0) + 1)
  for (const run of runsOf(text)) {
    if (isJoined(run)) withWholeLoanwords(wordsOfRun(run)).flatMap(allPiecesOf).forEach(count)
    else count(termOfWord(run))
  }
  return counts
}
