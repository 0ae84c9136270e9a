const WORDS = new Intl.Segmenter('en', { granularity: 'word' })
const LETTERS = new Intl.Segmenter('en', { granularity: 'grapheme' })
/** What is longer counts as several words, so that no run of characters can carry a page out as one. */
const LONGEST_WORD = 30
/** Segmenting takes time by the square of the length, so a script without spaces is taken in pieces. */
const PIECE = /\S{1,1000}/gu
/** Most pieces, which need no segmenter. */
const ONE_WORD = /^[("“]?[A-Za-zÀ-ÖØ-öø-ſЀ-џ]{1,25}[.,;:!?)"”]{0,3}$/
const WITHOUT_SPACES = /[\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}\p{sc=Thai}\p{sc=Lao}\p{sc=Khmer}\p{sc=Myanmar}]/u

/**
 * Where each word ends. Whatever stands between spaces is at least one word, and is more if Unicode's rules and
 * dictionaries say so: Chinese, Japanese, Thai.
 */
function* wordEnds(text: string): Generator<number> {
  for (const { 0: piece, index } of text.matchAll(PIECE)) {
    if (ONE_WORD.test(piece)) {
      yield index + piece.length
      continue
    }
    const starts = [...WORDS.segment(piece)].filter(({ isWordLike }) => isWordLike).map((word) => word.index)
    let start = 0
    for (const end of [...starts.slice(1), piece.length]) {
      if (end - start > LONGEST_WORD) yield* endsInside(piece.slice(start, end), index + start)
      yield index + end
      start = end
    }
  }
}

function* endsInside(word: string, offset: number): Generator<number> {
  let last = 0
  for (const { index } of LETTERS.segment(word)) {
    if (index - last < LONGEST_WORD) continue
    last = index
    yield offset + index
  }
}

/** As a word processor counts, and by Unicode's dictionaries in a script without spaces. */
export function countWords(text: string): number {
  return WITHOUT_SPACES.test(text) ? [...wordEnds(text)].length : (text.match(/\S+/g)?.length ?? 0)
}

function firstWordEnds(text: string, count: number): number[] {
  const ends: number[] = []
  for (const end of wordEnds(text)) {
    if (ends.length >= count) break
    ends.push(end)
  }
  return ends
}

function inkOf(text: string): number {
  return text.replace(/\s+/g, '').length
}

interface Allowance {
  words: number
  /** Characters other than spaces. */
  ink: number
}

/** The longest beginning that is within the allowance, and what it leaves of it. */
function take(text: string, { words, ink }: Allowance): { length: number; left: Allowance } {
  let taken = { length: 0, left: { words, ink } }
  for (const end of firstWordEnds(text, words)) {
    const left = { words: taken.left.words - 1, ink: taken.left.ink - inkOf(text.slice(taken.length, end)) }
    if (left.ink < 0) break
    taken = { length: end, left }
  }
  return taken
}

export interface Cut {
  title: string | null
  /** How much of the text may be given. */
  length: number
}

/**
 * At most `maxWords` words, and at most half of the text, in words and in characters. The title counts, since a short
 * post may have all of its text there, and it takes half of the allowance at most.
 */
export function cutExcerpt(title: string | null, text: string, maxWords: number): Cut {
  const words = Math.floor(firstWordEnds(text, 2 * maxWords).length / 2)
  const ink = Math.floor(inkOf(text) / 2)
  const forTitle = { words: Math.floor(words / 2), ink: Math.floor(ink / 2) }
  const { length, left } = take(title ?? '', forTitle)
  const forText = { words: words - forTitle.words + left.words, ink: ink - forTitle.ink + left.ink }
  return {
    title: title && length > 0 ? title.slice(0, length) + (length < title.length ? '…' : '') : null,
    length: take(text, forText).length,
  }
}
