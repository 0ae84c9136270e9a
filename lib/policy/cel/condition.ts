import { isCelError, plan } from '@bufbuild/cel'
import { reasonOf } from '@/lib/platform/outage'
import type { Condition } from '../model'
import { checkExpression, type Finding, type Vocabulary } from './check'
import { stepsOf } from './cost'
import { ENVIRONMENT } from './environment'
import { shortcutOf } from './shortcut'
import { depthOf, type Expr, parseCondition, termsOf } from './syntax'

export interface ConditionFault extends Omit<Finding, 'expr'> {
  /** In the condition's text. */
  offset: number
}

/** Well short of where the stack would run out, which differs from one process to another. */
const MAX_DEPTH = 200

/** No condition if it does not parse. */
export function compileCondition(
  text: string,
  vocabulary: Vocabulary,
): { condition: Condition | null; faults: ConditionFault[]; steps: number } {
  try {
    const { expr, sourceInfo } = parseCondition(text)
    if (depthOf(expr) > MAX_DEPTH) throw new RangeError('Too deep')
    const { findings, reads } = checkExpression(expr, vocabulary)
    const faults = findings.map(({ expr: at, ...fault }) => ({
      ...fault,
      offset: sourceInfo?.positions[String(at.id)] ?? 0,
    }))
    return { condition: planCondition(text, expr, reads, vocabulary), faults, steps: stepsOf(expr, vocabulary.sets) }
  } catch (error) {
    return { condition: null, faults: [syntaxFault(text, error)], steps: 0 }
  }
}

function planCondition(text: string, expr: Expr, reads: Set<string>, vocabulary: Vocabulary): Condition {
  const whole = plan(ENVIRONMENT, expr)
  // In CEL one false term makes `&&` false, even if another fails.
  const aboutClient = termsOf(expr)
    .filter((term) => !namesRequest(checkExpression(term, vocabulary).reads))
    .map((term) => plan(ENVIRONMENT, term))
  return {
    text: text.trim(),
    reads,
    readsRequest: namesRequest(reads),
    test(bindings) {
      const result = whole(bindings)
      return isCelError(result) ? result : result === true
    },
    shortcut: shortcutOf(expr, vocabulary.sets),
    isRuledOut: (bindings) => aboutClient.some((term) => term(bindings) === false),
  }
}

function namesRequest(reads: ReadonlySet<string>): boolean {
  return [...reads].some((name) => /^(?:request|labels)\b/.test(name))
}

const HINTS: [RegExp, string][] = [
  [/^=(?!=)/, ' Compare with ==.'],
  [/^(?:and|or|not)\b/i, ' Write && for and, || for or, and ! for not.'],
  [/^[“”‘’]/, ' Use straight quotes.'],
  [/^["']/, ' Is a quote left open?'],
  [/^(?:&&|\|\|)/, ' Look at what follows it.'],
]

function syntaxFault(text: string, error: unknown): ConditionFault {
  const offset = (error as { location?: { start: { offset: number } } }).location?.start.offset
  if (error instanceof RangeError)
    return { severity: 'error', offset: 0, message: `It is nested too deeply: the limit is ${MAX_DEPTH}.` }
  if (offset === undefined) return { severity: 'error', offset: 0, message: `This is not CEL: ${reasonOf(error)}.` }
  const rest = text.slice(offset).trim()
  const hint = HINTS.find(([shape]) => shape.test(rest))?.[1] ?? ''
  const where = rest === '' ? 'It ends too soon.' : `It cannot be read from: ${rest.split('\n', 1)[0]?.slice(0, 40)}`
  return { severity: 'error', offset, message: `This is not CEL.${hint} ${where}` }
}
