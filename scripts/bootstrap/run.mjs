import { spawn } from 'node:child_process'
import { fileURLToPath } from 'node:url'

export const ROOT = fileURLToPath(new URL('../..', import.meta.url))

const STOP_SIGNALS = /** @type {const} */ (['SIGINT', 'SIGTERM', 'SIGHUP'])

/** A step that failed and has already said why. */
export class StepFailure extends Error {}

/**
 * Runs one of Node's scripts in the project's root. A signal to this process goes on to it.
 * @param {string} what
 * @param {string[]} args
 * @param {{ env?: Record<string, string>, prints?: 'as it goes' | 'at its end' | 'if it fails' }} [options]
 * @returns {Promise<void>}
 */
export async function runNode(what, args, { env = {}, prints = 'as it goes' } = {}) {
  const child = spawn(process.execPath, args, {
    cwd: ROOT,
    env: { ...process.env, NEXT_TELEMETRY_DISABLED: '1', CHECKPOINT_DISABLE: '1', ...env },
    stdio: prints === 'as it goes' ? 'inherit' : ['ignore', 'pipe', 'pipe'],
  })
  let output = ''
  for (const stream of [child.stdout, child.stderr]) stream?.on('data', (chunk) => (output += chunk))
  let isStopped = false
  /** @param {NodeJS.Signals} name */
  const passOn = (name) => {
    isStopped = true
    child.kill(name)
  }
  for (const name of STOP_SIGNALS) process.on(name, passOn)
  const status = await new Promise((resolve, reject) => child.once('close', resolve).once('error', reject))
  for (const name of STOP_SIGNALS) process.off(name, passOn)

  if (isStopped) throw new StepFailure(`${what} was stopped.`)
  if (status !== 0) {
    process.stderr.write(output)
    throw new StepFailure(`${what} failed.`)
  }
  if (prints === 'at its end') process.stdout.write(output)
}
