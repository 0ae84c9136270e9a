import { setAt } from '@/lib/policy/cel/sets'
import { chainOf, constantOf, type Expr, parseCondition, partsOf } from '@/lib/policy/cel/syntax'
import type { Policy, Rule } from '@/lib/policy/model'
import { rslUrlsOf } from './patterns'

type Locals = ReadonlyMap<string, string[] | null>

/** A rule that reads any other part of a request may decide two crawls of one page differently. */
const SAME_FOR_EVERY_CRAWL = /^(?:bot|site|sets)\b|^(?:request\.(?:path|method)|labels\.(?:path|bot_id))$/

function exactUrls(path: string): string[] {
  return path.startsWith('/') ? rslUrlsOf(`${path}*`).map((url) => url.replace(/\*$/, '$$')) : []
}

/** The tests of a path that a `url` can express. */
const URLS_BY_FUNCTION: ReadonlyMap<string, (text: string) => string[]> = new Map([
  ['within', (pattern) => (/^[/*]/.test(pattern) ? rslUrlsOf(pattern) : [])],
  ['startsWith', (start) => (start.startsWith('/') ? rslUrlsOf(`${start}*`) : [])],
  ['endsWith', (end) => rslUrlsOf(`*${end}`)],
  ['contains', (part) => rslUrlsOf(`*${part}*`)],
  ['_==_', exactUrls],
  ['_!=_', exactUrls],
  ['@in', exactUrls],
])

function isPath(expr: Expr | undefined): boolean {
  return /^(?:request|labels)\.path$/.test(chainOf(expr)?.join('.') ?? '')
}

/** The `url` values at whose edges a rule's answer can change. Null if no list of them can say when it matches. */
export function urlsOfRule({ when }: Rule, sets: Policy['sets']): string[] | null {
  if (![...when.reads].every((name) => SAME_FOR_EVERY_CRAWL.test(name))) return null

  function stringsOf(expr: Expr | undefined, locals: Locals): string[] | null {
    const local = locals.get(chainOf(expr)?.join('.') ?? '')
    if (local !== undefined) return local
    const value =
      expr?.exprKind.case === 'listExpr' ? partsOf(expr).map(constantOf) : (constantOf(expr) ?? setAt(expr, sets))
    const values: unknown[] = [value].flat()
    return values.every((one) => typeof one === 'string') ? values : null
  }

  function urlsIn(expr: Expr | undefined, locals: Locals): (string | null)[] {
    if (!expr) return []
    if (isPath(expr)) return [null]
    const { case: kind, value } = expr.exprKind
    if (kind === 'comprehensionExpr') {
      const inner = new Map(locals).set(value.iterVar, stringsOf(value.iterRange, locals))
      return [...urlsIn(value.iterRange, locals), ...urlsIn(value.loopStep, inner)]
    }
    const [first, second] = partsOf(expr)
    const name = kind === 'callExpr' ? value.function : ''
    const urlsOf = URLS_BY_FUNCTION.get(name)
    const isReversed = name.endsWith('=_') && isPath(second)
    if (!urlsOf || !(isPath(first) || isReversed)) return partsOf(expr).flatMap((part) => urlsIn(part, locals))
    const texts = stringsOf(isReversed ? first : second, locals)
    // To all but `within`, a star is a star.
    if (!texts || (name !== 'within' && texts.some((text) => text.includes('*')))) return [null]
    return texts.flatMap(urlsOf)
  }

  const urls = urlsIn(parseCondition(when.text).expr, new Map())
  return urls.every((url) => url !== null) ? urls : null
}
