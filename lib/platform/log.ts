import { type Logger, pino } from 'pino'
import { redactSecrets } from './secrets'

export type Log = Logger

const URL_PASSWORD = /(:\/\/[^\s:/@"]*:)[^\s/@"]+@/g

/** JSON lines on stdout. Secrets and passwords in URLs are blanked on the way out, whoever logged them. */
export function createLog(role: string, level: string): Log {
  return pino({
    level,
    base: { role },
    timestamp: pino.stdTimeFunctions.isoTime,
    formatters: { level: (label) => ({ level: label }) },
    hooks: { streamWrite: (line) => redactSecrets(line).replace(URL_PASSWORD, '$1redacted@') },
  })
}
