import { SECOND_MS } from '@/lib/platform/clock'
import type { Outbound } from '@/lib/platform/outbound'
import { directoryUrl } from './directory-name'
import { type Document, downloader } from './download'
import { type ListedKey, readCard, readKeySet } from './key-set'
import { isRecord, type Problem } from './public-key'
import { signingProblem } from './signed-directory'

export const MAX_DIRECTORY_BYTES = 64 * 1024
/** For a card and its keys together. A request waits this long. */
const TIMEOUT_MS = 3 * SECOND_MS
const REQUEST_HEADERS = {
  accept: 'application/http-message-signatures-directory+json, application/jwk-set+json, application/json',
  'user-agent': 'Wayleave (key directory)',
}

export interface FetchedKeys {
  keys: ListedKey[]
  /** By the answer's own caching headers. */
  freshForMs: number
}

/**
 * The keys of a directory, a JWKS or a client metadata document. The document says which it is, and not the request
 * that named it: otherwise a stranger could spoil a cached copy by naming it with the wrong type.
 */
export async function fetchKeys(outbound: Outbound, name: string, nowMs: number): Promise<FetchedKeys | Problem> {
  const download = downloader(outbound, {
    timeoutMs: TIMEOUT_MS,
    maxBytes: MAX_DIRECTORY_BYTES,
    headers: REQUEST_HEADERS,
  })
  const first = await download(directoryUrl(name))
  if ('problem' in first) return { problem: first.problem }
  const { json, url } = first
  const isCard = isRecord(json) && 'client_id' in json && !('keys' in json)
  const found = isCard ? readCard(json, url) : readKeySet(json)
  if (!('keysUrl' in found)) return vetted(first, found, nowMs)

  const second = await download(found.keysUrl)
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
