import { chmodSync, closeSync, openSync, writeFileSync } from 'node:fs'
import { delimiter, join } from 'node:path'
import { waitUntilAnswering } from '@/lib/runtime/embedded/store'
import { findOnPath } from '@/lib/runtime/processes/find-on-path'
import { type OwnedProcess, spawnOwned } from '@/lib/runtime/processes/owned-process'
import { makeTempDir, removeDir } from './temp-dir'

type Program = 'redis-server' | 'pgbouncer'

export type StoreProgram = Awaited<ReturnType<typeof runStoreProgram>>

const pathOf = (program: Program) => findOnPath([program], `${process.env.PATH}${delimiter}/usr/sbin`)

/** For `skipIf`. In CI nothing is skipped, so there the tests fail. */
export function isMissing(program: Program) {
  if (pathOf(program) || process.env.CI) return false
  process.stderr.write(`${program} is not installed, so the tests that run it are skipped.\n`)
  return true
}

interface Recipe {
  program: Program
  args: string[]
  /** By name. They are written to a new folder, in which the program runs. */
  files: Record<string, string>
  probe: () => Promise<void>
  account?: { uid: number; gid: number } | null
}

/** One of the machine's own programs, on files of its own. It never outlives this process. */
export async function runStoreProgram({ program, args, files, probe, account }: Recipe) {
  const path = pathOf(program)
  if (!path) throw new Error(`There is no ${program} on PATH.`)
  const dir = makeTempDir()
  if (account) chmodSync(dir, 0o711)
  for (const [name, text] of Object.entries(files)) writeFileSync(join(dir, name), text)
  const logFile = join(dir, 'output.log')
  let server: OwnedProcess

  async function start() {
    const log = openSync(logFile, 'a')
    const rules = { isStore: true, stopSignal: 'SIGKILL', graceMs: 1000 } as const
    server = spawnOwned(path!, args, { cwd: dir, stdio: ['ignore', log, log], ...account }, rules)
    closeSync(log)
    await waitUntilAnswering({ name: program, server, logFile, probe })
  }
  await start()

  return {
    logFile,
    /** After `kill`, on the same port and files. */
    start,
    kill: () => server.stop(),
    /** Its connections stay open, and nothing answers on them. */
    stall: () => void server.child.kill('SIGSTOP'),
    resume: () => void server.child.kill('SIGCONT'),
    async close() {
      await server.stop()
      removeDir(dir)
    },
  }
}
