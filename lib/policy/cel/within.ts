import { spellingsOf } from '@/lib/licensing/path-readings'
import { compilePattern, fold } from '@/lib/licensing/paths'

type PathTest = (path: string) => boolean

/** More than the largest file holds: a list longer than the cache would be compiled again for every request. */
const MAX_PATTERNS = 200_000
/** A pattern can come from the request itself. */
const MAX_KEPT_LENGTH = 200
const patterns = new Map<string, PathTest[]>()

function testsFor(pattern: string): PathTest[] {
  let tests = patterns.get(pattern)
  if (!tests) {
    if (patterns.size >= MAX_PATTERNS) patterns.clear()
    tests = spellingsOf(pattern).map(fold).map(compilePattern)
    if (pattern.length <= MAX_KEPT_LENGTH) patterns.set(pattern, tests)
  }
  return tests
}

function passesAny(tests: readonly PathTest[], folded: string): boolean {
  // Many origins serve `/a.pdf/` as `/a.pdf`.
  const bare = folded.length > 1 && folded.endsWith('/') ? folded.slice(0, -1) : null
  for (const matches of tests) if (matches(folded) || (bare !== null && matches(bare))) return true
  return false
}

/** CEL's `within`, which matches paths as plans do. */
export function isWithin(path: string, wanted: Iterable<unknown>): boolean {
  const folded = fold(path)
  for (const pattern of wanted) {
    if (typeof pattern !== 'string') throw new Error('within() takes a path pattern, or a list of them')
    if (passesAny(testsFor(pattern), folded)) return true
  }
  return false
}

/** The same for a path that is folded already. The patterns are compiled at its first use. */
export function withinTest(wanted: readonly string[]): PathTest {
  let tests: PathTest[] | undefined
  return (folded) => {
    tests ??= wanted.flatMap(testsFor)
    return passesAny(tests, folded)
  }
}
