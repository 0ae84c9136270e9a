/**
 * Origins disagree about what a path means: whether `%2F` separates, whether `..` climbs, where `;` ends a name.
 * A rule is only safe if it holds under every reading, so this lists them all.
 */

export const MAX_PATH_LENGTH = 8192
/** Bounds the work that one path can cause. */
const MAX_TOTAL_LENGTH = 4 * MAX_PATH_LENGTH

/** Named segments of unremarkable characters: nearly every real path, and read one way by everyone. */
const PLAIN = /^(?:\/[\w~@:+,=!&'()*.-]*[\w~@:+,=!&'()*-])*\/?$/

/** Escapes that change a path's structure once decoded: NUL # % . / ; ? \ */
const STRUCTURAL = /^%(?:00|23|25|2e|2f|3b|3f|5c)$/i

const decodeByte = (sequence: string): string => String.fromCharCode(Number.parseInt(sequence.slice(1), 16))

function decodeHarmless(bytes: string): string {
  return bytes.replace(/%[0-9a-f]{2}/gi, (sequence) =>
    STRUCTURAL.test(sequence) ? sequence.toUpperCase() : decodeByte(sequence),
  )
}

function resolveDots(path: string): string {
  const segments = path.split('/').slice(1)
  const kept: string[] = []
  for (const segment of segments) {
    if (segment === '..') kept.pop()
    else if (segment !== '.') kept.push(segment)
  }
  if (segments.at(-1) === '.' || segments.at(-1) === '..') kept.push('')
  return `/${kept.join('/')}`
}

/** Windows opens `name. ` as `name`. */
function trimName(segment: string): string {
  const unspaced = segment.trimEnd()
  if (unspaced === '.' || unspaced === '..') return unspaced
  let end = segment.length
  while (end > 0 && '. \t'.includes(segment.charAt(end - 1))) end -= 1
  return segment.slice(0, end)
}

/** Steps that some origins take and others do not, in any order. */
const HABITS: ((path: string) => string)[] = [
  (path) => path.replaceAll('%2E', '.'),
  (path) => path.replaceAll('%2F', '/'),
  (path) => path.replaceAll('%5C', '\\'),
  (path) => path.replace(/%(?:00|23|3B|3F)/g, decodeByte),
  (path) => decodeHarmless(path.replaceAll('%25', '%')),
  (path) => path.replaceAll('\\', '/'),
  (path) => path.replace(/;[^/]*/g, ''),
  (path) => path.split(/[?#]/, 1)[0] ?? path,
  (path) => path.split('\0', 1)[0] ?? path,
  (path) => path.split('/').map(trimName).join('/'),
  // NTFS opens `name::$DATA` as `name`.
  (path) => path.replace(/:[^/:]*:\$\w+/g, ''),
  // URL parsers skip these, and many routers' patterns overlook a final newline.
  (path) => path.replace(/[\t\n\r]/g, ''),
  (path) => path.replace(/\/{2,}/g, '/'),
  // URL parsers take `//name/rest` for a host and a path.
  (path) => path.replace(/^\/{2,}[^/]+\/?/, '/'),
  resolveDots,
]

/** The spelling in which patterns and paths meet. */
function comparable(bytes: string): string {
  const tidy = bytes.replaceAll('%2E', '.').replace(/\/(?:\.?\/)+/g, '/')
  return Buffer.from(tidy, 'latin1').toString('utf8').normalize('NFC')
}

/**
 * Every reading of a path as it came off the wire (one character a byte, no query).
 * Null if it is too long or too tangled to list them; no rule then allows it.
 */
export function readingsOf(path: string): string[] | null {
  if (path.length > MAX_PATH_LENGTH) return null
  if (PLAIN.test(path)) return [path]

  const found = new Set([decodeHarmless(path)])
  let totalLength = 0
  // A Set's iterator also visits what is added on the way.
  for (const reading of found) {
    totalLength += Math.max(reading.length, 128)
    if (totalLength > MAX_TOTAL_LENGTH) return null
    for (const habit of HABITS) found.add(habit(reading))
  }
  return [...new Set([...found].map(comparable))]
}

/** A pattern as a publisher typed it, with escapes or without, in the spellings that readings have. */
export function spellingsOf(pattern: string): string[] {
  const bytes = decodeHarmless(Buffer.from(pattern, 'utf8').toString('latin1'))
  return [...new Set([bytes, bytes.replace(/%[0-9A-F]{2}/g, decodeByte)].map(comparable))]
}
