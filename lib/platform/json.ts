export const MAX_JSON_DEPTH = 64
/** Small values take twenty times the memory of their text. */
export const MAX_JSON_VALUES = 1_000_000

const [QUOTE, BACKSLASH, COMMA, LIST, LIST_END, OBJECT, OBJECT_END] = Array.from('"\\,[]{}', (mark) =>
  mark.charCodeAt(0),
)

export class JsonExcess extends SyntaxError {}

/**
 * For JSON that others wrote. `JSON.parse` takes any depth, and whatever then walks the value overflows the stack.
 * Throws a SyntaxError.
 */
export function parseBoundedJson(text: string): unknown {
  const excess = excessInJson(text)
  if (excess) throw new JsonExcess(excess)
  return JSON.parse(text)
}

/** The limit that `text` is over, as a sentence without its full stop. */
export function excessInJson(text: string): string | null {
  let [depth, values, isInString] = [0, 0, false]
  for (let at = 0; at < text.length; at += 1) {
    const mark = text.charCodeAt(at)
    if (mark === QUOTE) isInString = !isInString
    else if (isInString) at += mark === BACKSLASH ? 1 : 0
    else if (mark === LIST_END || mark === OBJECT_END) depth -= 1
    else if (mark === LIST || mark === OBJECT || mark === COMMA) {
      if (mark !== COMMA && ++depth > MAX_JSON_DEPTH) return `It is nested over ${MAX_JSON_DEPTH} deep`
      if (++values > MAX_JSON_VALUES) return `It has over ${MAX_JSON_VALUES} values`
    }
  }
  return null
}
