import { CelScalar, celEnv, celFunc, celMethod, listType } from '@bufbuild/cel'
import { RE2JS } from '@bufbuild/re2'
import { LRUCache } from 'lru-cache'
import { EXPRESSION_TOO_LARGE, MAX_EXPRESSION_SIZE, MAX_EXPRESSIONS_SIZE, sizeOfExpression } from './expression-size'
import { isWithin } from './within'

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

/** Throws if it is not RE2. */
export function compileExpression(pattern: string): RE2JS {
  return expressions.memo(pattern)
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
