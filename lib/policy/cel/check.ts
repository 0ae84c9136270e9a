import { reasonOf } from '@/lib/platform/outage'
import { FIELDS, type Problem, type SetValue } from '../model'
import { didYouMean } from '../spelling'
import { compileExpression, ENVIRONMENT } from './environment'
import { EXPRESSION_TOO_LARGE, MAX_EXPRESSION_SIZE, MAX_EXPRESSIONS_SIZE, sizeOfExpression } from './expression-size'
import { chainOf, constantOf, type Expr, partsOf } from './syntax'

// CEL's variables are maps here, so without these checks a misspelt field would only fail once a request came.

export interface Vocabulary {
  sets: ReadonlyMap<string, SetValue>
  /** The values that a field can have, for those that have few. */
  values: ReadonlyMap<string, ReadonlySet<string>>
  /** For a regular expression, among the policy's others. */
  hasRoomFor?: (pattern: string) => boolean
}

export interface Finding extends Omit<Problem, 'line'> {
  expr: Expr
}

export interface Checked {
  findings: Finding[]
  reads: Set<string>
}

type Call = Extract<Expr['exprKind'], { case: 'callExpr' }>['value']

export const MAX_NESTED_LOOPS = 3
const VARIABLES = [...Object.keys(FIELDS), 'sets']
const TYPE_NAMES = ['bool', 'bytes', 'double', 'int', 'list', 'map', 'null_type', 'string', 'type', 'uint']
export const BOOLEAN_FIELDS = new Set(['bot.claimed', 'bot.verified', 'bot.impostor'])
const MACROS = ['has', 'all', 'exists', 'exists_one', 'map', 'filter']
const FUNCTIONS = [...ENVIRONMENT.funcs].filter(({ name }) => /^[a-z]/i.test(name))

export function checkExpression(root: Expr, vocabulary: Vocabulary): Checked {
  const checked: Checked = { findings: [], reads: new Set() }
  const askedAbout: string[] = []

  function visit(expr: Expr | undefined, locals: readonly string[], loops: number): void {
    if (!expr) return
    const report = (severity: Finding['severity'], message: string | null): void => {
      if (message) checked.findings.push({ severity, message, expr })
    }
    const { case: kind, value } = expr.exprKind
    const chain = chainOf(expr)
    if (chain) {
      if (locals.includes(chain[0] ?? '')) return
      checked.reads.add(chain.slice(0, 2).join('.'))
      const isPresenceTest = kind === 'selectExpr' && value.testOnly && VARIABLES.includes(chain[0] ?? '')
      const name = `${chain.join('.')}.`
      if (isPresenceTest) askedAbout.push(name)
      // After has(), a name that is missing may well be meant.
      if (isPresenceTest) report('warning', faultInName(chain, vocabulary))
      else if (!askedAbout.some((asked) => name.startsWith(asked))) report('error', faultInName(chain, vocabulary))
    } else if (kind === 'comprehensionExpr') {
      if (loops === MAX_NESTED_LOOPS) report('error', `Loops can be nested ${MAX_NESTED_LOOPS} deep at most.`)
      visit(value.iterRange, locals, loops)
      visit(value.loopStep, [...locals, value.iterVar, value.accuVar], loops + 1)
    } else {
      if (kind === 'callExpr') {
        report('error', faultInCall(value, vocabulary))
        report('warning', doubtAboutComparison(value, vocabulary))
      }
      for (const part of partsOf(expr)) visit(part, locals, loops)
    }
  }

  visit(root, [], 0)
  return checked
}

function faultInName([variable = '', ...path]: string[], { sets }: Vocabulary): string | null {
  if (variable === 'sets') return faultInSet(sets, path)
  if (!Object.hasOwn(FIELDS, variable)) {
    if (TYPE_NAMES.includes(variable) || variable === 'google') return null
    const hint = didYouMean(variable, VARIABLES) || ` Use ${VARIABLES.join(', ')}, and put text in quotes.`
    return `There is no variable "${variable}".${hint}`
  }
  const fields: readonly string[] = FIELDS[variable as keyof typeof FIELDS]
  const [field, inner] = path
  if (field === undefined) return null
  if (!fields.includes(field)) {
    return `${variable} has no field "${field}".${didYouMean(field, fields) || ` It has ${fields.join(', ')}.`}`
  }
  if (inner === undefined) return null
  if (field !== 'headers') return `${variable}.${field} has no fields.`
  return inner === inner.toLowerCase() ? null : `Header names are in lower case: write "${inner.toLowerCase()}".`
}

function faultInSet(sets: Vocabulary['sets'], path: string[]): string | null {
  let value: SetValue | typeof sets | undefined = sets
  for (const [depth, key] of path.entries()) {
    const parent = ['sets', ...path.slice(0, depth)].join('.')
    if (!(value instanceof Map)) return `${parent} has no fields.`
    if (!value.has(key)) return `${parent} has no "${key}".${didYouMean(key, value.keys())}`
    value = value.get(key)
  }
  return null
}

function faultInCall({ function: name, target, args }: Call, { hasRoomFor }: Vocabulary): string | null {
  if (!/^[a-z]/i.test(name)) return null
  if (MACROS.includes(name)) return `${name}() is used like has(a.b) or list.exists(x, condition).`
  const named = FUNCTIONS.filter((func) => func.name === name)
  if (named.length === 0) {
    return `There is no function ${name}().${didYouMean(name, [...FUNCTIONS.map((func) => func.name), ...MACROS])}`
  }
  if (!named.some((func) => !func.target === !target && func.arguments.length === args.length)) {
    const forms = named.map((func) => `${func.target ? 'x.' : ''}${name}(${func.arguments.map(() => 'y').join(', ')})`)
    return `Write ${[...new Set(forms)].join(' or ')}.`
  }
  const pattern = constantOf(args.at(-1))
  if (name === 'within' && typeof pattern === 'string' && !/^[/*]/.test(pattern)) return 'Start a path with / or *.'
  if (name !== 'matches' || typeof pattern !== 'string') return null
  if (sizeOfExpression(pattern) > MAX_EXPRESSION_SIZE) return EXPRESSION_TOO_LARGE
  if (hasRoomFor?.(pattern) === false)
    return `With their repeats written out, the regular expressions have over ${MAX_EXPRESSIONS_SIZE} characters in all.`
  try {
    compileExpression(pattern)
    return null
  } catch (error) {
    return `This is not an RE2 regular expression: ${reasonOf(error)}.`
  }
}

/** A comparison that can never hold is legal CEL, and nearly always a slip. */
function doubtAboutComparison({ function: name, args: [left, right] }: Call, { values }: Vocabulary): string | null {
  if (!['_==_', '_!=_', '@in'].includes(name)) return null
  const [variable, other] = chainOf(left) ? [left, right] : [right, left]
  const field = chainOf(variable)?.join('.') ?? ''
  const listed = name === '@in' ? (other?.exprKind.case === 'listExpr' ? partsOf(other) : []) : [other]
  for (const constant of listed.map(constantOf)) {
    if (typeof constant !== 'string') continue
    if (BOOLEAN_FIELDS.has(field)) return `${field} is true or false, without quotes. It never equals "${constant}".`
    const known = values.get(field)
    if (known && !known.has(constant)) return `${field} is never "${constant}".${didYouMean(constant, known)}`
  }
  return null
}
