import CachePolicy from 'http-cache-semantics'
import { SECOND_MS } from '@/lib/platform/clock'
import { decodeText } from '@/lib/platform/decode-text'
import { systemCode } from '@/lib/platform/errors'
import type { Outbound } from '@/lib/platform/outbound'
import { directoryUrl } from './directory-name'
import { type ListedKey, readCard, readKeySet } from './key-set'
import { isRecord, type Problem } from './public-key'
import { type Download, signingProblem } from './signed-directory'

export const MAX_DIRECTORY_BYTES = 64 * 1024
/** For a card and its keys together. A request waits this long. */
const TIMEOUT_MS = 3 * SECOND_MS
const REQUEST_HEADERS = {
  accept: 'application/http-message-signatures-directory+json, application/jwk-set+json, application/json',
  // A digest is of the bytes as sent, and fetch would decode them.
  'accept-encoding': 'identity',
  'user-agent': 'Wayleave (key directory)',
}

export interface FetchedKeys {
  keys: ListedKey[]
  /** By the answer's own caching headers. */
  freshForMs: number
}

interface Document extends Download {
  json: unknown
  freshForMs: number
}

/**
 * The keys of a directory, a JWKS or a client metadata document. The document says which it is, and not the request
 * that named it: otherwise a stranger could spoil a cached copy by naming it with the wrong type.
 */
export async function fetchKeys(outbound: Outbound, name: string, nowMs: number): Promise<FetchedKeys | Problem> {
  const deadlineMs = performance.now() + TIMEOUT_MS
  const first = await download(outbound, directoryUrl(name), deadlineMs)
  if ('problem' in first) return first
  const { json, url } = first
  const isCard = isRecord(json) && 'client_id' in json && !('keys' in json)
  const found = isCard ? readCard(json, url) : readKeySet(json)
  if (!('keysUrl' in found)) return vetted(first, found, nowMs)

  const second = await download(outbound, found.keysUrl, deadlineMs)
  const fetched = 'problem' in second ? second : await vetted(second, readKeySet(second.json), nowMs)
  if ('problem' in fetched) return { problem: `Its jwks_uri failed. ${fetched.problem}` }
  return { ...fetched, freshForMs: Math.min(first.freshForMs, fetched.freshForMs) }
}

async function vetted(
  document: Document,
  found: { keys: ListedKey[] } | Problem,
  nowMs: number,
): Promise<FetchedKeys | Problem> {
  if ('problem' in found) return found
  const problem = await signingProblem(document, found.keys, nowMs)
  return problem ? { problem } : { keys: found.keys, freshForMs: document.freshForMs }
}

async function download(outbound: Outbound, url: string, deadlineMs: number): Promise<Document | Problem> {
  const timeoutMs = Math.max(deadlineMs - performance.now(), 1)
  const fetchLimited = outbound.fetcher({ chosenBy: 'outsider', timeoutMs, maxBytes: MAX_DIRECTORY_BYTES })
  try {
    const response = await fetchLimited(url, { redirect: 'manual', headers: REQUEST_HEADERS })
    const { status, headers } = response
    if (status !== 200) {
      await response.body?.cancel().catch(() => {})
      return { problem: `It answered ${status}${headers.has('location') ? ', and redirects are not followed' : ''}.` }
    }
    const body = Buffer.from(await response.arrayBuffer())
    const caching = new CachePolicy(
      { headers: {} },
      { status, headers: Object.fromEntries(headers) },
      { shared: false },
    )
    const freshForMs = (caching.maxAge() - caching.age()) * SECOND_MS || 0
    return { url, headers: [...headers].flat(), body, json: JSON.parse(decodeText(body)), freshForMs }
  } catch (error) {
    return { problem: inWords(error) }
  }
}

/** Strangers read this, so it does not say what a name resolved to, or how a connection failed. */
function inWords(error: unknown): string {
  if (error instanceof SyntaxError) return 'It is not JSON.'
  const { name, message, cause } = error instanceof Error ? error : new Error()
  if (name === 'TimeoutError') return `It did not answer within ${TIMEOUT_MS / SECOND_MS} seconds.`
  if (systemCode(cause) === 'UND_ERR_RES_EXCEEDED_MAX_SIZE' || message.includes('larger than'))
    return `It is larger than ${MAX_DIRECTORY_BYTES / 1024} KiB.`
  return 'It could not be reached. It needs a public address and a valid certificate.'
}
