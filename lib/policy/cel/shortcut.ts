import type { Policy, Reading } from '../model'
import { compileExpression } from './environment'
import { setAt } from './sets'
import { chainOf, constantOf, type Expr, partsOf } from './syntax'
import { withinTest } from './within'

// The library takes microseconds for a condition, and a policy may try hundreds on every request. These plain
// functions know the usual forms. They only spare it the rules that do not match: the library confirms every match.

/** What CEL would answer, or undefined if that cannot be told here. */
export type Shortcut = (reading: Reading) => boolean | undefined
/** Undefined for a header that was not sent, which is an error in CEL. */
type Text = (reading: Reading) => string | undefined
type Sets = Policy['sets']

const UNTOLD: Shortcut = () => undefined

const TEXTS = new Map<string, Text>([
  ['request.host', ({ request }) => request.host],
  ['request.method', ({ request }) => request.method],
  ['request.path', ({ path }) => path],
  ['request.query', ({ request }) => request.query.slice(1)],
  ['request.ip', ({ request }) => request.address],
  ['request.user_agent', ({ request }) => request.userAgent],
  ['request.signer', ({ request }) => request.signer ?? ''],
  ['labels.host', ({ request }) => request.host],
  ['labels.path', ({ path }) => path],
])

const TEXT_TESTS = new Map<string, (text: Text, argument: string) => Shortcut>([
  ['startsWith', (text, start) => (reading) => text(reading)?.startsWith(start)],
  ['endsWith', (text, end) => (reading) => text(reading)?.endsWith(end)],
  ['contains', (text, part) => (reading) => text(reading)?.includes(part)],
  ['matches', matching],
  ['_==_', (text, other) => told(text, (value) => value === other)],
  ['_!=_', (text, other) => told(text, (value) => value !== other)],
])

export function shortcutOf(expr: Expr, sets: Sets): Shortcut {
  if (expr.exprKind.case !== 'callExpr') return UNTOLD
  const name = expr.exprKind.value.function
  const parts = partsOf(expr)
  if (name !== '_&&_' && name !== '_||_' && name !== '!_') return comparison(name, parts, sets) ?? UNTOLD

  const terms = parts.map((part) => shortcutOf(part, sets))
  const [term = UNTOLD] = terms
  if (name !== '!_') return settledBy(name === '_||_', terms)
  return (reading) => {
    const answer = term(reading)
    return answer === undefined ? answer : !answer
  }
}

/** In CEL one false term settles `&&`, and one true term `||`, even if another fails. */
function settledBy(settling: boolean, terms: Shortcut[]): Shortcut {
  const known = terms.filter((term) => term !== UNTOLD)
  const otherwise = known.length === terms.length ? !settling : undefined
  return (reading) => {
    let answer = otherwise
    for (const term of known) {
      const own = term(reading)
      if (own === settling) return settling
      if (own === undefined) answer = undefined
    }
    return answer
  }
}

function comparison(name: string, [left, right, extra]: Expr[], sets: Sets): Shortcut | undefined {
  const [first, argument] = [valueOf(left, sets), valueOf(right, sets)]
  if (name === '@in' && typeof first === 'string' && nameOf(right)?.join(' ') === 'request headers') {
    return (reading) => reading.headers.has(first)
  }
  const text = extra ? undefined : textOf(left)
  if (!text) return undefined
  const list = Array.isArray(argument) && argument.every((item) => typeof item === 'string') ? argument : undefined
  if (name === '@in' && list) {
    const members = new Set(list)
    return told(text, (value) => members.has(value))
  }
  const patterns = typeof argument === 'string' ? [argument] : list
  if (name === 'within' && patterns && chainOf(left)?.[1] === 'path') {
    const isWithin = withinTest(patterns)
    return (reading) => isWithin(reading.foldedPath)
  }
  return typeof argument === 'string' ? TEXT_TESTS.get(name)?.(text, argument) : undefined
}

function textOf(expr: Expr | undefined): Text | undefined {
  const [variable, field, header, ...more] = nameOf(expr) ?? []
  if (header === undefined) return TEXTS.get(`${variable}.${field}`)
  const isHeader = variable === 'request' && field === 'headers' && more.length === 0
  return isHeader ? (reading) => reading.headers.get(header) : undefined
}

function nameOf(expr: Expr | undefined): string[] | null {
  return isPresenceTest(expr) ? null : chainOf(expr)
}

function valueOf(expr: Expr | undefined, sets: Sets): unknown {
  if (expr?.exprKind.case === 'listExpr') return partsOf(expr).map((item) => valueOf(item, sets))
  return isPresenceTest(expr) ? undefined : (constantOf(expr) ?? setAt(expr, sets))
}

/** `has(a.b)` is written as `a.b` is, and is a boolean. */
function isPresenceTest(expr: Expr | undefined): boolean {
  if (!expr) return false
  return (expr.exprKind.case === 'selectExpr' && expr.exprKind.value.testOnly) || isPresenceTest(partsOf(expr)[0])
}

function told(text: Text, test: (value: string) => boolean): Shortcut {
  return (reading) => {
    const value = text(reading)
    return value === undefined ? value : test(value)
  }
}

/**
 * The plain text after a leading `^`, less any last character that may be repeated or left out. A repeat reaches back
 * past what matches nothing, as in `b(?i)*` and `b\Q\E?`.
 */
const ANCHORED_START = /^\^([\w/-]*)(?![?*{]|\(\?|\\Q)[^|]*$/

function matching(text: Text, pattern: string): Shortcut {
  const start = ANCHORED_START.exec(pattern)?.[1] ?? ''
  try {
    compileExpression(pattern)
  } catch {
    return UNTOLD
  }
  return told(text, (value) => value.startsWith(start) && compileExpression(pattern).test(value))
}
