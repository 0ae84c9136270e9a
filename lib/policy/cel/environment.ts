import { CelScalar, celEnv, celFunc, celMethod, listType } from '@bufbuild/cel'
import { RE2JS } from '@bufbuild/re2'
import { LRUCache } from 'lru-cache'
import { spellingsOf } from '@/lib/licensing/path-readings'
import { compilePattern, fold } from '@/lib/licensing/paths'
import { EXPRESSION_TOO_LARGE, MAX_EXPRESSION_SIZE, MAX_EXPRESSIONS_SIZE, sizeOfExpression } from './expression-size'

const { STRING, BOOL, DYN } = CelScalar

// The library would compile an expression afresh for every request.
const expressions = new LRUCache<string, RE2JS>({
  max: 1000,
  maxSize: 2 * MAX_EXPRESSIONS_SIZE,
  sizeCalculation: (_, pattern) => sizeOfExpression(pattern) || 1,
  memoMethod(pattern) {
    // One from a set or from the request is first seen here.
    if (sizeOfExpression(pattern) > MAX_EXPRESSION_SIZE) throw new Error(EXPRESSION_TOO_LARGE)
    return RE2JS.compile(pattern)
  },
})

/** More than the largest file holds: a list longer than the cache would be compiled again for every request. */
const MAX_PATTERNS = 200_000
/** A pattern can come from the request itself. */
const MAX_KEPT_LENGTH = 200
const patterns = new Map<string, ((path: string) => boolean)[]>()

function testsFor(pattern: string): ((path: string) => boolean)[] {
  let tests = patterns.get(pattern)
  if (!tests) {
    if (patterns.size >= MAX_PATTERNS) patterns.clear()
    tests = spellingsOf(pattern).map(fold).map(compilePattern)
    if (pattern.length <= MAX_KEPT_LENGTH) patterns.set(pattern, tests)
  }
  return tests
}

/** Throws if it is not RE2. */
export function compileExpression(pattern: string): RE2JS {
  return expressions.memo(pattern)
}

function isWithin(path: string, wanted: Iterable<unknown>): boolean {
  const folded = fold(path)
  // Many origins serve `/a.pdf/` as `/a.pdf`.
  const bare = folded.length > 1 && folded.endsWith('/') ? folded.slice(0, -1) : folded
  for (const pattern of wanted) {
    if (typeof pattern !== 'string') throw new Error('within() takes a path pattern, or a list of them')
    if (testsFor(pattern).some((matches) => matches(folded) || matches(bare))) return true
  }
  return false
}

/** Standard CEL, and `within`, which matches paths as plans do. */
export const ENVIRONMENT = celEnv({
  re2: { compile: compileExpression },
  funcs: [
    celFunc('matches', [STRING, STRING], BOOL, (text, pattern) => compileExpression(pattern).test(text)),
    celMethod('within', STRING, [STRING], BOOL, function (pattern) {
      return isWithin(this, [pattern])
    }),
    celMethod('within', STRING, [listType(DYN)], BOOL, function (list) {
      return isWithin(this, list)
    }),
  ],
})
