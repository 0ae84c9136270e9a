import { waitFor } from '@/test/wait'
import { readLedger } from './books'
import type { Sender } from './client'
import type { Scene } from './faults/fault'
import { countOf, isUsual, missingFrom } from './judge'
import { type Labs, LIMIT, LIMITS, MONTHLY_LIMITS } from './market'

/** Past this, a record is taken to be lost and a limit to be short. It covers a query that has to time out first. */
const PATIENCE_MS = 40_000
const BURST = 8

/** Waits for something whose absence the judge will report. */
function waitInHope(isSo: () => Promise<boolean>): Promise<unknown> {
  const deadlineMs = performance.now() + PATIENCE_MS
  return waitFor('the ledger', async () => (await isSo()) || performance.now() > deadlineMs)
}

/** Until every gate gives each kind of license its usual answer. The cap shows that the gate has Redis again. */
export async function waitForService({ client, gateways, portal }: Scene): Promise<void> {
  const senders: Sender[] = ['plain', 'cap']
  await waitFor('every gate to serve again', async () => {
    const probes = gateways.flatMap((gateway) => senders.map((sender) => client.send(sender, gateway)))
    return (await Promise.all([...probes, client.send('plain', portal)])).every(isUsual)
  })
}

/** Until the ledger has all that has been delivered by now. */
export async function waitForLedger(scene: Scene, sinceMs: number): Promise<void> {
  const sent = [...scene.client.sent]
  await waitInHope(async () => missingFrom(await readLedger(scene, sinceMs), sent).length === 0)
}

/** Asks both gateways at once until each limit refuses. What a dead process had only reserved must come back. */
export async function exhaustLimits(scene: Scene, labs: Labs, sinceMs: number): Promise<void> {
  const { client } = scene
  const exhaust = async (sender: Sender): Promise<void> => {
    for (let asked = 0; asked < 4 * LIMIT; asked += BURST) {
      if ((await client.burst(sender, BURST)).every(({ outcome }) => outcome !== 'whole')) return
    }
  }
  await waitInHope(async () => {
    await Promise.all(LIMITS.map(exhaust))
    await waitForLedger(scene, sinceMs)
    const ledger = await readLedger(scene, sinceMs)
    const isLost = missingFrom(ledger, client.sent).length > 0
    return isLost || MONTHLY_LIMITS.every((limit) => countOf(ledger, labs[limit]) >= LIMIT)
  })
}
