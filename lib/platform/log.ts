import pino, { type DestinationStream, type Logger } from 'pino'
import { withoutSecrets } from './log-secrets'
import { currentRequestId } from './request-scope'

export type Log = Logger

const MAX_CAUSES = 3
/** A reader that stalls must neither hold up requests nor fill the memory, so past this much, lines are dropped. */
const STDOUT = { dest: 1, sync: false, maxLength: 16_000_000 }

/** JSON lines on stdout. Secrets are blanked on the way out, whoever logged them. */
export function createLog(role: string, level: string, to: DestinationStream = pino.destination(STDOUT)): Log {
  return pino(
    {
      level,
      base: { role },
      timestamp: pino.stdTimeFunctions.isoTime,
      formatters: { level: (label) => ({ level: label }) },
      mixin: () => ({ request_id: currentRequestId() }),
      serializers: { err: (error: unknown) => describeError(error, MAX_CAUSES) },
      hooks: { streamWrite: withoutSecrets },
    },
    to,
  )
}

/** Only these fields. Libraries hang the failed command, the row or the whole request on an error, secrets and all. */
function describeError(error: unknown, causesLeft: number): object {
  if (typeof error !== 'object' || error === null) return { message: String(error) }
  const { name, message, code, digest, stack, cause, errors } = error as Record<string, unknown>
  const fields = Object.entries({ type: name, message, code, digest, stack })
  const next: unknown = cause ?? (Array.isArray(errors) ? errors[0] : undefined)
  return {
    ...Object.fromEntries(fields.filter(([, value]) => typeof value === 'string' || typeof value === 'number')),
    ...(next instanceof Error && causesLeft > 0 && { cause: describeError(next, causesLeft - 1) }),
  }
}
