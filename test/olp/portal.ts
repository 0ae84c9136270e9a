import { once } from 'node:events'
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http'
import type { AddressInfo } from 'node:net'
import { buffer } from 'node:stream/consumers'
import * as platformKeys from '@/app/.well-known/jwks.json/platform/route'
import * as allKeys from '@/app/.well-known/jwks.json/route'
import * as olp from '@/app/olp/[site]/[endpoint]/route'
import { portalGate, serveLicensedContent } from '@/lib/gate/hosts/middleware'
import { headersFrom } from '@/lib/gate/hosts/middleware-headers'
import type { Gate } from '@/lib/gate/model'
import type { Services } from '@/lib/platform/context'
import { portalServices } from '@/lib/platform/portal-services'
import { STAMP_HEADER, writeStamp } from '@/lib/platform/request-stamp'

/** The portal's own route handlers over HTTP, without Next. It listens first, since its URL goes into the services. */
export async function startPortal() {
  let parts: { services: Services; gate: Gate }

  function route(request: Request): Promise<Response> {
    portalServices.set(parts.services)
    portalGate.set(parts.gate)
    const { pathname } = new URL(request.url)
    const [, site, endpoint = ''] = /^\/olp\/([^/]+)\/([^/]+)$/.exec(pathname) ?? []
    if (site) return olp.POST(request, { params: Promise.resolve({ site, endpoint }) })
    if (pathname === '/.well-known/jwks.json') return allKeys.GET()
    if (pathname === '/.well-known/jwks.json/platform') return platformKeys.GET()
    return serveLicensedContent(parts.gate, request)
  }

  async function answer(incoming: IncomingMessage, outgoing: ServerResponse) {
    const { method, url: target = '/', httpVersion } = incoming
    const headers = headersFrom(incoming.rawHeaders)
    const address = headers.get('x-forwarded-for') ?? '127.0.0.1'
    const protocol = headers.get('x-forwarded-proto') === 'https' ? 'https' : 'http'
    headers.set(STAMP_HEADER, writeStamp({ address, protocol, httpVersion, target }))
    const body = await buffer(incoming)
    const response = await route(new Request(url + target, { method, headers, body: body.length > 0 ? body : null }))
    const bytes = Buffer.from(await response.arrayBuffer())
    outgoing.writeHead(response.status, [...response.headers].flat()).end(bytes)
  }

  const server = createServer((incoming, outgoing) => {
    answer(incoming, outgoing).catch((error: Error) => outgoing.destroy(error))
  })
  await once(server.listen(0, '127.0.0.1'), 'listening')
  const { port } = server.address() as AddressInfo
  const url = `http://127.0.0.1:${port}`

  return {
    url,
    port,
    serve(services: Services, gate: Gate) {
      parts = { services, gate }
    },
    close: () => server.close().closeAllConnections(),
  }
}
