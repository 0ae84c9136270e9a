import { findProse, type Stretch } from './prose'

/** Within a paragraph. */
const BYTES_PER_MARK = 500
/** Short paragraphs share a mark, which would otherwise outweigh them. */
const LEAST_BYTES_PER_MARK = 60

/** After a plain word and before a space: no URL has such a place, no emphasis depends on it, and nothing joins there. */
const AFTER_WORD = /(?<!\S)[("“‘«]?\p{L}[\p{L}\p{M}\p{Join_Control}'’-]{0,60}(?<=[\p{L}\p{M}])[.,;:!?،؟।]?(?!\S)/gu
/** For scripts without spaces: after their punctuation, or failing that between two characters that never join. */
const AFTER_CLAUSE = /(?<=[\p{L}\p{M}])[。、，！？；።፡།។။](?=[\p{L}\s]|$)/gu
const BETWEEN_IDEOGRAPHS = /[\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}](?=\p{sc=Han})/gu
const AFTER_PHRASE = /[\p{sc=Thai}\p{sc=Lao}\p{sc=Khmer}\p{sc=Myanmar}](?!\S)/gu
const LIKE_URL = /:\/\/|www\.|@/i

/** Byte offsets in the text's UTF-8 at which a mark changes nothing that a reader or a renderer sees. */
export function findMarkPlaces(text: string, isMarkdown: boolean): Uint32Array {
  const places: number[] = []
  let unmarkedBytes = LEAST_BYTES_PER_MARK
  for (const stretches of findProse(text, isMarkdown)) {
    const bytes = Buffer.byteLength(text.slice(stretches[0]?.start, stretches.at(-1)?.end))
    unmarkedBytes += bytes
    const candidates = unmarkedBytes < LEAST_BYTES_PER_MARK ? [] : stretches.flatMap((each) => candidatesIn(text, each))
    const count = Math.min(Math.ceil(bytes / BYTES_PER_MARK), candidates.length)
    // Spread evenly, and away from the ends, which a careless selection leaves out.
    for (let nth = 0; nth < count; nth += 1) {
      places.push(candidates[Math.floor(((nth + 0.5) * candidates.length) / count)] ?? 0)
    }
    if (count > 0) unmarkedBytes = 0
  }
  return toByteOffsets(text, places)
}

function candidatesIn(text: string, { start, end }: Stretch): number[] {
  // With a character on each side, since what touches a stretch is syntax and not a space.
  const from = Math.max(start - 1, 0)
  const around = text.slice(from, end + 1).replace(/\S+/g, (run) => (LIKE_URL.test(run) ? '/'.repeat(run.length) : run))
  const endsOf = (pattern: RegExp): number[] =>
    [...around.matchAll(pattern)]
      .map((match) => from + match.index + match[0].length)
      .filter((place) => place > start && place <= end)
  const best = [...new Set([AFTER_WORD, AFTER_CLAUSE, AFTER_PHRASE].flatMap(endsOf))]
  return best.length > 0 ? best.sort((one, other) => one - other) : endsOf(BETWEEN_IDEOGRAPHS)
}

function toByteOffsets(text: string, places: number[]): Uint32Array {
  let bytes = 0
  return Uint32Array.from(places, (place, nth) => {
    bytes += Buffer.byteLength(text.slice(places[nth - 1] ?? 0, place))
    return bytes
  })
}
