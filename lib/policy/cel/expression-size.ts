/** A step of a compiled regular expression takes about 250 bytes, and `(a|b){1000}` has thousands. */
export const MAX_EXPRESSION_SIZE = 50_000
/** Of one policy's regular expressions together. */
export const MAX_EXPRESSIONS_SIZE = 200_000
export const EXPRESSION_TOO_LARGE = `With its repeats written out, the regular expression has over ${MAX_EXPRESSION_SIZE} characters.`

const PART = /\\Q.*?(?:\\E|$)|\\[pPx]\{\w*\}|\\.|\[\^?\]?(?:\[:\^?\w+:\]|\\.|[^\]\\])*\]?|\{(\d+)(?:,(\d*))?\}|./gs

/** About how long it is with its repeats written out. A class counts as one character. */
export function sizeOfExpression(pattern: string): number {
  if (pattern.length > MAX_EXPRESSION_SIZE) return pattern.length
  const groupStarts: number[] = []
  let [size, lastSize] = [0, 0]
  for (const [part, least, most] of pattern.matchAll(PART)) {
    if (least !== undefined) {
      size += lastSize * (Math.max(1, Number(most || least)) - 1)
      continue
    }
    if (part === '(') groupStarts.push(size)
    const before = part === ')' ? (groupStarts.pop() ?? size) : size
    size += part.startsWith('\\Q') ? part.length : 1
    lastSize = size - before
  }
  return size
}

/** Gives a test of whether a policy has room for one more regular expression. */
export function roomForExpressions(): (pattern: string) => boolean {
  const taken = new Set<string>()
  let room = MAX_EXPRESSIONS_SIZE
  return (pattern) => {
    if (taken.has(pattern)) return true
    const size = sizeOfExpression(pattern)
    if (size > room) return false
    room -= size
    taken.add(pattern)
    return true
  }
}
