/**
 * Our patterns, and those of robots.txt that RSL and TDMRep borrow. Clients disagree about a bare prefix: to some
 * `/news` matches `/news-archive`, and to others `/news/` does not match `/news/a`. All agree on `*` and a final `$`,
 * so every `url` written here ends in one of them.
 */

export const EVERY_PATH = '/*'

const MAX_URL_LENGTH = 8192
const ORIGIN = /^https?:\/\/[^/]*/i
/** What a URL parser would escape, a `%` that begins no escape, and `$`, which would be taken for the anchor. */
const NEEDS_ESCAPE = /[^\w!&'()*+,./:;=@[\]|~%-]|%(?![0-9a-f]{2})/giu

function escapeCharacter(character: string): string {
  return Buffer.from(character).toString('hex').toUpperCase().replace(/../g, '%$&')
}

/** As clients spell the paths that they ask for: ASCII, with escapes in upper case. */
function wireSpelling(pattern: string): string {
  return pattern
    .normalize('NFC')
    .replace(/%[0-9a-f]{2}/gi, (sequence) => {
      const character = String.fromCharCode(Number.parseInt(sequence.slice(1), 16))
      return /[\w~.*-]/.test(character) ? character : sequence.toUpperCase()
    })
    .replace(/[^ -~]/gu, escapeCharacter)
    .replace(NEEDS_ESCAPE, escapeCharacter)
    .replace(/\/(?:\.?\/)+/g, '/')
    .replace(/\*{2,}/g, '*')
}

/** The `url` values that together match just what one of our patterns does. They are not yet escaped for XML. */
export function rslUrlsOf(pattern: string): string[] {
  const spelled = wireSpelling(pattern)
  if (!spelled.includes('*')) {
    const itself = spelled.replace(/\/$/, '')
    return itself === '' ? [EVERY_PATH] : [`${itself}/*`, `${itself}$`]
  }
  const closed = spelled.endsWith('*') ? spelled : `${spelled}$`
  if (closed.startsWith('/')) return [closed]
  // A leading star may also match nothing.
  return closed.startsWith('*/') ? [`/${closed}`, closed.slice(1)] : [`/${closed}`]
}

/**
 * Our pattern for a `url` as a client sends it back: a path or an absolute URL, whose host is not looked at, perhaps
 * with XML's `&amp;` still in it. `/news$` gives `/news`, the pattern that it was written for. Null if it is neither.
 */
export function patternOfRslUrl(url: string): string | null {
  if (url.length > MAX_URL_LENGTH) return null
  const written = url.trim().replaceAll('&amp;', '&')
  const path = (ORIGIN.test(written) ? written.replace(ORIGIN, '') || '/' : written).replace(/[?#].*/s, '')
  if (!/^[/*]/.test(path)) return null
  const isAnchored = path.endsWith('$')
  const pattern = wireSpelling(isAnchored ? path.slice(0, -1) : path)
  if (pattern === '/*' || pattern === '*') return '/'
  return isAnchored || !pattern.includes('*') || pattern.endsWith('*') ? pattern : `${pattern}*`
}

/** Stands for whatever a star matches. No publisher's pattern names it, so only another star matches it. */
export const ANYTHING = '~!~'

/**
 * A path, as sent on the wire, that stands for a `url` or for one of our patterns. A pattern that matches it matches
 * all that the `url` does, so terms that give it give the whole `url`, except where a narrower pattern says otherwise.
 */
export function typicalPathOf(url: string): string | null {
  const pattern = patternOfRslUrl(url)
  if (pattern === null) return null
  return (pattern === '/' ? '/*' : pattern.replace(/^\*/, '/*')).replaceAll('*', ANYTHING)
}
