import { expect, test } from 'vitest'
import { runDrill } from './drill'
import { faultNamed } from './plan'

/** A round costs more than most faults do, so those that excuse no failure of another's share one. */
function together(...names: string[]) {
  const faults = names.map(faultNamed)
  return {
    name: names.join(' and '),
    title: '',
    aimsAtClosing: faults.some((fault) => fault.aimsAtClosing),
    run: (scene) => Promise.all(faults.map((fault) => fault.run(scene))),
  }
}

const faults = [
  together('tear-journal', 'kill-portal'),
  faultNamed('kill-redis'),
  together('kill-worker', 'origin-resets', 'restart-gateways'),
  faultNamed('kill-postgres'),
]

test.runIf(process.platform === 'linux')(
  'the ledger, the invoices, the limits, revocation and people all come through each kind of fault',
  { timeout: 400_000 },
  async () => {
    const { problems, rounds, invoices } = await runDrill({ faults, seed: '1', perSecond: 20, isTest: true })
    expect(problems).toEqual([])
    // Each month of the four licenses that pay.
    expect([rounds.length, invoices]).toEqual([faults.length + 1, 4 * (faults.length + 1)])
  },
)
