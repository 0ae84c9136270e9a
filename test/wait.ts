import { setTimeout as sleep } from 'node:timers/promises'

/** Asks until `find` gives something, and returns that. An error from `find` ends the wait. */
export async function waitFor<Found>(
  what: string,
  find: () => Found | Promise<Found>,
  limitMs = 60_000,
): Promise<Exclude<NonNullable<Found>, false>> {
  const deadline = Date.now() + limitMs
  for (;;) {
    const found = await find()
    if (found) return found as Exclude<NonNullable<Found>, false>
    if (Date.now() > deadline) throw new Error(`Waited in vain for ${what}.`)
    await sleep(50)
  }
}
