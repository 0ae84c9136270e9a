import type { Command } from './command'

type LogLine = { level: string; msg: string; path?: string; request_id?: string } & Record<string, unknown>

const GREETING = /\nWayleave(?:'s \w+)? is running\.\n\n(?: {2}.+\n)+(?:\nCreate the first admin.+\n\n.+\n)?\n/

/** All that a command has printed but its greeting. `lines` throws if one is no JSON. */
export function logOf(command: Command) {
  const text = command.stdout().replace(GREETING, '') + command.stderr()
  const lines: LogLine[] = text
    .split('\n')
    .slice(0, -1)
    .map((line) => JSON.parse(line))
  return { text, lines }
}
