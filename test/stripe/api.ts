import type { IncomingMessage } from 'node:http'
import { isDeepStrictEqual } from 'node:util'
import type Stripe from 'stripe'
import type { Account } from './account'
import { checkoutRoutes } from './checkout'
import { customerRoutes } from './customers'
import { invoiceRoutes } from './invoices'
import { paymentRoutes } from './payments'
import { invalid, Refusal } from './refusals'
import { expand, readForm, route } from './route'

export const API_VERSION: Stripe.LatestApiVersion = '2026-11-18.endive'
const KEY_LIFE_MS = 24 * 3600 * 1000

const ROUTES = [
  ...customerRoutes,
  ...checkoutRoutes,
  ...invoiceRoutes,
  ...paymentRoutes,
  route(
    'GET /v1/account',
    {},
    (): Pick<Stripe.Account, 'id' | 'object' | 'charges_enabled'> => ({
      id: 'acct_standin',
      object: 'account',
      charges_enabled: true,
    }),
  ),
]

export interface Answer {
  status: number
  body: object
}

export interface Call {
  /** Such as `POST /v1/invoices/:id/pay`. */
  route: string
  /** What stood for `:id`. */
  id: string
  params: Record<string, unknown>
  idempotencyKey: string | undefined
  headers: IncomingMessage['headers']
}

export interface Fault {
  /**
   * `error` is a 500 before anything is done, and `error_after` one after it; Stripe repeats either for that key.
   * `lost_answer` does the work and hangs up. A function runs just before the call, which then goes ahead.
   */
  as: 'error' | 'error_after' | 'lost_answer' | (() => unknown)
  /** Once, unless given. */
  times?: number
  when?: (call: Call) => boolean
}

export class Api {
  readonly calls: Call[] = []
  readonly keys = new Map<string, { request: unknown; answer: Answer; atMs: number }>()
  faults: (Fault & { route: string; times: number })[] = []

  constructor(
    readonly account: Account,
    public secretKey: string,
  ) {}

  /** Null hangs up. */
  async answer({ method, url = '', headers }: IncomingMessage, body: string): Promise<Answer | null> {
    const [path = '', query = ''] = url.split('?')
    const key = headers.authorization?.replace('Bearer ', '')
    // Stripe masks most of the key. This does not, so that a test would see it leak.
    if (key !== this.secretKey) throw new Refusal(401, `Invalid API Key provided: ${key}`)
    if (headers['stripe-version'] !== API_VERSION) throw invalid(`This stand-in speaks only ${API_VERSION}.`)
    const [route, id] = findRoute(`${method} ${path}`)

    const idempotencyKey = method === 'POST' ? (headers['idempotency-key'] as string | undefined) : undefined
    if (idempotencyKey && idempotencyKey.length > 255) throw invalid('An idempotency key has at most 255 characters.')
    const call = { route: route.name, id, params: readForm(method === 'POST' ? body : query), idempotencyKey, headers }
    this.calls.push(call)
    const { expand: paths = [], ...params } = call.params
    const work = route.prepare(params)
    const fault = this.takeFault(call)
    if (typeof fault === 'function') await fault()

    const answer = this.once(idempotencyKey, [path, call.params], () => {
      if (fault === 'error') throw breakdown()
      const result = structuredClone(work(this.account, id)) as Record<string, unknown>
      if (fault === 'error_after') throw breakdown()
      if (result.deleted) return result
      for (const path of paths as string[]) expand(this.account, result, path.split('.'))
      return result
    })
    return fault === 'lost_answer' ? null : answer
  }

  private takeFault(call: Call): Fault['as'] | undefined {
    const fault = this.faults.find(
      ({ route, times, when }) => route === call.route && times > 0 && (when?.(call) ?? true),
    )
    if (fault) fault.times--
    return fault?.as
  }

  /** For a day, a key gets its first answer again, an error too. */
  private once(key: string | undefined, request: unknown, work: () => object): Answer {
    const atMs = this.account.now()
    const known = key ? this.keys.get(key) : undefined
    if (known && atMs - known.atMs < KEY_LIFE_MS) {
      if (isDeepStrictEqual(known.request, request)) return known.answer
      throw invalid(`The key ${key} was first used with other parameters.`, { type: 'idempotency_error' })
    }
    let answer: Answer
    try {
      answer = { status: 200, body: work() }
    } catch (error) {
      if (!(error instanceof Refusal)) throw error
      answer = { status: error.status, body: error.body }
    }
    if (key) this.keys.set(key, { request, answer, atMs })
    return answer
  }
}

function findRoute(line: string) {
  for (const route of ROUTES) {
    const match = new RegExp(`^${route.name.replace(':id', '([^/]+)')}$`).exec(line)
    if (match) return [route, match[1] ?? ''] as const
  }
  throw new Refusal(404, `Unrecognized request URL (${line}).`)
}

function breakdown(): Refusal {
  return new Refusal(500, 'Something went wrong at Stripe.', { type: 'api_error' })
}
