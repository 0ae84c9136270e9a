import { readLines } from './read'
import type { Failure } from './result'

export interface PlacedErrors {
  byField: Record<string, string>
  /** What belongs to no field on the form. */
  general: string[]
}

/** Gives each of the domain's errors to the nearest of the form's fields, so that none goes unseen. */
export function placeErrors(failure: Failure, fieldNames: string[], sent: FormData): PlacedErrors {
  const errors = Object.entries(failure.fields)
  const placed: PlacedErrors = { byField: {}, general: errors.length === 0 ? [failure.message] : [] }
  for (const [path, message] of errors) {
    const field =
      fieldNames.find((name) => name === path) ??
      fieldNames.find((name) => path.startsWith(`${name}.`) || name.startsWith(`${path}.`))
    if (field === undefined) {
      placed.general.push(path ? `${path}: ${message}` : message)
      continue
    }
    const text = entryPrefix(sent, field, path) + message
    placed.byField[field] = field in placed.byField ? `${placed.byField[field]} ${text}` : text
  }
  return placed
}

/** For `allowed_paths.2`, says which entry is meant, unless there is only one. */
function entryPrefix(sent: FormData, field: string, path: string): string {
  const index = /^\.(\d+)$/.exec(path.slice(field.length))?.[1]
  if (index === undefined || (index === '0' && readLines(sent, field).length === 1)) return ''
  return `Entry ${Number(index) + 1}: `
}
