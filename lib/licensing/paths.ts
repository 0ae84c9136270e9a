import type { Entitlement } from './entitlement'
import { spellingsOf } from './path-readings'

type PathTest = (path: string) => boolean

/** Takes the readings of one path, and says whether all of them are allowed and none forbidden. */
export type PathRules = (readings: readonly string[]) => boolean

export function compilePathRules(terms: Pick<Entitlement, 'allowed_paths' | 'forbidden_paths'>): PathRules {
  const allowed = terms.allowed_paths.flatMap(spellingsOf).map(compilePattern)
  const isForbidden = compileRestriction(terms.forbidden_paths)
  return (readings) =>
    readings.every((reading) => allowed.some((matches) => matches(reading))) && !isForbidden(readings)
}

/** For patterns that take something away: whether any reading matches any of them, in any letter case. */
export function compileRestriction(patterns: readonly string[]): PathRules {
  const tests = patterns.flatMap(spellingsOf).map(fold).map(compilePattern)
  function isRestricted(reading: string): boolean {
    const path = fold(reading)
    // Many origins serve `/a.pdf/` as `/a.pdf`.
    const bare = path.length > 1 && path.endsWith('/') ? path.slice(0, -1) : path
    return tests.some((matches) => matches(path) || matches(bare))
  }
  return (readings) => tests.length > 0 && readings.some(isRestricted)
}

/** How much of a path the terms give, from its readings. */
export type PathAccess = (readings: readonly string[]) => 'whole' | 'excerpt' | null

/** Where an allowed and an excerpt pattern both match, the longer counts, and the excerpt's if they are level. */
export function compilePathAccess(
  terms: Pick<Entitlement, 'allowed_paths' | 'forbidden_paths' | 'delivery'>,
): PathAccess {
  const { allowed_paths, forbidden_paths, delivery } = terms
  const isCovered = compilePathRules({ allowed_paths: [...allowed_paths, ...delivery.excerpt_paths], forbidden_paths })
  if (delivery.excerpt_paths.length === 0) return (readings) => (isCovered(readings) ? 'whole' : null)

  const weighed = (pattern: string, matches: PathRules): { length: number; matches: PathRules } => ({
    length: pattern.replaceAll('*', '').length,
    matches,
  })
  const whole = allowed_paths.map((path) =>
    weighed(path, compilePathRules({ allowed_paths: [path], forbidden_paths: [] })),
  )
  const excerpts = delivery.excerpt_paths.map((path) => weighed(path, compileRestriction([path])))
  const longest = (rules: typeof whole, reading: string): number =>
    rules.reduce((most, { length, matches }) => (length > most && matches([reading]) ? length : most), -1)
  return (readings) => {
    if (!isCovered(readings)) return null
    return readings.every((reading) => longest(whole, reading) > longest(excerpts, reading)) ? 'whole' : 'excerpt'
  }
}

/** Through upper case, as case-blind file systems do: it also joins ſ with s. To S3, a plus is a space. */
export function fold(text: string): string {
  return text.toUpperCase().toLowerCase().replaceAll('ς', 'σ').replaceAll('+', ' ')
}

export function compilePattern(pattern: string): PathTest {
  if (pattern.includes('*')) return wildcardTest(pattern.split('*'))
  const folder = pattern.endsWith('/') ? pattern : `${pattern}/`
  const itself = folder.slice(0, -1)
  return (path) => path === itself || path.startsWith(folder)
}

/** Takes each piece at its first place, so that no pattern can make matching slow. */
function wildcardTest(pieces: string[]): PathTest {
  const [first = '', ...middle] = pieces
  const last = middle.pop() ?? ''
  return (path) => {
    if (!path.startsWith(first) || !path.endsWith(last)) return false
    let position = first.length
    for (const piece of middle) {
      const found = path.indexOf(piece, position)
      if (found < 0) return false
      position = found + piece.length
    }
    return position <= path.length - last.length
  }
}
