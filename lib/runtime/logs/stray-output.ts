import { formatWithOptions, stripVTControlCharacters, types } from 'node:util'
import type { Log } from '@/lib/platform/log'

const CONSOLE_LEVELS = { debug: 'debug', log: 'info', info: 'info', warn: 'warn', error: 'error' } as const
/** What Next begins a line with. */
const SYMBOLS = /^[\s⨯⚠✓○▲]+/u

let target: Log | null = null
let isInstalled = false

/**
 * Turns whatever else this process would print into lines of `log`: libraries' use of the console and the standard
 * streams, Node's warnings, and an uncaught error. With null, all is printed as it comes again.
 */
export function sendStrayOutputTo(log: Log | null): void {
  target = log
  if (isInstalled || !log) return
  isInstalled = true
  takeConsole()
  takeStream(process.stdout, 'info')
  takeStream(process.stderr, 'warn')
  process.removeAllListeners('warning').on('warning', (warning) => {
    if (target) target.warn({ err: warning }, warning.message)
    else console.warn(`${warning.name}: ${warning.message}`)
  })
  process.on('uncaughtException', (error) => {
    // Next has a listener of its own, which tells the console and lets the portal go on.
    if (process.listenerCount('uncaughtException') > 1) return
    if (target) target.fatal({ err: error }, 'an uncaught error ended the process')
    else console.error(error)
    process.exit(1)
  })
}

/** For the greeting, which is for people, and holds a link that the log would blank. */
export function withPlainOutput(print: () => void): void {
  const before = target
  target = null
  try {
    print()
  } finally {
    target = before
  }
}

function takeConsole(): void {
  for (const method of Object.keys(CONSOLE_LEVELS) as (keyof typeof CONSOLE_LEVELS)[]) {
    const print = console[method].bind(console)
    console[method] = (...parts: unknown[]) => {
      if (!target) return print(...parts)
      const err = parts.find(types.isNativeError)
      const words = parts.map((part) => (types.isNativeError(part) ? part.message : part))
      // An object's own fields, and no deeper: one that is handed to the console may hold a whole request.
      const message = tidy(formatWithOptions({ depth: 0, breakLength: Number.POSITIVE_INFINITY }, ...words))
      if (message || err) target[CONSOLE_LEVELS[method]]({ source: 'console', err }, message)
    }
  }
}

/** The log writes to the descriptor itself, and so does not come by here. */
function takeStream(stream: NodeJS.WriteStream, level: 'info' | 'warn'): void {
  const write = stream.write.bind(stream) as (...parts: unknown[]) => boolean
  stream.write = (chunk: string | Uint8Array, ...rest: unknown[]): boolean => {
    if (!target) return write(chunk, ...rest)
    const message = tidy(Buffer.from(chunk).toString())
    if (message) target[level]({ source: 'console' }, message)
    return write('', ...rest)
  }
}

function tidy(text: string): string {
  return stripVTControlCharacters(text).replace(SYMBOLS, '').trimEnd()
}
