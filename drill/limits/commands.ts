import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { text } from 'node:stream/consumers'
import { WAYLEAVE } from '@/test/command'
import { pour } from './flood'
import { type Case, HEAP_MB } from './rig'

const PATIENCE_MS = 60_000
const TELL_PEAK = `data:text/javascript,process.on('exit',()=>console.error('peak',process.resourceUsage().maxRSS))`

/** Floods the standard input. One that `readsOn` skips what is too long, and so takes all of it. */
function flooded(commandLine: string, expected: RegExp, { isDear = true, readsOn = false } = {}): Case {
  async function run(): ReturnType<Case['run']> {
    const [node = '', script = ''] = WAYLEAVE
    const options = [`--max-old-space-size=${HEAP_MB}`, `--import=${TELL_PEAK}`]
    const child = spawn(node, [...options, script, ...commandLine.split(' ')], { timeout: PATIENCE_MS })
    const ended = Promise.all([text(child.stdout), text(child.stderr), once(child, 'close')])
    const takenBytes = await pour(
      child.stdin.on('error', () => {}),
      ended,
    )
    child.stdin.end()
    const [output, errors] = await ended
    const peakMb = Math.round((Number(/peak (\d+)/.exec(errors)?.[1] ?? Number.POSITIVE_INFINITY) * 1024) / 1e6)
    return { said: `${child.exitCode} ${output}${errors}`, peakMb, ...(!readsOn && { takenBytes }) }
  }
  return { name: `A line of 1 GB: wayleave ${commandLine}`, at: 'command', expected, run, isDear }
}

export const COMMAND_CASES: Case[] = [
  flooded('policy check -', /^1 .*over 4194304 bytes/s, { isDear: false }),
  flooded('replay -', /^1 .*too long/s, { readsOn: true }),
]
