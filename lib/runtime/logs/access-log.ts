import type { IncomingMessage, Server, ServerResponse } from 'node:http'
import { splitTarget } from '@/lib/gate/request'
import { traffic, type Verdict, type Visit } from '@/lib/gate/traffic/counts'
import type { Config } from '@/lib/platform/config'
import type { Log } from '@/lib/platform/log'
import { withoutSecrets } from '@/lib/platform/log-secrets'
import { requestIdOf } from '@/lib/platform/request-id'

// No line has an address, a user agent, a query, or anything of a person's. Crawlers' addresses are in the ledger,
// where retention and erasure reach them.

const HEALTH = /^(?:\/\.wayleave)?\/(?:healthz|readyz)$/
const MAX_PATH_LENGTH = 1024
/** nginx's number for a client that left before there was an answer. */
const CLIENT_LEFT_STATUS = 499

/** With ACCESS_LOG on, writes a line for each request to `server` once it has ended. */
export function keepAccessLog(server: Server, config: Config, log: Log): void {
  if (!config.hasAccessLog) return
  const lines = log.child({}, { level: 'info' })
  const decided = new WeakMap<IncomingMessage, object>()
  traffic.onCounted = (visit, verdict) => {
    if (visit.request.source) decided.set(visit.request.source, decisionOf(visit, verdict))
  }

  function watch(request: IncomingMessage, response: ServerResponse): void {
    const startedMs = performance.now()
    const path = pathOf(request.url ?? '')
    if (HEALTH.test(path)) return
    const asked = { request_id: requestIdOf(request, config), method: request.method, path }
    const write = (): void => {
      const status = response.headersSent ? response.statusCode : CLIENT_LEFT_STATUS
      const duration_ms = Number((performance.now() - startedMs).toFixed(1))
      lines.info({ ...asked, status, duration_ms, ...decided.get(request) }, 'request')
    }
    // After the other listeners, one of which settles a request whose client has left.
    response.once('close', () => queueMicrotask(write))
  }

  // First, since the portal rewrites the URL.
  server.prependListener('request', watch).prependListener('checkContinue', watch)
}

function decisionOf({ request, identity, key }: Visit, { decision, reason }: Verdict): object {
  return {
    // Under forward auth, these are of the request that the proxy asks about.
    method: request.method,
    path: pathOf(request.path),
    site: request.site.slug,
    decision,
    reason: reason ?? undefined,
    crawler: identity.claim.name || undefined,
    license_id: key?.license.id,
  }
}

function pathOf(target: string): string {
  // A secret that the cut runs through would no longer be recognised.
  const { path } = splitTarget(target)
  return path.length > MAX_PATH_LENGTH ? withoutSecrets(path).slice(0, MAX_PATH_LENGTH) : path
}
