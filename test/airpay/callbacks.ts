import type { Checkout } from './merchant'
import { sign } from './rules'

/** A URL on loopback, or the function behind one. */
export type Endpoint = string | ((request: Request) => Promise<Response>)

/** One for each payment, sent once and at once unless held. The guide promises no second try. */
export class Callbacks {
  /** The body of every callback so far, sent or not. */
  readonly bodies: string[] = []
  /** The guide does not give the body, so a test may choose another. */
  bodyOf = ({ id, reference_id, amount, currency }: Checkout): string =>
    JSON.stringify({ checkout_id: id, reference_id, amount, currency, status: 'successful' })
  private waiting: string[] = []
  private endpoint: Endpoint | null = null
  private isHeld = false
  private sending: Promise<unknown> = Promise.resolve()

  constructor(private readonly secret: () => string) {}

  sendTo(endpoint: Endpoint): void {
    this.endpoint = endpoint
  }

  emit(checkout: Checkout): void {
    const body = this.bodyOf(checkout)
    this.bodies.push(body)
    if (!this.endpoint) return
    this.waiting.push(body)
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
  deliver({ copies = 1 } = {}): Promise<number[]> {
    const round = this.sending.then(() => {
      const bodies = this.waiting.splice(0).flatMap((body) => Array.from({ length: copies }, () => body))
      return Promise.all(bodies.map((body) => this.send(body)))
    })
    this.sending = round
    return round
  }

  /** Says anything, signed with another secret. */
  forge(body: string): Promise<number> {
    return this.send(body, 'a forger does not know the secret')
  }

  /** The status of the answer, or 0 if there was none. */
  async send(body: string, secret = this.secret()): Promise<number> {
    const { endpoint } = this
    if (!endpoint) throw new Error('Call sendTo first.')
    const headers = { 'content-type': 'application/json', 'x-airpay-req-h': sign(secret, body) }
    const init = { method: 'POST', body, headers }
    try {
      const response = await (typeof endpoint === 'string'
        ? fetch(endpoint, init)
        : endpoint(new Request('http://localhost/', init)))
      await response.arrayBuffer()
      return response.status
    } catch {
      return 0
    }
  }

  async close(): Promise<void> {
    this.hold()
    this.drop()
    await this.sending
  }
}
