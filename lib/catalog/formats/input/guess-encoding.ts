import { analyse } from 'chardet'
import encodings from 'whatwg-encoding'

/** The likeliest first. */
const LATIN = ['windows-1252', 'windows-1250', 'ISO-8859-2', 'windows-1254', 'macintosh']
/** Of chardet's 100. Below it, short samples came out wrong. */
const SURE = 25
/** What no word has: a sign between letters, a capital after a small letter, or a control character. */
const ODD =
  /\p{L}[^\p{L}\p{ASCII}\s’‘–—…·´\u00ad]\p{L}|\p{Ll}(?!\p{ASCII})\p{Lu}|(?!\p{ASCII})\p{Ll}\p{Lu}|(?<!\p{L})[¹³±¶¼¾ˆ˜¯¸¨]\p{Ll}|\p{Ll}[¹³±¶ˆ˜¯¸¨]|[\x80-\x9f\ufffd]/gu

/** For bytes that are not UTF-8 and have no label. Undefined if they could be several things. */
export function guessEncoding(sample: Buffer): string | undefined {
  const text = sample.toString('latin1')
  // Markup and addresses would drown the few words that tell.
  const words = text.split(/[<>",;\t\n]/).filter((part) => /[\x80-\xff]/.test(part))
  const bytes = Buffer.from(` ${words.join(' ')} `, 'latin1')
  const ranked = analyse(bytes).flatMap(({ name, confidence }) => {
    const known = encodings.labelToName(name)
    return known && !known.startsWith('UTF-') && confidence >= SURE ? [known] : []
  })
  const oddities = (name: string): number => encodings.decode(bytes, name).match(ODD)?.length ?? 0

  // Other scripts have whole words of high bytes, where Latin has an accent here and there.
  const high = text.replace(/[^\x80-\xff]+/g, '').length
  const inRuns = (text.match(/[\x80-\xff]{4,}|(?:[\x81-\x9f][\x40-\x7e\x80-\xfc]){3,}/g) ?? []).join('').length
  if (inRuns * 3 > high) {
    return ranked.find((name) => !LATIN.includes(name) && !encodings.decode(bytes, name).includes('\ufffd'))
  }
  const candidates = [...ranked.filter((name) => LATIN.includes(name)), ...LATIN]
  const fewest = Math.min(...LATIN.map(oddities))
  return candidates.find((name) => oddities(name) === fewest)
}
