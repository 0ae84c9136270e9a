import fs from 'node:fs'
import { hostname } from 'node:os'
import { join } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import { identifyProcess } from './process-identity.mjs'

const HEARTBEAT_MS = 2000
const SILENCE_MEANS_DEAD_MS = 10_000
const TRIES = 4

/**
 * Takes a lock that its holder's death gives up. Each contender leaves a claim in `folder`, then looks for others.
 * @param {string} folder
 * @returns {Promise<{ heldBy: string } | { heldBy: null, wasAbandoned: boolean, release: () => void }>}
 */
export async function lockFolder(folder) {
  fs.mkdirSync(folder, { recursive: true })
  const ownName = [process.pid, identifyProcess(process.pid)?.startedAt, encodeURIComponent(hostname())].join('@')
  const ownFile = join(folder, ownName)
  let wasAbandoned = false

  for (let attempt = 1; ; attempt++) {
    fs.writeFileSync(ownFile, '')
    const others = fs.readdirSync(folder).filter((name) => name !== ownName)
    const rival = others.find((name) => isAlive(folder, name))
    if (!rival) {
      for (const name of others) fs.rmSync(join(folder, name), { force: true })
      wasAbandoned = others.length > 0
      break
    }
    fs.rmSync(ownFile)
    if (attempt === TRIES) return { heldBy: `process ${rival.replace(/@.*@/, ' on ')}` }
    // Two that came at once both step back, for different times.
    await sleep(Math.random() * 150)
  }

  const heartbeat = setInterval(() => fs.utimes(ownFile, new Date(), new Date(), () => {}), HEARTBEAT_MS).unref()
  const release = () => {
    clearInterval(heartbeat)
    fs.rmSync(ownFile, { force: true })
  }
  return { heldBy: null, wasAbandoned, release }
}

/**
 * @param {string} folder
 * @param {string} claim
 */
function isAlive(folder, claim) {
  const [pid, startedAt, host] = claim.split('@')
  if (host === encodeURIComponent(hostname())) return identifyProcess(Number(pid))?.startedAt === startedAt
  // A process in another container cannot be looked up by its id.
  const touchedAtMs = fs.statSync(join(folder, claim), { throwIfNoEntry: false })?.mtimeMs ?? 0
  return Date.now() - touchedAtMs < SILENCE_MEANS_DEAD_MS
}
