import { setTimeout as sleep } from 'node:timers/promises'
import { SETTLE_MS } from '@/lib/billing/closing'
import { waitFor } from '@/test/wait'
import type { LicensedLab } from '@/test/wayleave'
import { checkInvoices, readLedger, waitForClosing } from './books'
import { Client, type Sent } from './client'
import type { Fault, Scene } from './faults/fault'
import type { Install } from './install'
import { billedButCut, countOf, type Evidence, judge, overshootOf } from './judge'
import { LABS, type Labs, LIMITS, type Limit, MONTHLY_LIMITS, USED_BEFOREHAND, usageOf } from './market'
import type { Origin } from './origin'
import type { Random } from './random'
import { exhaustLimits, waitForLedger, waitForService } from './recovery'

export interface Stage {
  install: Install
  labs: Labs
  origin: Origin
  originUrl: string
  perSecond: number
}

/** A round is one month of every license. The month before it is closed during the fault. */
export interface Month {
  index: number
  startMs: number
  previousStartMs: number
}

export interface RoundResult {
  fault: Fault
  problems: string[]
  /** From the fault's start until service was back. */
  met: Sent[]
  sent: number
  billed: number
  billedToPrepaid: number
  billedButCut: number
  overshoot: Map<Limit, number>
  /** From the fault's end until the gates served, the ledger had caught up, and a key could be revoked. */
  recoveryMs: number
}

export async function playRound(stage: Stage, fault: Fault, month: Month, random: Random): Promise<RoundResult> {
  const { install, labs, origin, originUrl } = stage
  const { portal, clock } = install
  const keys = `/licenses/${labs.revoked.id}/keys`
  const key = await portal.api<LicensedLab['key']>('POST', keys, { name: `round ${month.index}` })
  const client = new Client(install, labs, key.secret, month.index)
  const undos = [() => client.close()]
  const atMs = { ended: 0, revoked: Number.POSITIVE_INFINITY }
  let revoking: Promise<void> | undefined
  let isClosingDue = false
  const scene: Scene = {
    ...install,
    client,
    labs,
    origin,
    originUrl,
    random,
    killed: new Set(),
    stopped: new Set(),
    makeClosingDue() {
      if (!isClosingDue) clock.moveTo(clock.now() + SETTLE_MS)
      isClosingDue = true
    },
    struck() {
      revoking ??= revoke(scene, key.id).then(() => void (atMs.revoked = performance.now()))
      // A fault need not wait for it. The round does.
      revoking.catch(() => {})
      return revoking
    },
    ending: () => void (atMs.ended = performance.now()),
    afterRound: (undo) => void undos.push(undo),
  }

  try {
    await fault.prepare?.(scene)
    await Promise.all([
      ...MONTHLY_LIMITS.map((limit) => client.burst(limit, USED_BEFOREHAND)),
      client.burst('bucket', 2),
    ])
    await waitForLedger(scene, month.startMs)
    client.startLoad(stage.perSecond)
    // The workers look once a second, so the fault may come before the closing or in the middle of it.
    if (!fault.aimsAtClosing) scene.makeClosingDue()
    await sleep(random.between(100, 700))
    const struckAtMs = performance.now()
    await fault.run(scene)
    await waitForService(scene)
    const servingAtMs = performance.now()
    await Promise.all([waitForLedger(scene, month.startMs), scene.struck()])
    const recoveryMs = performance.now() - atMs.ended
    await Promise.all([client.burst('revoking', 2), client.send('revoking', portal)])
    await client.stopLoad()
    await Promise.all([exhaustLimits(scene, labs, month.startMs), waitForClosing(install, month.index)])

    const { sent } = client
    const ledger = await readLedger(install, month.startMs)
    const evidence = { ...scene, fault, labs, sent, ledger, revokedAtMs: atMs.revoked, isBucketNew: month.index === 0 }
    const closed = { first: month.index - 1, sinceMs: month.previousStartMs, end: month.index }
    const problems = [judge(evidence), await checkUsage(evidence), await checkInvoices(install, labs, closed)]
    return {
      fault,
      problems: problems.flat(),
      met: sent.filter(({ startMs, endMs }) => endMs >= struckAtMs && startMs <= servingAtMs),
      sent: sent.length,
      billed: ledger.length,
      billedToPrepaid: countOf(ledger, labs.prepaid),
      billedButCut: billedButCut(evidence).length,
      overshoot: new Map(LIMITS.map((limit) => [limit, overshootOf(evidence, limit)])),
      recoveryMs,
    }
  } finally {
    for (const undo of undos) undo()
  }
}

/** As an admin would: again and again, until the portal says that it is done. */
async function revoke({ portal }: Scene, keyId: string): Promise<void> {
  await waitFor('the portal to revoke a key', () =>
    portal.api('DELETE', `/keys/${keyId}`).then(
      () => true,
      () => sleep(200, false),
    ),
  )
}

/** The API counts from the roll-ups, as invoices do. */
async function checkUsage({ portal, labs, ledger }: Evidence): Promise<string[]> {
  const checks = LABS.map(async (name) => {
    const [{ requests }, events] = [await usageOf(portal, labs[name]), countOf(ledger, labs[name])]
    return requests === events ? [] : [`The ${name} license's usage is ${requests}, and the ledger has ${events}.`]
  })
  return (await Promise.all(checks)).flat()
}
