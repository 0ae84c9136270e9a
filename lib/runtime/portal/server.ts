import type { IncomingMessage, Server, ServerResponse } from 'node:http'
import { restoreFileLength } from '@/lib/gate/hosts/bulk-length'
import { type ConnectionLimits, createLimitedServer } from '@/lib/gate/hosts/connections'
import type { Scrape } from '@/lib/gate/hosts/gateway-request'
import { isContentTarget } from '@/lib/gate/hosts/middleware'
import { resetIfBrokenOff } from '@/lib/gate/hosts/middleware-connection'
import { CONTENT_PREFIX } from '@/lib/gate/hosts/middleware-headers'
import { countForwarding } from '@/lib/gate/traffic/forwarding'
import { inRanges } from '@/lib/platform/addresses'
import { readClient } from '@/lib/platform/client-address'
import { SECOND_MS } from '@/lib/platform/clock'
import type { Services } from '@/lib/platform/context'
import { drainerOf } from '@/lib/platform/drain'
import { ERRORS, type ErrorCode, errorBody } from '@/lib/platform/errors'
import { NOT_FROM_OWN_PAGE } from '@/lib/platform/own-page'
import { waitAtMost } from '@/lib/platform/repeat'
import { REQUEST_ID_HEADER, requestIdOf } from '@/lib/platform/request-id'
import { inRequestScope } from '@/lib/platform/request-scope'
import { STAMP_HEADER, writeStamp } from '@/lib/platform/request-stamp'
import { createOAuthServer } from '@/lib/protocols/oauth/server/mount'
import { Bodies, type BodyLimits } from './body-limits'
import { screenCrossSite } from './cross-site'
import { setSecurityHeaders } from './security-headers'

export type PageHandler = (request: IncomingMessage, response: ServerResponse) => Promise<void>

export interface PortalServer {
  /** Not yet listening. */
  server: Server
  /** Takes no more connections, and waits up to `limitMs` for the requests in progress. */
  drain(limitMs: number): Promise<void>
}

const READY_WAIT_MS = 2 * SECOND_MS

/** What stands in front of Next: health, limits, the client's real address, security headers, and the OAuth server. */
export function createPortalServer(
  services: Services,
  isDev: boolean,
  handlePage: PageHandler,
  limits: { connections?: ConnectionLimits; bodies?: BodyLimits } = {},
  scrape?: Scrape,
): PortalServer {
  const { config, log } = services
  const portalUrl = new URL(config.portalUrl)
  const isTrusted = inRanges(config.trustedProxies)
  const oauth = createOAuthServer(services, handlePage)
  const bodies = new Bodies(config.portalUrl, limits.bodies)
  let isDraining = false

  const refuse = (response: ServerResponse, code: ErrorCode, message: string): void =>
    sendJson(response, ERRORS[code].status, errorBody(config.portalUrl, { code, message }))

  async function answerReadiness(response: ServerResponse): Promise<void> {
    if (isDraining) return refuse(response, 'unavailable', 'Shutting down.')
    if (!(await isPostgresAnswering(services))) return refuse(response, 'unavailable', 'Postgres cannot be reached.')
    // The portal works without Redis, so its absence is told but takes no node out of service.
    sendJson(response, 200, { status: 'ready', redis: services.redis.isUp() ? 'up' : 'down' })
  }

  async function answerScrape(request: IncomingMessage, response: ServerResponse): Promise<void> {
    if (!scrape) return refuse(response, 'not_found', 'There are no metrics until METRICS_TOKEN is set.')
    const { status, headers, body } = await scrape(request)
    response.writeHead(status, headers).end(body)
  }

  async function handle(request: IncomingMessage, response: ServerResponse): Promise<void> {
    if (isDraining) response.shouldKeepAlive = false
    const target = (request.url ?? '/').replace(/^https?:\/\/[^/?#]*\/?/i, '/')
    const [path = ''] = target.split('?', 1)
    setSecurityHeaders(request, response, target, { isHttps: portalUrl.protocol === 'https:', isDev })
    const tooLarge = await bodies.admit(request, response, path)
    if (tooLarge) return refuse(response, 'too_large', tooLarge)
    if (path === '/healthz') return sendJson(response, 200, { status: 'ok' })
    if (path === '/readyz') return answerReadiness(response)
    if (path === '/metrics') return answerScrape(request, response)
    if (!target.startsWith('/') || request.method === 'TRACE') {
      return refuse(response, 'invalid_request', 'The portal does not take this method or target.')
    }
    if (!isContentTarget(target) && !isDecodable(path)) {
      return refuse(response, 'invalid_request', 'The path has a % that does not begin an escape in UTF-8.')
    }
    if (!screenCrossSite(request, path, config.portalUrl)) return refuse(response, 'cross_site', NOT_FROM_OWN_PAGE)

    const client = readClient(request, isTrusted)
    const { address, protocol } = client
    countForwarding(request, client)
    request.headers[STAMP_HEADER] = writeStamp({ address, protocol, httpVersion: request.httpVersion, target })
    // Next takes a form only if its Origin is this header's host, or else Host. A proxy may have rewritten Host.
    delete request.headers['x-forwarded-host']
    delete request.headers['x-forwarded-proto']
    if (request.headers.origin === portalUrl.origin) request.headers['x-forwarded-host'] = portalUrl.host

    // The gate reads the path from the stamp. Next would redirect or refuse some that origins serve.
    const isContent = isContentTarget(target)
    request.url = isContent ? CONTENT_PREFIX : target
    restoreFileLength(path, response)
    if (isContent) resetIfBrokenOff(response)
    await (oauth.serves(path) ? oauth.handle(request, response, address) : handlePage(request, response))
  }

  function serve(request: IncomingMessage, response: ServerResponse): void {
    handle(request, response).catch((error: unknown) => {
      log.error({ err: error }, 'a request failed in the portal')
      if (response.headersSent) response.destroy()
      else refuse(response, 'internal', 'The portal failed.')
    })
  }

  function serveUnderId(request: IncomingMessage, response: ServerResponse): void {
    const id = requestIdOf(request, config)
    response.setHeader(REQUEST_ID_HEADER, id)
    inRequestScope(id, response, () => serve(request, response))
  }

  const server = createLimitedServer(config, serveUnderId, limits.connections)

  const drainServer = drainerOf(server)
  async function drain(limitMs: number): Promise<void> {
    isDraining = true
    await drainServer(limitMs)
  }

  return { server, drain }
}

/** Next answers any other path with a 500. */
function isDecodable(path: string): boolean {
  try {
    decodeURIComponent(path)
    return true
  } catch {
    return false
  }
}

async function isPostgresAnswering({ pool }: Services): Promise<boolean> {
  let hasAnswered = false
  const asking = pool.query('SELECT 1').then(() => {
    hasAnswered = true
  })
  await waitAtMost(READY_WAIT_MS, asking).catch(() => {})
  return hasAnswered
}

function sendJson(response: ServerResponse, status: number, body: object): void {
  response.writeHead(status, { 'content-type': 'application/json', 'cache-control': 'no-store' })
  response.end(JSON.stringify(body))
}
