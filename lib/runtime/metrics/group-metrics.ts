import type { ChildProcess } from 'node:child_process'
import { SECOND_MS } from '@/lib/platform/clock'
import { type Family, gauge, sumFamilies } from './families'

// A scrape reaches one of the gateways that share a port. That one asks the launcher, which asks them all.

const MEMBER_PATIENCE_MS = SECOND_MS
const LAUNCHER_PATIENCE_MS = 5 * SECOND_MS

type Ask = () => Promise<Family[] | null>

interface Channel {
  send?(message: object, done: () => void): boolean
  on(event: 'message', listener: (message: unknown) => void): unknown
}

interface Message {
  metricsQuestion?: number
  metricsAnswer?: number
  families?: Family[]
}

/** Answers the other end's questions with `answer`, and gives the way to ask it. That gives null if it is too slow. */
function converse(channel: Channel, patienceMs: number, answer: () => Promise<Family[]>): Ask {
  const waiting = new Map<number, (families: Family[] | null) => void>()
  const send = (message: Message): unknown => channel.send?.(message, () => {})
  let asked = 0

  channel.on('message', (message) => {
    const { metricsQuestion, metricsAnswer = 0, families = null } = message as Message
    if (metricsQuestion) void answer().then((own) => send({ metricsAnswer: metricsQuestion, families: own }))
    else waiting.get(metricsAnswer)?.(families)
  })
  return () => {
    asked += 1
    const number = asked
    return new Promise((resolve) => {
      const timer = setTimeout(finish, patienceMs, null).unref()
      function finish(families: Family[] | null): void {
        clearTimeout(timer)
        waiting.delete(number)
        resolve(families)
      }
      waiting.set(number, finish)
      send({ metricsQuestion: number })
    })
  }
}

/** In a member. Gives the way to read the whole group's metrics. */
export function shareMetrics(readOwn: () => Promise<Family[]>): Ask {
  return converse(process, LAUNCHER_PATIENCE_MS, readOwn)
}

interface Member {
  ask: Ask
  /** Its counters and histograms when it last answered, with those of the processes that it replaced. */
  counts: Family[]
  inherited: Family[]
}

/** In the launcher. No count falls when a member dies or is slow: what it last said goes on counting. */
export class GroupMetrics {
  readonly #members = new Map<number, Member>()
  #reading: Promise<Family[]> | undefined

  /** Call for each process, also for one that replaces another. */
  join(number: number, child: ChildProcess): void {
    const inherited = this.#members.get(number)?.counts ?? []
    const ask = converse(child, MEMBER_PATIENCE_MS, () => this.#readOnce())
    this.#members.set(number, {
      ask: () => (child.connected ? ask() : Promise.resolve(null)),
      counts: inherited,
      inherited,
    })
  }

  #readOnce(): Promise<Family[]> {
    this.#reading ??= this.#read().finally(() => {
      this.#reading = undefined
    })
    return this.#reading
  }

  async #read(): Promise<Family[]> {
    const answers = await Promise.all(
      [...this.#members].map(async ([number, member]) => ({ number, member, own: await member.ask() })),
    )
    const gauges = answers.flatMap(({ number, member, own }) => {
      if (own) member.counts = sumFamilies([...member.inherited, ...own.filter(({ type }) => type !== 'gauge')])
      const sample = { labels: { process: number }, value: Number(own !== null) }
      const up = gauge('wayleave_process_up', 'Whether this gateway process answered the scrape.', [sample])
      return [up, ...(own ?? []).filter(({ type }) => type === 'gauge')]
    })
    // Not from `answers`: a member may have been replaced meanwhile, and its successor has only what it inherited.
    return sumFamilies([...[...this.#members.values()].flatMap(({ counts }) => counts), ...gauges])
  }
}
