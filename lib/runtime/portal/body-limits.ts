import type { IncomingMessage, ServerResponse } from 'node:http'
import { MAX_FILE_BYTES } from '@/lib/catalog/imports/limits'
import { HOUR_MS, MINUTE_MS } from '@/lib/platform/clock'

/** A backstop. Forms, the API and the gate each stop reading at a lower limit of their own. */
export const MAX_BODY_BYTES = 10_000_000
const BODY_MS = 2 * MINUTE_MS
/** Node has one time limit for all requests, so it is set to this, and `limitBodyTime` holds the others to theirs. */
export const IMPORT_BODY_MS = HOUR_MS

const IMPORT_PATH = /^\/api\/v1\/sites\/[^/]+\/imports$/

function isImport({ method }: IncomingMessage, path: string): boolean {
  return method === 'POST' && IMPORT_PATH.test(path)
}

export function maxBodyBytes(request: IncomingMessage, path: string): number {
  return isImport(request, path) ? MAX_FILE_BYTES : MAX_BODY_BYTES
}

/** Drops a connection whose body is still coming after `limitMs`. For an import that counts from its answer. */
export function limitBodyTime(
  request: IncomingMessage,
  response: ServerResponse,
  path: string,
  limitMs = BODY_MS,
): void {
  const { headers, socket } = request
  if (!headers['transfer-encoding'] && !Number(headers['content-length'])) return
  function start(): void {
    if (request.complete || request.destroyed) return
    const timer = setTimeout(() => request.complete || socket.destroy(), limitMs).unref()
    request.once('close', () => clearTimeout(timer))
  }
  if (isImport(request, path)) response.once('close', start)
  else start()
}
