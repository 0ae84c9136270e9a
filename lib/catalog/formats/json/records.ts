import { FILE_LIMITS } from '../limits'
import { breakOff, type OpenFile, type Text } from '../open-file'
import { type JsonPiece, JsonScanner } from './scanner'
import { parseLoosely } from './values'

export interface JsonRecord extends Omit<JsonPiece, 'text' | 'isCut'> {
  value: unknown
  /** In characters. */
  size: number
  /** Why it has no value. */
  flaw: string | undefined
  notes: string[]
}

/** Lists whose items are read one at a time: posts, a feed's items, and the tables of a Ghost export. */
const LISTS = /^(?:items|posts|articles|entries|data|results|db|users|posts_\w+|(?:db\.)?data\.\w+)$/i
/** A tree of small values takes many times the memory of its text. */
const MAX_BRACKETS = 5 * FILE_LIMITS.recordElements

export function newScanner(): JsonScanner {
  return new JsonScanner((path, isList, isItem) => {
    if (isItem) return path === 'db' && !isList
    return isList ? LISTS.test(path) : /^(?:db|(?:db\.)?data)$/.test(path)
  })
}

export function recordOf({ text, isCut, ...piece }: JsonPiece): JsonRecord {
  const isTooLarge = text === undefined || hasTooManyParts(text)
  const value = isTooLarge ? undefined : parseLoosely(text)
  const limit = `${FILE_LIMITS.recordCharacters.toLocaleString('en-US')} characters, or has too many parts`
  return {
    ...piece,
    value,
    size: text?.length ?? 0,
    flaw: isTooLarge ? `It is over ${limit}.` : value === undefined ? 'It is not valid JSON.' : undefined,
    notes: isCut ? ['Part of it was too long to read, and was left out.'] : [],
  }
}

function hasTooManyParts(text: string): boolean {
  if (text.length < 2 * MAX_BRACKETS) return false
  const brackets = /[[{]/g
  let count = 0
  while (count <= MAX_BRACKETS && brackets.test(text)) count += 1
  return count > MAX_BRACKETS
}

export async function* jsonRecords(text: Text, file: OpenFile): AsyncGenerator<JsonRecord> {
  const scanner = newScanner()
  for await (const piece of text) {
    scanner.write(piece)
    for (const found of scanner.pieces.splice(0)) yield recordOf(found)
    if (scanner.fault) return breakOff(file, scanner.fault.message, scanner.fault.line)
  }
  if (scanner.openLine) {
    breakOff(file, 'The JSON never ends. The file is cut off, or a quote or bracket is missing.', scanner.openLine)
  }
}
