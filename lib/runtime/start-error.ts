/** Something the operator must put right. The command line prints it as one line, with no stack. */
export class StartError extends Error {}

/** The `code` of a system or Postgres error. */
export function errorCode(error: unknown): string | undefined {
  if (error instanceof AggregateError) return errorCode(error.errors[0])
  return error instanceof Error && 'code' in error && typeof error.code === 'string' ? error.code : undefined
}
