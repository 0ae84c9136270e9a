import { FILE_LIMITS } from '../limits'
import { countLineEnds } from '../open-file'
import { quoted } from '../values/text'
import { parseJson } from './values'

/** An item of a list, or a member of an object that was entered, as its JSON text. */
export interface JsonPiece {
  /** The keys that lead to it, joined by dots. Lists add nothing. */
  path: string
  /** Its number in its list, or 0 if it is a member. */
  number: number
  line: number
  /** Undefined if it is too large. */
  text: string | undefined
  isCut: boolean
  /** Which of the file's top-level values it is in. */
  document: number
}

interface Frame {
  isList: boolean
  path: string
  key: string | undefined
  count: number
}

interface Capture {
  text: string | undefined
  line: number
  depth: number
  isInString: boolean
  isEscaping: boolean
  /** Infinite once the string has been cut. */
  stringCharacters: number
  isCut: boolean
}

const BETWEEN = /[^\s,:]/g
const STRUCTURE = /["[\]{}]/g
const SCALAR_END = /[\s,\]}]/g

function search(pattern: RegExp, text: string, from: number): number {
  pattern.lastIndex = from
  return pattern.test(text) ? pattern.lastIndex - 1 : text.length
}

/**
 * Finds where values start and end, and leaves the rest to JSON.parse, so one bad item spoils no other.
 * Streaming parsers hold a string of any length. This passes over the end of one that is too long.
 */
export class JsonScanner {
  readonly pieces: JsonPiece[] = []
  hasEnteredList = false
  fault: { line: number; message: string } | undefined
  readonly #stack: Frame[] = []
  readonly #enters: (path: string, isList: boolean, isItem: boolean) => boolean
  #capture: Capture | undefined
  #line = 1
  #document = 0

  constructor(enters: (path: string, isList: boolean, isItem: boolean) => boolean) {
    this.#enters = enters
  }

  /** Where the value that is still open began. */
  get openLine(): number | undefined {
    return this.#capture?.line ?? (this.#stack.length > 0 ? this.#line : undefined)
  }

  write(text: string): void {
    for (let at = 0; at < text.length && !this.fault; ) {
      const end = this.#capture ? this.#continue(this.#capture, text, at) : this.#step(text, at)
      this.#line += countLineEnds(text.slice(at, end))
      at = end
    }
  }

  #step(text: string, from: number): number {
    const at = search(BETWEEN, text, from)
    if (at > from) return at
    const [character, frame] = [text.charAt(at), this.#stack.at(-1)]
    const isKey = frame && !frame.isList && frame.key === undefined
    const opens = character === '[' || character === '{'
    if (character === (frame?.isList ? ']' : '}') && frame) this.#stack.pop()
    else if (isKey ? character !== '"' : !opens && (!frame || !/["\w-]/.test(character))) {
      this.fault = { line: this.#line, message: `The JSON is not valid at ${quoted(text.slice(at, at + 30))}.` }
    } else if (opens && (!frame || this.#enters(pathIn(frame), character === '[', frame.isList))) {
      const path = frame ? pathIn(frame) : ''
      if (frame) frame.key = undefined
      else this.#document += 1
      this.#stack.push({ isList: character === '[', path, key: undefined, count: 0 })
      if (character === '[') this.hasEnteredList = true
    } else {
      const state = { isInString: character === '"', isEscaping: false, stringCharacters: 0, isCut: false }
      this.#capture = { ...state, text: character, line: this.#line, depth: opens ? 1 : 0 }
    }
    return at + 1
  }

  #continue(capture: Capture, text: string, from: number): number {
    let [at, kept] = [from, from]
    const keep = (end: number): void => {
      const isTooLarge = (capture.text?.length ?? 0) > FILE_LIMITS.recordCharacters
      capture.text = isTooLarge || capture.text === undefined ? undefined : capture.text + text.slice(kept, end)
      kept = end
    }
    let isDone = false
    while (at < text.length && !isDone) {
      if (capture.isInString) {
        const end = endOfString(capture, text, at)
        if (capture.stringCharacters > FILE_LIMITS.valueCharacters) {
          if (Number.isFinite(capture.stringCharacters)) capture.text &&= withoutOpenEscape(capture.text)
          ;[capture.isCut, capture.stringCharacters, kept] = [true, Number.POSITIVE_INFINITY, end]
        } else capture.stringCharacters += end - at
        capture.isInString = end === text.length
        isDone = !capture.isInString && capture.depth === 0
        at = Math.min(end + 1, text.length)
      } else if (capture.depth === 0) {
        at = search(SCALAR_END, text, at)
        isDone = at < text.length
      } else {
        at = search(STRUCTURE, text, at)
        const character = text[at]
        if (character === undefined) break
        if (character === '"') [capture.isInString, capture.stringCharacters] = [true, 0]
        else capture.depth += character === '[' || character === '{' ? 1 : -1
        isDone = capture.depth === 0
        at += 1
      }
    }
    keep(at)
    if (isDone) this.#finish(capture)
    return at
  }

  #finish({ text, line, isCut }: Capture): void {
    this.#capture = undefined
    const frame = this.#stack.at(-1)
    if (!frame) return
    if (!frame.isList && frame.key === undefined) frame.key = String(parseJson(text ?? '')).slice(0, 100)
    else {
      if (frame.isList) frame.count += 1
      this.pieces.push({ path: pathIn(frame), number: frame.count, line, text, isCut, document: this.#document })
      frame.key = undefined
    }
  }
}

function pathIn({ path, key }: Frame): string {
  return key === undefined ? path : path ? `${path}.${key}` : key
}

/** Where the closing quote is, or the text's length. */
function endOfString(capture: Capture, text: string, from: number): number {
  const start = capture.isEscaping ? from + 1 : from
  for (let at = start; ; at += 1) {
    const quote = text.indexOf('"', at)
    at = quote < 0 ? text.length : quote
    let slashes = 0
    while (at - slashes > start && text[at - slashes - 1] === '\\') slashes += 1
    capture.isEscaping = quote < 0 && slashes % 2 === 1
    if (quote < 0 || slashes % 2 === 0) return at
  }
}

/** A cut may fall inside an escape. */
function withoutOpenEscape(text: string): string {
  const last = text.lastIndexOf('\\')
  if (last < text.length - 6) return text
  let start = last
  while (text[start - 1] === '\\') start -= 1
  return text.slice(0, start)
}
