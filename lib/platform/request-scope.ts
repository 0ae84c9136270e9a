import { AsyncLocalStorage } from 'node:async_hooks'
import type { ServerResponse } from 'node:http'
import { MINUTE_MS } from './clock'
import { processSlot } from './process-slot'

// Only the portal opens a scope. Once one is open every promise of the process costs more, so the gateway never does.

/** Mail is sent after the answer. A connection that the request happened to open lives on far longer. */
const AFTERMATH_MS = MINUTE_MS

interface Scope {
  id: string
  endsAtMs: number
}

const scopes = processSlot<AsyncLocalStorage<Scope>>('request scopes').getOrMake(() => new AsyncLocalStorage())

/** Every line that is logged for `work` names the request. */
export function inRequestScope(id: string, response: ServerResponse, work: () => void): void {
  const scope = { id, endsAtMs: Number.POSITIVE_INFINITY }
  response.once('close', () => {
    scope.endsAtMs = performance.now() + AFTERMATH_MS
  })
  scopes.run(scope, work)
}

export function currentRequestId(): string | undefined {
  const scope = scopes.getStore()
  return scope && performance.now() < scope.endsAtMs ? scope.id : undefined
}
