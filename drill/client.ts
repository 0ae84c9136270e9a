import { Agent, type IncomingMessage, request } from 'node:http'
import { systemCode } from '@/lib/platform/errors'
import { AI_CRAWLER, BROWSER } from '@/test/gate/client'
import { readReply } from '@/test/http'
import type { Wayleave } from '@/test/wayleave'
import type { Install } from './install'
import type { LabName, Labs } from './market'
import { PAGE } from './origin'

/** `revoking` holds a key that is revoked during the fault. */
export type Sender = LabName | 'person' | 'revoking'

/** `whole` is a 200 with every byte of the page. `cut` was broken off, and `no_listener` never left. */
export type Outcome = 'whole' | 'cut' | 'no_listener' | 'timed_out' | `${number}`

export interface Sent {
  /** No other request has it. */
  path: string
  sender: Sender
  node: Wayleave
  startMs: number
  endMs: number
  outcome: Outcome
}

/** In turn, so each has its share of the rate. */
const MIX: readonly Sender[] = [
  ...(['person', 'plain', 'quota', 'person', 'plain', 'cap', 'revoking', 'person'] as const),
  ...(['plain', 'prepaid', 'person', 'plain', 'revoked', 'bucket', 'plain'] as const),
]
/** One in so many of the plain license's requests goes to the portal's gate. */
const PORTAL_SHARE = 7
const TICK_MS = 10
const MAX_IN_FLIGHT = 1000
const MAX_LOAD_MS = 5 * 60_000
const REQUEST_LIMIT_MS = 45_000

/** Sends one round's requests on connections that it keeps alive, and notes what became of each. */
export class Client {
  readonly sent: Sent[] = []
  readonly #install: Install
  readonly #keys: Partial<Record<Sender, string>>
  readonly #round: number
  readonly #agent = new Agent({ keepAlive: true })
  readonly #inFlight = new Set<Promise<Sent>>()
  #requests = 0
  #ticker: NodeJS.Timeout | undefined

  constructor(install: Install, labs: Labs, revokingKey: string, round: number) {
    this.#install = install
    this.#round = round
    const keys = Object.entries(labs).map(([name, { key }]) => [name, key.secret])
    this.#keys = { ...Object.fromEntries(keys), revoking: revokingKey }
  }

  /** At a steady rate, whether or not answers come. */
  startLoad(perSecond: number): void {
    const startMs = performance.now()
    let turn = 0
    this.#ticker = setInterval(() => {
      const elapsedMs = Math.min(performance.now() - startMs, MAX_LOAD_MS)
      for (; turn < (elapsedMs * perSecond) / 1000; turn += 1) {
        const sender = MIX[turn % MIX.length] ?? 'person'
        const isForPortal = sender === 'plain' && turn % PORTAL_SHARE === 0
        const node = isForPortal ? this.#install.portal : this.#gatewayFor(turn)
        if (this.#inFlight.size < MAX_IN_FLIGHT) void this.send(sender, node)
      }
    }, TICK_MS)
  }

  /** Resolves when every request has ended. */
  async stopLoad(): Promise<void> {
    clearInterval(this.#ticker)
    await Promise.all(this.#inFlight)
  }

  close(): void {
    clearInterval(this.#ticker)
    this.#agent.destroy()
  }

  /** All at once, half to each gateway. */
  burst(sender: Sender, count: number): Promise<Sent[]> {
    return Promise.all(Array.from({ length: count }, (_, turn) => this.send(sender, this.#gatewayFor(turn))))
  }

  send(sender: Sender, node: Wayleave): Promise<Sent> {
    const sending = this.#send(sender, node).finally(() => this.#inFlight.delete(sending))
    this.#inFlight.add(sending)
    return sending
  }

  #gatewayFor(turn: number): Wayleave {
    return this.#install.gateways[turn % 2 === 0 ? 0 : 1]
  }

  /** Like a load balancer, it goes to the other gateway if one refuses the connection. It repeats nothing that it has sent. */
  async #send(sender: Sender, first: Wayleave): Promise<Sent> {
    const path = `/round-${this.#round}/${sender}/${this.#requests++}`
    const startMs = performance.now()
    const { gateways, portal } = this.#install
    let node = first
    let outcome = await this.#attempt(sender, node, path)
    if (outcome === 'no_listener' && node !== portal) {
      node = gateways[node === gateways[0] ? 1 : 0]
      outcome = await this.#attempt(sender, node, path)
    }
    const sent = { path, sender, node, startMs, endMs: performance.now(), outcome }
    this.sent.push(sent)
    return sent
  }

  async #attempt(sender: Sender, node: Wayleave, path: string): Promise<Outcome> {
    const key = this.#keys[sender]
    const headers = key ? { 'user-agent': AI_CRAWLER, 'x-api-key': key } : { 'user-agent': BROWSER }
    const isPortal = node === this.#install.portal
    const place = isPortal ? { port: node.port, path: `/licensed-content${path}` } : { port: node.gatewayPort, path }
    const signal = AbortSignal.timeout(REQUEST_LIMIT_MS)
    try {
      const { status, text } = await new Promise<IncomingMessage>((resolve, reject) => {
        request({ host: '127.0.0.1', ...place, headers, signal, agent: this.#agent }, resolve)
          .on('error', reject)
          .end()
      }).then(readReply)
      return status === 200 && text === PAGE ? 'whole' : `${status}`
    } catch (error) {
      if (signal.aborted) return 'timed_out'
      return systemCode(error) === 'ECONNREFUSED' ? 'no_listener' : 'cut'
    }
  }
}
