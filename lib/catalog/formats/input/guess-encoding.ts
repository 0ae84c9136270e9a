import { analyse } from 'chardet'
import encodings from 'whatwg-encoding'

// chardet needs paragraphs, and a table may have a few titles. So it is asked last, and believed only when sure.

const WESTERN = 'àâçéèêëîïôœùûü äöüßé áéíñóúüªº áàâãçéêíóôõúªº àèéìíòóùçï åäöé æøåé áæðéíóöúýþ éëïèöü'
const CENTRAL = 'ąćęłńóśźż áčďéěíňóřšťúůýž áäčďéíĺľňóôŕšťúýž áéíóöőúüű ăâîşţ čćđšž'
/** The letters beyond ASCII of each language that is written in it. The likeliest comes first. */
const LATIN = [
  ['windows-1252', WESTERN],
  ['windows-1250', CENTRAL],
  ['ISO-8859-2', CENTRAL],
  ['windows-1254', 'çğıöşüâî\u0307'],
  ['macintosh', WESTERN],
] as const
/** Letters that make up most of any text in it. */
const COMMON = [
  ['windows-1251', /[оеаинтсрвлкімдп]/g],
  ['KOI8-R', /[оеаинтсрвлкмдп]/g],
  ['windows-1253', /[αοιετσνηυρπκάέίό]/g],
  ['windows-1255', /[יוהלמארתבשנ]/g],
  ['windows-1256', /[اليمونرتبةعد]/g],
] as const
/** What only the right reading has much of: kana, or Hangul words with spaces between them. */
const TELLING = [
  ['Shift_JIS', /[ぁ-ヶー]/g],
  ['EUC-JP', /[ぁ-ヶー]/g],
  ['EUC-KR', /[가-힣] (?=[가-힣])/g],
] as const
const MIN_LETTERS = 12
const SURE_CONFIDENCE = 60
/** What no word has: a sign among letters, a capital after a small letter, or a control character. */
const ODD =
  /\p{L}[^\p{L}\p{ASCII}\s’‘–—…·´\u00ad]\p{L}|\p{Ll}(?!\p{ASCII})\p{Lu}|[¹³±¶¼¾ˆ˜¯¸¨]\p{Ll}|\p{Ll}[¹³±¶ˆ˜¯¸¨]|[\x80-\x9f\ufffd]/gu

function count(text: string, pattern: RegExp): number {
  return text.match(pattern)?.length ?? 0
}

/** For bytes that are not UTF-8 and have no label. Undefined if they could be several things. */
export function guessEncoding(sample: Buffer): string | undefined {
  // Markup and addresses would drown the few words that tell.
  const parts = sample.toString('latin1').split(/[<>",;\t\n]/)
  const text = ` ${parts.filter((part) => /[\x80-\xff]/.test(part)).join('\n')} `
  const bytes = Buffer.from(text, 'latin1')
  const high = count(text, /[\x80-\xff]/g)
  // Other scripts have whole words of high bytes, where Latin has an accent here and there.
  const inWords = text.match(/[\x80-\xff]{3,}|(?:[\x81-\xfe][\x40-\x7e\x80-\xfe]){4,}/g)?.join('') ?? ''
  return count(inWords, /[\x80-\xff]/g) * 2 > high ? otherScript(bytes, high) : latin(bytes, high)
}

function latin(bytes: Buffer, high: number): string | undefined {
  const scores = LATIN.map(([name, alphabets]) => {
    const text = encodings.decode(bytes, name)
    const letters = text.toLowerCase().match(/(?!\p{ASCII})\p{L}/gu) ?? []
    const foreign = alphabets.split(' ').map((alphabet) => letters.filter((one) => !alphabet.includes(one)).length)
    return { name, faults: 2 * count(text, ODD) + Math.min(...foreign) }
  })
  const [usual] = scores
  const [best] = scores.toSorted((one, other) => one.faults - other.faults)
  if (!usual || !best) return undefined
  // A Western site has foreign names too.
  const choice =
    usual.faults > Math.max(1, best.faults > 0 ? high / 10 : high / 50) && best.faults * 4 <= usual.faults
      ? best
      : usual
  return choice.faults > Math.max(2, high * 0.75) ? undefined : choice.name
}

function otherScript(bytes: Buffer, high: number): string | undefined {
  const share = (name: string, pattern: RegExp): number => {
    const text = encodings.decode(bytes, name)
    // The sample may end inside a character.
    return text.slice(0, -2).includes('\ufffd') ? 0 : count(text, pattern) / high
  }
  const sure = analyse(bytes).find(({ confidence }) => confidence >= SURE_CONFIDENCE)
  const known = sure && encodings.labelToName(sure.name)
  if (known && !known.startsWith('UTF-') && high >= 4 * MIN_LETTERS && share(known, /./g) > 0) return known
  if (high < MIN_LETTERS) return undefined

  const wide = TELLING.find(([name, pattern]) => share(name, pattern) >= (name === 'EUC-KR' ? 0.08 : 0.15))
  const [best, next] = COMMON.map(([name, pattern]) => ({ name, share: share(name, pattern) })).toSorted(
    (one, other) => other.share - one.share,
  )
  const narrow = best && next && best.share >= 0.65 && best.share - next.share >= 0.1 ? best : undefined
  return wide && narrow ? undefined : (wide?.[0] ?? narrow?.name)
}
