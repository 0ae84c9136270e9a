import { expect, test } from 'vitest'
import { runDrill } from './drill'
import { faultNamed } from './plan'

const FAULTS = [
  'tear-journal',
  'origin-resets',
  'kill-redis',
  'kill-worker',
  'kill-postgres',
  'restart-gateways',
  'kill-portal',
]

test.runIf(process.platform === 'linux')(
  'the ledger, the invoices, the limits, revocation and people all come through each kind of fault',
  { timeout: 400_000 },
  async () => {
    const faults = FAULTS.map(faultNamed)
    const { problems, rounds, invoices } = await runDrill({ faults, seed: '1', perSecond: 20, isTest: true })
    expect(problems).toEqual([])
    // Each month of the four licenses that pay.
    expect([rounds.length, invoices]).toEqual([faults.length + 1, 4 * (faults.length + 1)])
  },
)
