import {
  type Alias,
  Composer,
  type CST,
  type Document,
  isAlias,
  isCollection,
  isPair,
  isScalar,
  Lexer,
  type LineCounter,
  type Node,
  Parser,
  YAMLParseError,
} from 'yaml'
import type { Steps } from '@/lib/platform/steps'

export const YAML_LIMITS = {
  characters: 500_000,
  /** With every alias written out. */
  expandedCharacters: 2_000_000,
  depth: 64,
  /** The library keeps most of a kilobyte for each. */
  values: 100_000,
  /** It searches all of them for each alias. */
  anchorsAndAliases: 10_000,
}

export interface Fault {
  offset: number
  message: string
}

const MAX_COMPLAINTS = 100
const TOKENS_IN_A_STEP = 500
const BEFORE_A_VALUE = new Set(['-', '?', ':', ',', '[', '{'])
// The library's own search for repeated keys takes time by the square of their number.
const OPTIONS = { merge: true, uniqueKeys: false, logLevel: 'error' } as const

/** As the library's `parseDocument`, which would read on to the end whatever that takes. */
export function* readDocument(text: string, lines: LineCounter): Steps<Document | Fault> {
  lines.addNewLine(0)
  if (text.length > YAML_LIMITS.characters) {
    return { offset: 0, message: `The file has over ${YAML_LIMITS.characters} characters.` }
  }
  const parser = new Parser(lines.addNewLine)
  const tokens: CST.Token[] = []
  let [count, values, references] = [0, 0, 0]
  for (const lexeme of new Lexer().lex(text)) {
    const { offset } = parser
    for (const token of parser.next(lexeme)) tokens.push(token)
    if (BEFORE_A_VALUE.has(lexeme)) values += 1
    else if (lexeme[0] === '&' || lexeme[0] === '*') references += 1
    // The stack also holds the document, and the value that is being read.
    const message = excessOf(parser.stack.length - 2, values, references)
    if (message) return { offset, message }
    if (tokens.length > MAX_COMPLAINTS && tokens.at(-1)?.type === 'error') break
    if (++count % TOKENS_IN_A_STEP === 0) yield
  }
  tokens.push(...parser.end())
  yield
  return compose(tokens, text.length)
}

function excessOf(depth: number, values: number, references: number): string | null {
  if (depth > YAML_LIMITS.depth) return `The file is nested over ${YAML_LIMITS.depth} deep.`
  if (values > YAML_LIMITS.values) return `The file has over ${YAML_LIMITS.values} values.`
  const most = YAML_LIMITS.anchorsAndAliases
  return references > most ? `The file has over ${most} anchors and aliases.` : null
}

function compose(tokens: CST.Token[], length: number): Document {
  const composer = new Composer(OPTIONS)
  // It has no option to stop complaining, and each complaint is an Error with a stack.
  const inner = composer as unknown as { onError: (...complaint: unknown[]) => void }
  const complain = inner.onError
  const counts = { errors: 0, warnings: 0 }
  inner.onError = (source, code, message, isWarning) => {
    if (++counts[isWarning ? 'warnings' : 'errors'] <= MAX_COMPLAINTS) complain(source, code, message, isWarning)
  }
  const [first, second] = composer.compose(tokens, true, length)
  if (!first) throw new Error('The composer gave no document')
  if (second) first.errors.push(new YAMLParseError([second.range[0], second.range[1]], 'MULTIPLE_DOCS', ''))
  return first
}

/** What each alias stands for. Null if, written out, they make the file too large, or one contains itself. */
export function resolveAliases(document: Document): Map<Alias, Node> | null {
  const targets = new Map<Alias, Node>()
  const anchors = new Map<string, { node: Node; characters: number }>()

  function charactersOf(node: unknown): number {
    if (isPair(node)) return charactersOf(node.key) + charactersOf(node.value)
    if (isAlias(node)) {
      const anchor = anchors.get(node.source)
      if (anchor) targets.set(node, anchor.node)
      return anchor?.characters ?? 0
    }
    if (!isScalar(node) && !isCollection(node)) return 0
    const entry = { node, characters: Number.POSITIVE_INFINITY }
    if (node.anchor) anchors.set(node.anchor, entry)
    entry.characters = isScalar(node)
      ? (node.source?.length ?? 0)
      : node.items.reduce((sum: number, item) => sum + 4 + charactersOf(item), 0)
    return entry.characters
  }

  return charactersOf(document.contents) <= YAML_LIMITS.expandedCharacters ? targets : null
}
