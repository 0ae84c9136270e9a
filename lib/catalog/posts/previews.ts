import { countWords, cutExcerpt } from '@/lib/renditions/words'

// What the public sees of a post. Plans change, so every post is treated as a paid one.

const EXCERPT_WORDS = 35
const TITLE_WORDS = 12
/** Text this long that two places have in common was copied. */
const PROBE_LENGTH = 32
const PIECE = /.{16}/gu

export interface Written {
  title: string | null
  excerpt: string | null
  teaser: string | null
}

export interface Previews {
  /** Empty if the text has too few words to spare one. */
  title: string
  excerpt: string
  teaser: string
  teaserLimit: number | null
  teaserWords: number
}

/** The first words, and never more than half. */
export function openingOf(text: string, maxWords: number): string {
  return text.slice(0, cutExcerpt(null, text, maxWords).length)
}

function lettersOf(text: string): string {
  return text.toLowerCase().replace(/[^\p{L}\p{N}]+/gu, '')
}

/** Whether it quotes more of the text than the longest automatic teaser would. */
export function holdsMost(preview: string, text: string): boolean {
  if (preview.length * 4 < text.length) return false
  const [shown, letters] = [lettersOf(preview), lettersOf(text)]
  if (letters !== '' && shown.includes(letters)) return true
  const quoted = letters.match(PIECE)?.filter((piece) => shown.includes(piece)) ?? []
  const quotedLength = quoted.join('').length
  return quotedLength * 2 > letters.length && quotedLength > lettersOf(openingOf(text, text.length)).length
}

/** Blogs and feeds make a summary from a post's first lines, which for a short post is all of it. */
function quotesBeyond(summary: string, teaser: string, text: string): boolean {
  const [letters, shown, whole] = [lettersOf(summary), lettersOf(teaser), lettersOf(text)]
  const starts = Array.from({ length: Math.ceil(letters.length / 8) }, (_, index) => index * 8)
  const probes = starts.map((start) =>
    letters.substr(Math.min(start, Math.max(0, letters.length - PROBE_LENGTH)), PROBE_LENGTH),
  )
  return holdsMost(summary, text) || probes.some((probe) => whole.includes(probe) && !shown.includes(probe))
}

function shortened(text: string, teaser: string, maxWords: number): string {
  const opening = openingOf(text, maxWords).slice(0, teaser.length).replace(/\s+/g, ' ')
  return opening && `${opening}…`
}

export function previewsOf(text: string, given: Written, teaserLimit: number, transcripts: string[] = []): Previews {
  const unlessSpoken = (preview: string | null): string | null =>
    preview && transcripts.some((transcript) => holdsMost(preview, transcript)) ? null : preview
  const written = { ...given, excerpt: unlessSpoken(given.excerpt), teaser: unlessSpoken(given.teaser) }
  const opening = openingOf(text, teaserLimit)
  const byHand = written.teaser && !holdsMost(written.teaser, text) ? written.teaser : null
  const teaser = byHand ?? opening
  // A teaser that is written by hand may be there to keep the first lines back.
  const summary = byHand ? byHand.replace(/\s+/g, ' ') : null
  const fallback = summary === null ? shortened(text, opening, EXCERPT_WORDS) : excerptOfTeaser(summary)
  return {
    title: written.title || (summary === null ? shortened(text, opening, TITLE_WORDS) : ''),
    excerpt: written.excerpt && !quotesBeyond(written.excerpt, teaser, text) ? written.excerpt : fallback,
    teaser,
    teaserLimit: byHand ? null : teaserLimit,
    teaserWords: countWords(teaser),
  }
}

function excerptOfTeaser(teaser: string): string {
  return countWords(teaser) <= EXCERPT_WORDS ? teaser : `${openingOf(teaser, EXCERPT_WORDS)}…`
}
