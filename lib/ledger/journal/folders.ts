import { mkdirSync, writeFileSync } from 'node:fs'
import { readdir, readFile, rename, stat, utimes } from 'node:fs/promises'
import { hostname } from 'node:os'
import path from 'node:path'
import { systemCode } from '@/lib/platform/errors'

// Each process writes to `<root>/<node id>/`. Whoever finds its owner dead renames it to `<node id>.left` and ships it.

const OWNER_FILE = 'owner'
const LEFT_SUFFIX = '.left'
export const HEARTBEAT_MS = 2000
const SILENCE_MEANS_DEAD_MS = 15_000

export interface LeftFolder {
  nodeId: string
  folder: string
}

export function makeOwnFolder(folder: string): void {
  mkdirSync(folder, { recursive: true, mode: 0o700 })
  writeFileSync(path.join(folder, OWNER_FILE), `${process.pid} ${hostname()}`)
}

/** A process in another container cannot be looked up by its id, so it shows that it lives by this. */
export async function showSignOfLife(folder: string): Promise<void> {
  const now = new Date()
  await utimes(path.join(folder, OWNER_FILE), now, now)
}

/** Taking a living process's folder by mistake loses nothing: its writer notices, and writes again. */
export async function claimLeftFolders(root: string, ownNodeId: string): Promise<LeftFolder[]> {
  for (const name of await nodeFolders(root)) {
    const folder = path.join(root, name)
    if (name === ownNodeId || name.endsWith(LEFT_SUFFIX) || (await isOwnerAlive(folder))) continue
    // Fails if another process was quicker.
    await rename(folder, folder + LEFT_SUFFIX).catch(() => {})
  }
  return (await nodeFolders(root))
    .filter((name) => name.endsWith(LEFT_SUFFIX))
    .map((name) => ({ nodeId: name.slice(0, -LEFT_SUFFIX.length), folder: path.join(root, name) }))
}

async function nodeFolders(root: string): Promise<string[]> {
  return (await readdir(root)).filter((name) => name.startsWith('node_'))
}

async function isOwnerAlive(folder: string): Promise<boolean> {
  const ownerFile = path.join(folder, OWNER_FILE)
  const seen = await stat(ownerFile).catch(() => stat(folder).catch(() => null))
  if (!seen || Date.now() - seen.mtimeMs > SILENCE_MEANS_DEAD_MS) return false
  const [pid, host] = (await readFile(ownerFile, 'utf8').catch(() => '')).split(' ')
  return host !== hostname() || isRunning(Number(pid))
}

function isRunning(pid: number): boolean {
  try {
    return process.kill(pid, 0)
  } catch (error) {
    return systemCode(error) !== 'ESRCH'
  }
}
