const ASCII = /^\p{ASCII}*$/u
/** In other scripts a mark makes another letter. */
const ACCENTS = /(?<=[\p{sc=Latin}\p{sc=Greek}\p{sc=Cyrillic}\p{sc=Hebrew}\p{sc=Arabic}\d])\p{M}+/gu
/** They stand between words, but would be dropped or spelt out as letters. */
const SEPARATORS = /[\u200b™℠ʼ]/g
/** Normalising takes time by the square of the marks in a row. */
const HEAPED_MARKS = /([\p{M}\uff9e\uff9f]{30})[\p{M}\uff9e\uff9f]+/gu
const SILENT = /[\p{Default_Ignorable_Code_Point}ʻ\u0640]/gu
/** What Unicode does not take apart, and two vowels of Thai and Lao that it should not. */
const SPELLINGS: Record<string, string> = {
  ß: 'ss',
  æ: 'ae',
  œ: 'oe',
  ø: 'o',
  đ: 'd',
  ð: 'd',
  ħ: 'h',
  ı: 'i',
  ł: 'l',
  þ: 'th',
  ς: 'σ',
  '\u0e4d\u0e32': '\u0e33',
  '\u0ecd\u0eb2': '\u0eb3',
}
const RESPELT = new RegExp(Object.keys(SPELLINGS).join('|'), 'g')

/** Without case, accents, ligatures and widths. It is done here, so that the database's locale plays no part. */
export function foldText(text: string): string {
  if (ASCII.test(text)) return text.toLowerCase()
  return text
    .toWellFormed()
    .replace(SEPARATORS, ' ')
    .replace(SILENT, '')
    .replace(HEAPED_MARKS, '$1')
    .normalize('NFKD')
    .toLowerCase()
    .replace(ACCENTS, '')
    .replace(RESPELT, (letter) => SPELLINGS[letter] ?? letter)
    .normalize('NFC')
}

const NOT_PLURALS = new Set(['news', 'does', 'this', 'ios', 'lens', 'bias', 'alias', 'atlas', 'canvas', 'paris'])

/**
 * What a word and its regular plural have in common. Posts and queries of every language go through it alike, so at
 * worst it finds a word too many, and never one too few.
 */
export function withoutPlural(word: string): string {
  const last = word.at(-1)
  if (word.length < 4 || (last !== 's' && last !== 'e') || NOT_PLURALS.has(word)) return word
  const singular = /[^su]s$/.test(word) ? word.slice(0, -1) : word
  if (singular.length < 4) return singular
  return singular.endsWith('ie') ? `${singular.slice(0, -2)}y` : singular.replace(/(?<=ch|sh|ss|us|[xo])e$/, '')
}
