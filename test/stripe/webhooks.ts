import { createHmac, randomBytes } from 'node:crypto'
import type Stripe from 'stripe'
import { API_VERSION } from './api'

export type Event = Omit<Stripe.EventBase, 'data'> & { data: { object: object } }

/** A URL on loopback, or the function behind one. */
export type Endpoint = string | ((request: Request) => Promise<Response>)

/** Events go out as they happen, in order, unless they are held. One that is not answered with 2xx stays waiting. */
export class Webhooks {
  /** Every event so far, sent or not. */
  readonly events: Event[] = []
  private waiting: Event[] = []
  private endpoint: Endpoint | null = null
  private enabled: readonly string[] | undefined
  private isHeld = false
  private sending: Promise<unknown> = Promise.resolve()

  constructor(
    readonly secret: string,
    private readonly now: () => number,
  ) {}

  /** Without `enabled`, every type of event is sent. */
  sendTo(endpoint: Endpoint, enabled?: readonly string[]): void {
    this.endpoint = endpoint
    this.enabled = enabled
  }

  emit(type: Stripe.Event.Type, thing: object): void {
    const event: Event = {
      id: `evt_${randomBytes(12).toString('hex')}`,
      object: 'event',
      type,
      api_version: API_VERSION,
      created: Math.floor(this.now() / 1000),
      livemode: false,
      pending_webhooks: 1,
      request: null,
      data: { object: structuredClone(thing) },
    }
    this.events.push(event)
    if (!this.endpoint || (this.enabled && !this.enabled.includes(type))) return
    this.waiting.push(event)
    if (!this.isHeld) void this.deliver()
  }

  hold(): void {
    this.isHeld = true
  }

  /** Stops holding, and sends what waits. */
  release(): Promise<number[]> {
    this.isHeld = false
    return this.deliver()
  }

  /** What waits is never sent. */
  drop(): void {
    this.waiting = []
  }

  /** Sends what waits, and gives the status of each answer. With `copies`, each is sent that often at once. */
  deliver({ reversed = false, copies = 1 } = {}): Promise<number[]> {
    const round = this.sending.then(async () => {
      const events = this.waiting.splice(0)
      const statuses: number[] = []
      for (const event of reversed ? events.toReversed() : events) {
        const answers = await Promise.all(Array.from({ length: copies }, () => this.send(event)))
        if (!answers.some((status) => status >= 200 && status < 300)) this.waiting.push(event)
        statuses.push(...answers)
      }
      return statuses
    })
    this.sending = round
    return round
  }

  /** The status of the answer, or 0 if there was none. */
  async send(event: Event): Promise<number> {
    const body = JSON.stringify(event, null, 2)
    const headers = { 'content-type': 'application/json; charset=utf-8', 'stripe-signature': this.sign(body) }
    const { endpoint } = this
    const init = { method: 'POST', body, headers }
    try {
      const response = await (typeof endpoint === 'string'
        ? fetch(endpoint, init)
        : endpoint!(new Request('http://localhost/', init)))
      await response.arrayBuffer()
      return response.status
    } catch {
      return 0
    }
  }

  /** By Stripe's published scheme, without the SDK that checks it. */
  sign(body: string): string {
    const time = Math.floor(this.now() / 1000)
    return `t=${time},v1=${createHmac('sha256', this.secret).update(`${time}.${body}`).digest('hex')}`
  }

  async close(): Promise<void> {
    this.hold()
    this.drop()
    await this.sending
  }
}
