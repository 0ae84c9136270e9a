import type { Outcome, Sent } from './client'
import type { DrillResult } from './drill'
import { isUsual } from './judge'
import { LIMITS } from './market'
import { FAULTS, NO_FAULT } from './plan'
import type { RoundResult } from './round'

const WORDS: Partial<Record<Outcome, string>> = { cut: 'broken off', no_listener: 'found no portal' }
export const COLUMNS = [
  'Fault',
  'Times',
  'Licensed requests meanwhile',
  'Longest wait',
  `Most over the limit: ${LIMITS.join(', ')}`,
  'Recovery: median, worst',
]

const number = (count: number): string => count.toLocaleString('en')
const seconds = (ms: number): string => `${(ms / 1000).toFixed(1)} s`
const sum = (counts: number[]): number => counts.reduce((total, count) => total + count, 0)
const row = (cells: (string | number)[]): string => `| ${cells.join(' | ')} |`

function licensedIn(rounds: RoundResult[]): Sent[] {
  return rounds.flatMap(({ met }) => met).filter(({ sender }) => sender !== 'person')
}

function whatWasMet(requests: Sent[]): string {
  const counts = new Map([['as usual', 0]])
  for (const request of requests) {
    const words = isUsual(request) ? 'as usual' : (WORDS[request.outcome] ?? `got ${request.outcome}`)
    counts.set(words, (counts.get(words) ?? 0) + 1)
  }
  return [...counts].map(([words, count]) => `${number(count)} ${words}`).join(', ')
}

/** The cells that follow the fault's name. */
export function figuresOf(rounds: RoundResult[]): string[] {
  const requests = licensedIn(rounds)
  const recoveries = rounds.map(({ recoveryMs }) => recoveryMs).toSorted((one, other) => one - other)
  const [median = 0, worst = 0] = [recoveries[Math.floor(recoveries.length / 2)], recoveries.at(-1)]
  return [
    whatWasMet(requests),
    seconds(requests.reduce((longest, { startMs, endMs }) => Math.max(longest, endMs - startMs), 0)),
    LIMITS.map((limit) => Math.max(...rounds.map(({ overshoot }) => overshoot.get(limit) ?? 0))).join(', '),
    rounds.length > 1 ? `${seconds(median)}, ${seconds(worst)}` : seconds(worst),
  ]
}

/** Markdown, for docs/reliability.md. */
export function report({ rounds, skipped, invoices }: DrillResult): string {
  const rows = [NO_FAULT, ...FAULTS].flatMap((fault) => {
    const own = rounds.filter((round) => round.fault === fault)
    return own.length > 0 ? row([fault.title, own.length, ...figuresOf(own)]) : []
  })
  const total = (count: 'sent' | 'billed' | 'billedButCut'): string => number(sum(rounds.map((round) => round[count])))
  return [
    row(COLUMNS),
    row(COLUMNS.map(() => '---')),
    ...rows,
    '',
    `Of ${total('sent')} requests, ${total('billed')} were billable. The workers issued ${invoices} invoices.`,
    `${total('billedButCut')} responses were recorded and then lost with their process.`,
    ...skipped.map(({ name }) => `Skipped ${name}: this user may not mount a tmpfs.`),
  ].join('\n')
}
