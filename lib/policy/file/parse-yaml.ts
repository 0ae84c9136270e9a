import { type Alias, Document, isDocument, isPair, isScalar, LineCounter, type Node, visit, type YAMLError } from 'yaml'
import { reasonOf } from '@/lib/platform/outage'
import type { Steps } from '@/lib/platform/steps'
import { type Fault, readDocument, resolveAliases, YAML_LIMITS } from './yaml-limits'

export const MAX_FILE_CHARACTERS = YAML_LIMITS.characters

export interface ParsedYaml {
  document: Document
  lines: LineCounter
  aliases?: ReadonlyMap<Alias, Node>
  /** Undefined if there is a fault. */
  value?: unknown
  faults: Fault[]
}

export function* parseYaml(text: string, textKeys: readonly string[]): Steps<ParsedYaml> {
  const lines = new LineCounter()
  const document = yield* readDocument(text, lines)
  if (!isDocument(document)) return { document: new Document(), lines, faults: [document] }
  const refuse = (message: string): ParsedYaml => ({ document, lines, faults: [{ offset: 0, message }] })
  try {
    yield
    const faults = faultInCharacters(text) ?? faultsInSyntax(text, document) ?? settleNodes(document, textKeys)
    if (faults.length > 0) return { document, lines, faults }
    yield
    const aliases = resolveAliases(document)
    if (!aliases) return refuse('Its aliases make the file too large.')
    // The library's own count of aliases walks the whole document for each.
    return { document, lines, aliases, value: document.toJS({ maxAliasCount: -1 }), faults }
  } catch (error) {
    return refuse(`This is not valid YAML. ${reasonOf(error).split('\n', 1)[0]}.`)
  }
}

const PASTING_FAULTS: [RegExp, string][] = [
  [/(?![\t\n\r\u0085])[\p{Cc}\p{Cs}]/u, 'There is a control character here. Is this a text file?'],
  [
    /^ *(?:\u00A0[ \u00A0]*[^\s#]|-\u00A0|(?:- )?\w+:\u00A0)/m,
    'This line has a no-break space, as text copied from a web page can. Use plain spaces.',
  ],
  [/^```/m, 'Remove the lines of ```. They are Markdown, not YAML.'],
]

function faultInCharacters(text: string): Fault[] | null {
  const faults = PASTING_FAULTS.map(([shape, message]) => ({ offset: text.search(shape), message }))
  const first = faults.find(({ offset }) => offset >= 0)
  return first ? [first] : null
}

function faultsInSyntax(text: string, { errors, warnings }: Document): Fault[] | null {
  const isEmptyTail = ({ code, pos }: YAMLError): boolean =>
    code === 'MULTIPLE_DOCS' &&
    text
      .slice(pos[0])
      .replace(/^---|^\.\.\.|#.*/gm, '')
      .trim() === ''
  // After the first, a parser's complaints are mostly its echoes.
  const error = errors.find((one) => !isEmptyTail(one))
  const faults = warnings
    .filter(({ code }) => code === 'TAG_RESOLVE_FAILED')
    .map(({ pos }) => ({ offset: pos[0], message: 'YAML takes a leading ! for a tag. Put the whole value in quotes.' }))
  if (error) faults.unshift({ offset: error.pos[0], message: `This is not valid YAML. ${adviceOn(error, text)}` })
  return faults.length > 0 ? faults : null
}

function adviceOn({ code, message, pos }: YAMLError, text: string): string {
  if (code === 'TAB_AS_INDENT') return 'Indent with spaces, not tabs.'
  if (code === 'MULTIPLE_DOCS') return 'It has a second document, after ---.'
  if (code === 'BLOCK_AS_IMPLICIT_KEY') return 'Check the indentation, and put a value that holds ": " in quotes.'
  if (code === 'UNEXPECTED_TOKEN' && /["'\]}] *$/.test(text.slice(Math.max(0, pos[0] - 20), pos[0]))) {
    return 'Text follows a closing quote or bracket. Put the whole value in single quotes.'
  }
  return `${message}.`
}

/** Gives numbers under `textKeys` back their spelling, and finds repeated keys and values that were decoded wrongly. */
function settleNodes(document: Document, textKeys: readonly string[]): Fault[] {
  const faults: Fault[] = []
  visit(document, {
    Map(_, { items }) {
      const seen = new Set<string>()
      for (const key of items.map((pair) => pair.key).filter(isScalar)) {
        const name = String(key.value)
        const message = 'This is not valid YAML. This key is given twice.'
        if (seen.has(name)) faults.push({ offset: key.range?.[0] ?? 0, message })
        seen.add(name)
      }
    },
    Scalar(role, node, ancestors) {
      if (typeof node.value === 'string' && node.value.includes('\uFFFD')) {
        faults.push({
          offset: node.range?.[0] ?? 0,
          message: 'A character here cannot be read. Save the file as UTF-8.',
        })
      }
      if (role === 'key' || typeof node.value !== 'number') return
      const keys = ancestors.flatMap((pair) => (isPair(pair) && isScalar(pair.key) ? [String(pair.key.value)] : []))
      if (keys[0] !== 'sets' && textKeys.includes(keys.at(-1) ?? '')) node.value = node.source
    },
  })
  return faults
}
