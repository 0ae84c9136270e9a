import { randomBytes } from 'node:crypto'
import type { IncomingMessage, ServerResponse } from 'node:http'
import type { Merchant } from './merchant'
import { type Body, ROUTES, type Route } from './routes'
import { Refusal, sign } from './rules'

export interface Call {
  route: Route
  /** What stood for `:id`. */
  id: string
  body: unknown
}

export interface Fault {
  /**
   * `error` (a 5xx), `maintenance` (403), `hang` and `lost_request` (it hangs up) do no work. `error_after`,
   * `lost_answer`, `wrong_signature` and `unsigned` do it first. A function runs just before the call, which then goes
   * ahead. `edit` changes the answer before it is signed, and `status` with `text` replaces it and the work.
   */
  as:
    | ('error' | 'maintenance' | 'hang' | 'lost_request')
    | ('error_after' | 'lost_answer' | 'wrong_signature' | 'unsigned')
    | (() => unknown)
    | { edit: (answer: Body) => unknown }
    | { status: number; text: string; isSigned?: boolean; headers?: Record<string, string> }
  /** Once, unless given. */
  times?: number
}

/** Ways of answering that the guide allows, or does not rule out. */
export interface Manner {
  letterCase?: 'upper' | 'capitalised'
  amountsAsStrings?: boolean
  /** Also turns the fields round, and indents. */
  extraFields?: boolean
  refundSuccess?: 'succeeded'
  signatureHeader?: string
}

export class Api {
  readonly clientId = `client-${randomBytes(4).toString('hex')}`
  secretKey = randomBytes(24).toString('base64url')
  readonly calls: Call[] = []
  readonly faults: (Required<Fault> & { route: Route })[] = []
  manner: Manner = {}

  constructor(private readonly merchant: Merchant) {}

  async serve(request: IncomingMessage, bytes: Buffer, response: ServerResponse): Promise<void> {
    const reply = (status: number, text: string, secret: string | null = this.secretKey, headers = {}): void => {
      const signature = secret && { [this.manner.signatureHeader ?? 'X-Airpay-Req-H']: sign(secret, text) }
      response.writeHead(status, { 'content-type': 'application/json', ...signature, ...headers }).end(text)
    }
    try {
      const call = this.admit(request, bytes)
      const as = this.takeFault(call.route)
      const breakdown = new Refusal(request.method === 'GET' ? 505 : 500, 'general_error')
      if (typeof as === 'function') await as()
      if (as === 'hang') return
      if (as === 'lost_request') return void response.destroy()
      if (as === 'error') throw breakdown
      if (as === 'maintenance') throw new Refusal(403, 'feature_not_allowed')
      if (typeof as === 'object' && 'status' in as) {
        return reply(as.status, as.text, as.isSigned === false ? null : this.secretKey, as.headers)
      }

      const answer = ROUTES[call.route](this.merchant, call.id, call.body)
      if (as === 'lost_answer') return void response.destroy()
      if (as === 'error_after') throw breakdown
      if (typeof as === 'object') as.edit(answer)
      const secret = as === 'wrong_signature' ? 'another secret' : this.secretKey
      reply(200, this.write(answer), as === 'unsigned' ? null : secret)
    } catch (error) {
      const { status, code, message } =
        error instanceof Refusal ? error : new Refusal(500, 'stand_in_broke', String(error))
      // The guide gives the codes, but no error's body.
      reply(status, JSON.stringify({ error_code: code, message }))
    }
  }

  private admit({ method, url = '', headers }: IncomingMessage, bytes: Buffer): Call {
    if (headers['x-airpay-clientid'] !== this.clientId || headers['x-airpay-req-h'] !== sign(this.secretKey, bytes)) {
      throw new Refusal(401, 'Unauthorized')
    }
    const id = url.split('/')[3] ?? ''
    const route = `${method} ${id ? url.replace(/^(\/[^/]+\/[^/]+\/)[^/]+/, '$1:id') : url}`
    if (!Object.hasOwn(ROUTES, route)) throw new Refusal(404, 'no_such_route')
    if (id && bytes.length > 0) throw new Refusal(400, 'invalid_parameter', 'This call has no body')
    const call = { route: route as Route, id: decodeURIComponent(id), body: id ? null : jsonIn(bytes) }
    this.calls.push(call)
    return call
  }

  private takeFault(route: Route): Fault['as'] | undefined {
    const fault = this.faults.find((one) => one.route === route && one.times > 0)
    if (fault) fault.times -= 1
    return fault?.as
  }

  private write(answer: Body): string {
    const { letterCase, amountsAsStrings, extraFields, refundSuccess } = this.manner
    function vary(key: string, value: unknown): unknown {
      if (key === 'status' && typeof value === 'string') {
        const word = ('refund_id' in answer && value === 'successful' && refundSuccess) || value
        return letterCase ? word.replace(letterCase === 'upper' ? /.+/ : /./, (part) => part.toUpperCase()) : word
      }
      if (key === 'amount' && amountsAsStrings) return String(value)
      if (!extraFields || !value || typeof value !== 'object' || Array.isArray(value)) return value
      return Object.fromEntries([['added_later', ['Terima kasih ✓']], ...Object.entries(value).toReversed()])
    }
    return JSON.stringify(answer, vary, extraFields ? 1 : 0)
  }
}

function jsonIn(bytes: Buffer): unknown {
  try {
    return JSON.parse(new TextDecoder('utf-8', { fatal: true }).decode(bytes))
  } catch {
    throw new Refusal(400, 'invalid_parameter', 'The body is not JSON in UTF-8')
  }
}
