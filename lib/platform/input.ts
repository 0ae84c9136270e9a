import type { z } from 'zod'
import { WayleaveError } from './errors'

/** Checks what a user sent. The error names each bad field, for the API's 400 and for forms alike. */
export function parseInput<Schema extends z.ZodType>(schema: Schema, input: unknown): z.output<Schema> {
  const result = schema.safeParse(input, { error: (issue) => (issue.input === undefined ? 'Required.' : undefined) })
  if (result.success) return result.data

  const fields = new Map<string, string>()
  for (const issue of result.error.issues) {
    if (issue.code === 'unrecognized_keys') {
      for (const key of issue.keys) fields.set([...issue.path, key].join('.'), 'There is no such field.')
    } else if (!fields.has(issue.path.join('.'))) {
      fields.set(issue.path.join('.'), issue.message)
    }
  }
  const message = [...fields].map(([field, problem]) => (field ? `${field}: ${problem}` : problem)).join(' ')
  throw new WayleaveError('invalid_request', message, { fields: Object.fromEntries(fields) })
}
