import type { IncomingMessage, ServerResponse } from 'node:http'
import { buffer } from 'node:stream/consumers'
import { headersFrom } from '@/lib/gate/hosts/middleware-headers'
import { findSignIn } from '@/lib/identity/sign-ins'
import type { Services } from '@/lib/platform/context'
import { errorResponse } from '@/lib/platform/error-response'
import { readStamp } from '@/lib/platform/request-stamp'
import { findAuthorization, restartPath } from '@/lib/protocols/oauth/server/authorization'
import { readBrowserSecret } from '@/lib/protocols/oauth/server/browser'
import { describeAsk, type Visitor } from '@/lib/protocols/oauth/server/consent'
import { answerConsentForm, answerDeviceForm } from '@/lib/protocols/oauth/server/decision-form'
import { findDeviceRequest } from '@/lib/protocols/oauth/server/device'
import { readProblem } from '@/lib/protocols/oauth/server/problem'
import { answerResourceMetadata, answerUserinfo } from '@/lib/protocols/oauth/server/resource-routes'
import { SIGN_IN_COOKIE } from './browser'

/** A test's own routes. Undefined passes the request on. */
export type Routes = (request: Request, visitor: Visitor) => Promise<Response> | undefined

/** In Next's place. The routes call what the portal's do, and a page answers with what it would show, as JSON. */
export function servePages(services: Services, routes?: Routes) {
  return async (incoming: IncomingMessage, outgoing: ServerResponse) => {
    const headers = headersFrom(Object.entries(incoming.headers).flat().map(String))
    const body = await buffer(incoming)
    const init = { method: incoming.method, headers, body: body.length > 0 ? body : null }
    const request = new Request(services.config.portalUrl + incoming.url, init)
    const visitor = await visitorOf(services, headers)
    const response = await (routes?.(request, visitor) ?? route(request, visitor)).catch((error) =>
      errorResponse(services, error),
    )
    const status = response.status === 200 ? outgoing.statusCode : response.status
    outgoing.writeHead(status, [...response.headers].flat()).end(Buffer.from(await response.arrayBuffer()))
  }
}

async function visitorOf(services: Services, headers: Headers): Promise<Visitor> {
  const address = readStamp(headers)?.address ?? null
  const secret = new RegExp(`${SIGN_IN_COOKIE}=([^;]+)`).exec(headers.get('cookie') ?? '')?.[1]
  const signIn = secret ? await findSignIn(services, secret, { address, userAgent: '' }) : null
  return { ...services, caller: signIn?.caller ?? { kind: 'anonymous', address }, signInId: signIn?.id ?? null }
}

async function route(request: Request, visitor: Visitor): Promise<Response> {
  const { pathname, searchParams } = new URL(request.url)
  const [, area, id = '', last] = pathname.split('/')
  if (pathname === '/oauth/userinfo') return answerUserinfo(visitor, request)
  if (pathname === '/.well-known/oauth-protected-resource') return answerResourceMetadata(visitor, null)
  if (area === 'oauth' && id === 'resources') return answerResourceMetadata(visitor, last ?? '')
  if (pathname === '/connect/problem') return Response.json({ problem: readProblem(request.headers) })
  if (pathname === '/device/decision') return answerDeviceForm(visitor, request)
  if (pathname === '/device') {
    return Response.json(await describeAsk(visitor, await findDeviceRequest(visitor, searchParams.get('user_code')!)))
  }
  if (area !== 'connect') return new Response(null, { status: 404 })
  if (last === 'decision') return answerConsentForm(visitor, request, id)
  const asked = await findAuthorization(visitor, id, readBrowserSecret(visitor.config, request.headers.get('cookie')))
  if (!asked?.isOwnBrowser) return Response.json({ restartPath: asked && restartPath(asked) })
  return Response.json(await describeAsk(visitor, asked))
}
