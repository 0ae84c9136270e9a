import type { z } from 'zod'
import { WayleaveError } from './errors'

export const MAX_FAULTS_NAMED = 50
const MAX_FIELD_NAME_LENGTH = 100

/** Checks what a user sent. The error names each bad field, for the API's 400 and for forms alike. */
export function parseInput<Schema extends z.ZodType>(schema: Schema, input: unknown): z.output<Schema> {
  const result = schema.safeParse(input, { error: (issue) => (issue.input === undefined ? 'Required.' : undefined) })
  if (result.success) return result.data
  if (input === undefined) throw new WayleaveError('invalid_request', 'The body is missing. Send the fields as JSON.')

  const fields = new Map<string, string>()
  for (const issue of result.error.issues) {
    if (issue.code === 'unrecognized_keys') {
      for (const key of issue.keys) fields.set([...issue.path, key].join('.'), 'There is no such field.')
    } else if (!fields.has(issue.path.join('.'))) {
      fields.set(issue.path.join('.'), issue.message)
    }
  }
  // The names are the caller's, so without limits the answer could be several times the size of the request.
  const named = [...fields]
    .slice(0, MAX_FAULTS_NAMED)
    .map(([field, problem]): [string, string] => [field.slice(0, MAX_FIELD_NAME_LENGTH), problem])
  const sentences = named.map(([field, problem]) => (field ? `${field}: ${problem}` : problem))
  if (fields.size > named.length) sentences.push(`And ${fields.size - named.length} more.`)
  throw new WayleaveError('invalid_request', sentences.join(' '), { fields: Object.fromEntries(named) })
}
