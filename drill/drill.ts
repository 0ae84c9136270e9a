import { SETTLE_MS } from '@/lib/billing/closing'
import { reasonOf } from '@/lib/platform/outage'
import { checkInvoices, readLedger, waitForClosing } from './books'
import type { Fault } from './faults/fault'
import { type Install, type InstallOptions, type OnEnd, startInstall } from './install'
import { giveCredit, LIMIT, openMarket, payInvoices, usageOf } from './market'
import { Origin } from './origin'
import { NO_FAULT } from './plan'
import { Random } from './random'
import { type Month, playRound, type RoundResult, type Stage } from './round'

export interface DrillOptions extends Pick<InstallOptions, 'otherStores'> {
  /** A round for each, in this order, after one with no fault. */
  faults: readonly Fault[]
  seed: string
  perSecond: number
  isTest?: boolean
  onRound?: (result: RoundResult, place: number) => void
}

export interface DrillResult {
  rounds: RoundResult[]
  /** Each needs a disk that could not be mounted. */
  skipped: Fault[]
  invoices: number
  /** Empty if every promise held. The drill stops at the first round that has any. */
  problems: string[]
}

/** Invoices are due in six months. */
const MONTHS_BETWEEN_PAYMENTS = 4
const LOG_LINES = 8

export async function runDrill(options: DrillOptions): Promise<DrillResult> {
  const { faults, perSecond, isTest = false, otherStores } = options
  const closers: Parameters<OnEnd>[0][] = []
  const onEnd: OnEnd = (close) => void closers.unshift(close)
  try {
    const origin = new Origin()
    const originUrl = await origin.start()
    onEnd(() => origin.close())
    const needsSmallDisk = faults.some((fault) => fault.needsSmallDisk)
    const install = await startInstall({ months: faults.length + 2, needsSmallDisk, isTest, otherStores }, onEnd)
    const skipped = faults.filter((fault) => fault.needsSmallDisk && !install.disk)
    const result: DrillResult = { rounds: [], skipped, invoices: 0, problems: [] }
    try {
      const stage = { install, labs: await openMarket(install.portal, originUrl), origin, originUrl, perSecond }
      await playAll(stage, options, result)
    } catch (error) {
      result.problems.push(reasonOf(error))
    }
    result.problems.push(...endedNodes(install))
    if (result.problems.length > 0) result.problems.push(...lastWords(install))
    return result
  } finally {
    for (const close of closers) await close()
  }
}

async function playAll(stage: Stage, { faults, seed, onRound }: DrillOptions, result: DrillResult): Promise<void> {
  const { install, labs } = stage
  const { rounds, problems, skipped } = result
  let month: Month = { index: 0, startMs: 0, previousStartMs: 0 }
  for (const fault of [NO_FAULT, ...faults.filter((one) => !skipped.includes(one))]) {
    const name = `Round ${month.index}, ${fault.name}`
    // What the last month used, so that the credit is at its limit again.
    await giveCredit(install.portal, labs, rounds.at(-1)?.billedToPrepaid ?? LIMIT)
    if (month.index % MONTHS_BETWEEN_PAYMENTS === MONTHS_BETWEEN_PAYMENTS - 1) await payInvoices(install.portal)
    if (month.index > 0) month = { ...month, startMs: await beginNextMonth(stage), previousStartMs: month.startMs }
    const round = await playRound(stage, fault, month, new Random(`${seed} ${month.index}`)).catch((error: unknown) => {
      throw new Error(`${name}: ${reasonOf(error)}`)
    })
    rounds.push(round)
    onRound?.(round, month.index)
    problems.push(...round.problems.map((problem) => `${name}: ${problem}`))
    if (problems.length > 0 || endedNodes(install).length > 0) return
    month = { ...month, index: month.index + 1 }
  }

  await beginNextMonth(stage)
  install.clock.moveTo(install.clock.now() + SETTLE_MS)
  await waitForClosing(install, rounds.length, true)
  problems.push(...(await checkInvoices(install, labs, { first: 0, sinceMs: 0, end: rounds.length })))
  const checked = rounds.reduce((sum, round) => sum + round.billed, 0)
  const billed = (await readLedger(install, 0)).length
  if (billed !== checked) problems.push(`The ledger ends with ${billed} billable events. The rounds saw ${checked}.`)
  result.invoices = (await install.pool.query('SELECT FROM invoices')).rowCount ?? 0
}

/** The licenses began seconds apart. This moves the clock to where the last of them begins a month, and gives that time. */
async function beginNextMonth({ install: { portal, clock }, labs }: Stage): Promise<number> {
  const usages = await Promise.all(Object.values(labs).map((lab) => usageOf(portal, lab)))
  const startMs = Math.max(...usages.map(({ period_end }) => Date.parse(period_end)))
  clock.moveTo(startMs)
  return startMs
}

function endedNodes({ nodes }: Install): string[] {
  return [...nodes].filter(([, node]) => node.command.hasEnded()).map(([name]) => `${name} is not running.`)
}

function lastWords({ nodes }: Install): string[] {
  return [...nodes].map(([name, { command }]) => {
    return `The log of ${name} ends:\n${command.output().trim().split('\n').slice(-LOG_LINES).join('\n')}`
  })
}
