// Outlives its parent, however that ends, and stops the processes it left: roles first, then the stores they drain into.
import { createInterface } from 'node:readline'
import { setTimeout as sleep } from 'node:timers/promises'
import { identifyProcess } from './process-identity.mjs'

/** @typedef {{ pid: number, isStore: boolean, stopSignal: NodeJS.Signals, graceMs: number, hasEnded?: boolean }} Charge */

/** @type {Map<number, Charge>} */
const charges = new Map()

// A service manager signals every process at once. The parent then stops the rest, and this one follows.
for (const name of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(name, () => {})

for await (const line of createInterface({ input: process.stdin })) {
  /** @type {Charge} */
  const charge = JSON.parse(line)
  if (charge.hasEnded) charges.delete(charge.pid)
  else charges.set(charge.pid, charge)
}
for (const isStore of [false, true]) {
  await Promise.all([...charges.values()].filter((charge) => charge.isStore === isStore).map(stop))
}

/** @param {Charge} charge */
async function stop({ pid, stopSignal, graceMs }) {
  signal(pid, stopSignal)
  signal(pid, 'SIGCONT')
  const deadline = Date.now() + graceMs
  while (identifyProcess(pid)) {
    if (Date.now() > deadline) return signal(pid, 'SIGKILL')
    await sleep(50)
  }
}

/**
 * @param {number} pid
 * @param {NodeJS.Signals} name
 */
function signal(pid, name) {
  try {
    process.kill(pid, name)
  } catch {
    // It has ended already.
  }
}
