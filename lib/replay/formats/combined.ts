import { toHit } from './entry'
import { type Hit, type Skip, UNREADABLE } from './model'

const QUOTED = String.raw`"([^"\\]*(?:\\.[^"\\]*)*)"`
/**
 * From the request's opening quote. Some formats put a timing or two before the referrer.
 * A capital straight after the user agent is the method of another line, written on to one that was cut off.
 */
const AFTER_TIME = new RegExp(
  String.raw`${QUOTED}\s+(\d{3}|-)\s+(\d+|-)(?:(?:\s+[^"\s]+){0,4}\s+${QUOTED}\s+${QUOTED}(?![A-Z]))?`,
  'ys',
)
const TIME_END = /\]\s+"/
const VIRTUAL_HOST = /^(?:[^:]+:(?:\d+:)?(?=[a-z]))?([\w-]+(?:\.[\w-]+)+|localhost)(?::\d+)?$/i
const ESCAPES: Record<string, string> = { b: '\b', n: '\n', r: '\r', t: '\t', v: '\v' }

/** Null if the line does not have the shape at all. */
export function readCombined(line: string): Hit | Skip | null {
  const timeEnd = TIME_END.exec(line)
  const timeStart = timeEnd ? line.lastIndexOf('[', timeEnd.index) : -1
  if (!timeEnd || timeStart < 0) return null
  AFTER_TIME.lastIndex = timeEnd.index + timeEnd[0].length - 1
  const fields = AFTER_TIME.exec(line)
  if (!fields) return null
  const userAgent = fields[5]
  if (userAgent === undefined && hasOpenQuote(line.slice(AFTER_TIME.lastIndex))) return UNREADABLE

  const words = line.slice(0, timeStart).trim().split(/\s+/)
  const clientAt = clientPlace(words)
  return toHit('combined', {
    time: line.slice(timeStart + 1, timeEnd.index),
    client: words[clientAt],
    host: clientAt > 0 ? VIRTUAL_HOST.exec(words[clientAt - 1] ?? '')?.[1] : '',
    request: unescaped(fields[1] ?? ''),
    status: fields[2],
    bytes: fields[3],
    userAgent: userAgent && unescaped(userAgent),
  })
}

/** Counted from the right, past the identity and the user, since anything may stand before it. */
function clientPlace(words: string[]): number {
  // A user's name may have spaces, but the identity is a dash on every server still running.
  const identityAt = words.lastIndexOf('-', -2)
  return Math.max(0, (identityAt > 0 ? identityAt : words.length - 2) - 1)
}

function hasOpenQuote(rest: string): boolean {
  return rest.replace(/\\./g, '').split('"').length % 2 === 0
}

/** Apache writes `\"` and `\xhh`; nginx writes `\x22`. */
function unescaped(text: string): string {
  if (!text.includes('\\')) return text
  return text.replace(/\\(?:x([0-9a-f]{2})|(.))/gi, (_, hex: string | undefined, letter: string) =>
    hex ? String.fromCharCode(Number.parseInt(hex, 16)) : (ESCAPES[letter] ?? letter),
  )
}
