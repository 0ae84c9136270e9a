import { type ChildProcess, type SpawnOptions, spawn } from 'node:child_process'
import { Socket } from 'node:net'
import { join } from 'node:path'
import { PACKAGE_ROOT } from '../package-root'

export interface StopRules {
  /** Stores are stopped last. */
  isStore: boolean
  stopSignal: NodeJS.Signals
  /** How long it may take to stop before it is killed. */
  graceMs: number
}

export interface OwnedProcess {
  child: ChildProcess
  /** Resolves with how it ended, such as `status 1` or `SIGKILL`. */
  ended: Promise<string>
  hasEnded(): boolean
  stop(): Promise<void>
}

/**
 * Starts a process that does not outlive this one, even if this one is killed.
 * It has a process group of its own, so Ctrl-C reaches only us and we choose the order of stopping.
 */
export function spawnOwned(command: string, args: string[], options: SpawnOptions, rules: StopRules): OwnedProcess {
  const child = spawn(command, args, { ...options, detached: true, windowsHide: true })
  const { pid } = child
  if (pid) tellJanitor({ pid, ...rules })

  let hasEnded = false
  const ended = new Promise<string>((resolve) => {
    const end = (how: string): void => {
      hasEnded = true
      if (pid) tellJanitor({ pid, hasEnded })
      resolve(how)
    }
    child.once('exit', (status, signal) => end(signal ?? `status ${status}`))
    child.on('error', (error) => pid ?? end(error.message))
  })

  return {
    child,
    ended,
    hasEnded: () => hasEnded,
    async stop() {
      child.kill(rules.stopSignal)
      const timer = setTimeout(() => child.kill('SIGKILL'), rules.graceMs)
      await ended
      clearTimeout(timer)
    },
  }
}

let janitor: ChildProcess | undefined

function tellJanitor(news: object): void {
  janitor ??= startJanitor()
  janitor.stdin?.write(`${JSON.stringify(news)}\n`)
}

function startJanitor(): ChildProcess {
  const script = join(PACKAGE_ROOT, 'lib/runtime/processes/janitor.mjs')
  const child = spawn(process.execPath, [script], {
    detached: true,
    windowsHide: true,
    stdio: ['pipe', 'ignore', 'ignore'],
    env: { ...process.env, NODE_OPTIONS: '' },
  })
  child.unref()
  child.stdin.on('error', () => {})
  if (child.stdin instanceof Socket) child.stdin.unref()
  return child
}
