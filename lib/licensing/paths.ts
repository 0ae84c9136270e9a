import type { Entitlement } from './entitlement'
import { spellingsOf } from './path-readings'

type PathTest = (path: string) => boolean

/** Takes the readings of one path, and says whether all of them are allowed and none forbidden. */
export type PathRules = (readings: readonly string[]) => boolean

export function compilePathRules(terms: Pick<Entitlement, 'allowed_paths' | 'forbidden_paths'>): PathRules {
  const allowed = terms.allowed_paths.flatMap(spellingsOf).map(compilePattern)
  const forbidden = terms.forbidden_paths.flatMap(spellingsOf).map(fold).map(compilePattern)

  function isForbidden(reading: string): boolean {
    const path = fold(reading)
    // Many origins serve `/a.pdf/` as `/a.pdf`.
    const bare = path.length > 1 && path.endsWith('/') ? path.slice(0, -1) : path
    return forbidden.some((matches) => matches(path) || matches(bare))
  }

  return (readings) =>
    readings.every((reading) => allowed.some((matches) => matches(reading))) &&
    (forbidden.length === 0 || !readings.some(isForbidden))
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
