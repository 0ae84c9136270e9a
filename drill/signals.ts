import { readdirSync, readFileSync } from 'node:fs'
import { systemCode } from '@/lib/platform/errors'
import { identifyProcess } from '@/lib/runtime/processes/process-identity.mjs'
import type { TestStore } from '@/test/stores'
import { waitFor } from '@/test/wait'

export function signalAll(pids: readonly number[], signal: NodeJS.Signals): void {
  for (const pid of pids) {
    try {
      process.kill(pid, signal)
    } catch (error) {
      if (systemCode(error) !== 'ESRCH') throw error
    }
  }
}

/** Empty if the process has ended. */
function statusOf(pid: number): string {
  try {
    return readFileSync(`/proc/${pid}/status`, 'utf8')
  } catch {
    return ''
  }
}

/** Resolves once the process really stands still. */
export async function freeze(pid: number): Promise<void> {
  process.kill(pid, 'SIGSTOP')
  await waitFor(`process ${pid} to stand still`, () => /^State:\tT/m.test(statusOf(pid)))
}

/** Postgres has a process for each connection. The server goes first, so that it starts no more. Gives them all. */
export async function freezeStore(store: TestStore): Promise<number[]> {
  await freeze(store.pid())
  const running = readdirSync('/proc').map(Number).filter(Boolean)
  const children = running.filter((pid) => statusOf(pid).includes(`\nPPid:\t${store.pid()}\n`))
  signalAll(children, 'SIGSTOP')
  return [store.pid(), ...children]
}

export async function killStore(store: TestStore): Promise<void> {
  const pids = await freezeStore(store)
  signalAll(pids, 'SIGKILL')
  await waitFor('the store to end', () => pids.every((pid) => !identifyProcess(pid)))
}
