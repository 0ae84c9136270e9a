import type { z } from 'zod'
import { SECOND_MS } from '@/lib/platform/clock'
import type { AirPayConfig } from '@/lib/platform/config'
import type { Services } from '@/lib/platform/context'
import { parseBoundedJson } from '@/lib/platform/json'
import { reasonOf } from '@/lib/platform/outage'
import { isSigned, signatureOf } from './signature'
import { UNSAID } from './unsaid'

const TIMEOUT_MS = 15 * SECOND_MS
const MAX_ANSWER_BYTES = 256 * 1024
const MAX_QUOTE_LENGTH = 200

export interface Connection extends Pick<Services, 'now' | 'outbound'> {
  account: AirPayConfig
  timeoutMs?: number
}

interface Call {
  method: 'GET' | 'POST'
  path: string
  body?: object
}

/** An answer other than 2xx. */
export class ErrorAnswer extends Error {
  constructor(
    readonly status: number,
    private readonly text: string,
    readonly isSigned: boolean,
  ) {
    super(`AirPay answered ${status}${text && `: ${quote(text)}`}`)
  }

  /** The guide gives errors' codes but not their body, so a code counts wherever it stands. */
  names(code: string): boolean {
    return this.text.toLowerCase().split(/\W+/).includes(code)
  }

  /** Of a status query, in which `feature_not_allowed` says that the page is not this merchant's. */
  get isUnknownPage(): boolean {
    const { status } = this
    return (
      (status === 404 && this.names('invalid_checkout_id')) || (status === 403 && this.names('feature_not_allowed'))
    )
  }
}

/** AirPay's words, fit for a log, a page and Postgres. */
export function quote(text: string): string {
  const line = text.replace(/[\s\p{Cc}]+/gu, ' ').trim()
  return (line.length > MAX_QUOTE_LENGTH ? `${line.slice(0, MAX_QUOTE_LENGTH)}…` : line).toWellFormed()
}

/** One call, never repeated. Throws unless the answer is 2xx, signed, and has the fields of `shape`. */
export async function ask<Answer>(connection: Connection, call: Call, shape: z.ZodType<Answer>): Promise<Answer> {
  const { secretKey } = connection.account
  const { response, bytes } = await send(connection, call)
  const isTrusted = isSigned(secretKey, bytes, response.headers)
  const text = new TextDecoder().decode(bytes)
  if (!response.ok) throw new ErrorAnswer(response.status, text.replaceAll(secretKey, 'redacted'), isTrusted)
  if (!isTrusted) throw new Error("AirPay's answer is not signed with AIRPAY_SECRET_KEY, so it was not believed.")

  const { data, error } = shape.safeParse(jsonIn(text))
  if (!error) return data
  const fields = error.issues.map(({ path }) => path.join('.') || 'JSON object').join(', ')
  throw new Error(`AirPay's answer has no usable ${fields}: ${quote(text.replaceAll(secretKey, 'redacted'))}`)
}

async function send(
  { account, outbound, timeoutMs = TIMEOUT_MS }: Connection,
  { method, path, body }: Call,
): Promise<{ response: Response; bytes: Uint8Array }> {
  const payload = body && JSON.stringify(body)
  const headers = {
    accept: 'application/json',
    'content-type': 'application/json',
    'x-airpay-clientid': account.clientId,
    'x-airpay-req-h': signatureOf(account.secretKey, payload ?? UNSAID.bodilessCalls.signedText),
  }
  const fetcher = outbound.fetcher({ chosenBy: 'operator', timeoutMs, maxBytes: MAX_ANSWER_BYTES })
  try {
    const response = await fetcher(`${account.apiUrl}${path}`, { method, headers, body: payload, redirect: 'manual' })
    return { response, bytes: new Uint8Array(await response.arrayBuffer()) }
  } catch (error) {
    const reason = reasonOf((error instanceof Error && error.cause) || error)
    throw new Error(`No answer came from AirPay: ${reason}`, { cause: error })
  }
}

function jsonIn(text: string): unknown {
  try {
    return parseBoundedJson(text)
  } catch {
    return null
  }
}
