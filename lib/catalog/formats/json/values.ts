export type JsonObject = Record<string, unknown>

export function isObject(value: unknown): value is JsonObject {
  return typeof value === 'object' && value !== null && !Array.isArray(value)
}

export function objectOf(value: unknown): JsonObject {
  return isObject(value) ? value : {}
}

export function listOf(value: unknown): unknown[] {
  return Array.isArray(value) ? value : []
}

/** Undefined for null, an empty string, a list or an object. */
export function stringOf(value: unknown): string | undefined {
  if (typeof value === 'number' || typeof value === 'boolean') return String(value)
  return typeof value === 'string' && value.trim() !== '' ? value : undefined
}

/** NaN unless it is a number, or a string of one. */
export function numberOf(value: unknown): number {
  return Number(stringOf(value))
}

/** Undefined if it is not JSON. */
export function parseJson(text: string): unknown {
  try {
    return JSON.parse(text)
  } catch {
    return undefined
  }
}

/** Also as people edit it: with a comma before a closing bracket, or a tab or line end inside a string. */
export function parseLoosely(text: string): unknown {
  const strict = parseJson(text)
  if (strict !== undefined) return strict
  let isInString = false
  const mended = text.replace(/\\.|["\n\t]|,(?=\s{0,200}[\]}])/g, (found) => {
    if (found === '"') isInString = !isInString
    if (found === ',') return isInString ? found : ''
    return isInString && (found === '\n' || found === '\t') ? JSON.stringify(found).slice(1, -1) : found
  })
  return parseJson(mended)
}
