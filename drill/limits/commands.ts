import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { text } from 'node:stream/consumers'
import { WAYLEAVE } from '@/test/command'
import { pour } from './flood'
import { type Case, HEAP_MB } from './rig'

const PATIENCE_MS = 60_000
/** Not `resourceUsage`, whose peak starts from that of the parent. */
const TELL_PEAK = `data:text/javascript,import fs from 'node:fs';process.on('exit',()=>process.platform==='linux'&&console.error(fs.readFileSync('/proc/self/status','utf8')))`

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
    const peakMb = Math.round((Number(/VmHWM:\s*(\d+)/.exec(errors)?.[1] ?? 0) * 1024) / 1e6)
    return { said: `${child.exitCode} ${output}${errors}`, peakMb, ...(!readsOn && { takenBytes }) }
  }
  return { name: `A line of 1 GB: wayleave ${commandLine}`, at: 'command', expected, run, isDear }
}

export const COMMAND_CASES: Case[] = [
  flooded('policy check -', /^1 .*over 4194304 bytes/s, { isDear: false }),
  flooded('replay -', /^1 .*not an access log/s, { readsOn: true }),
]
