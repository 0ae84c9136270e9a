import CachePolicy from 'http-cache-semantics'
import { SECOND_MS } from '@/lib/platform/clock'
import { decodeText } from '@/lib/platform/decode-text'
import { systemCode } from '@/lib/platform/errors'
import { JsonExcess, parseBoundedJson } from '@/lib/platform/json'
import type { Outbound } from '@/lib/platform/outbound'
import type { Problem } from './public-key'
import type { Download } from './signed-directory'

export interface Document extends Download {
  json: unknown
  /** By the answer's own caching headers. */
  freshForMs: number
}

export interface DownloadProblem extends Problem {
  /** It answered 200, with something that cannot be used. */
  isMalformed: boolean
}

interface Terms {
  /** For all of one downloader's documents together. */
  timeoutMs: number
  maxBytes: number
  headers: Record<string, string>
}

/** Fetches JSON from URLs that a stranger chose. It follows no redirect, and never rejects. */
export function downloader(outbound: Outbound, terms: Terms): (url: string) => Promise<Document | DownloadProblem> {
  const deadlineMs = performance.now() + terms.timeoutMs
  // A digest is of the bytes as sent, and fetch would decode them.
  const headers = { ...terms.headers, 'accept-encoding': 'identity' }
  return async (url) => {
    const timeoutMs = Math.max(deadlineMs - performance.now(), 1)
    const fetchLimited = outbound.fetcher({ chosenBy: 'outsider', timeoutMs, maxBytes: terms.maxBytes })
    try {
      return await read(url, await fetchLimited(url, { redirect: 'manual', headers }))
    } catch (error) {
      return inWords(error, terms)
    }
  }
}

async function read(url: string, response: Response): Promise<Document | DownloadProblem> {
  const { status, headers } = response
  if (status !== 200) {
    await response.body?.cancel().catch(() => {})
    const problem = `It answered ${status}${headers.has('location') ? ', and redirects are not followed' : ''}.`
    return { problem, isMalformed: false }
  }
  const body = Buffer.from(await response.arrayBuffer())
  const caching = new CachePolicy({ headers: {} }, { status, headers: Object.fromEntries(headers) }, { shared: false })
  const freshForMs = (caching.maxAge() - caching.age()) * SECOND_MS || 0
  return { url, headers: [...headers].flat(), body, json: parseBoundedJson(decodeText(body)), freshForMs }
}

/** Strangers read this, so it does not say what a name resolved to, or how a connection failed. */
function inWords(error: unknown, { timeoutMs, maxBytes }: Terms): DownloadProblem {
  if (error instanceof JsonExcess) return { problem: `${error.message}.`, isMalformed: true }
  if (error instanceof SyntaxError) return { problem: 'It is not JSON.', isMalformed: true }
  const { name, message, cause } = error instanceof Error ? error : new Error()
  if (name === 'TimeoutError')
    return { problem: `It did not answer within ${timeoutMs / SECOND_MS} seconds.`, isMalformed: false }
  if (systemCode(cause) === 'UND_ERR_RES_EXCEEDED_MAX_SIZE' || message.includes('larger than'))
    return { problem: `It is larger than ${maxBytes / 1024} KiB.`, isMalformed: true }
  return { problem: 'It could not be reached. It needs a public address and a valid certificate.', isMalformed: false }
}
