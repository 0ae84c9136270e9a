/** Words with a space before and after each, which takes less memory than a set and can be searched by a word's start. */
export type Words = string

const WORD = /[\p{L}\p{N}]+/gu
const MAX_WORDS_LENGTH = 10_000
const MIN_STEM_LENGTH = 4
/** Scripts that put no spaces between words. */
const UNSPACED = /[\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}\p{sc=Thai}\p{sc=Lao}\p{sc=Khmer}\p{sc=Myanmar}]/u

/** In lower case, and without accents. */
export function splitWords(text: string): string[] {
  return text.normalize('NFKD').replace(/\p{M}/gu, '').toLowerCase().match(WORD) ?? []
}

/** The first distinct words, up to a bound. */
export function wordsOf(texts: readonly string[]): Words {
  const distinct = new Set(splitWords(texts.join(' ')))
  let length = 0
  return ['', ...[...distinct].filter((word) => (length += word.length + 1) <= MAX_WORDS_LENGTH), ''].join(' ')
}

/** Finds "archives" and "archival" by "archive", and "blog" by "blogs". A short word must be there whole. */
export function finderOf(word: string): (words: Words) => boolean {
  const stem = word.replace(/(?<=\p{L}{4})(?:ing|ed|es|e|s)$/u, '')
  const isStem = stem.length >= MIN_STEM_LENGTH && !/\d$/.test(stem)
  const needles = UNSPACED.test(word) ? [word] : isStem ? [` ${stem}`] : [` ${word} `, ` ${word}s `]
  return (words) => needles.some((needle) => words.includes(needle))
}
