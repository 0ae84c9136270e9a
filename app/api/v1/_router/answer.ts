import { callerForApiToken } from '@/lib/identity/api-tokens'
import type { Context, Services } from '@/lib/platform/context'
import { errorResponse } from '@/lib/platform/error-response'
import { WayleaveError } from '@/lib/platform/errors'
import { readStamp } from '@/lib/platform/request-stamp'
import { ENDPOINTS } from '../_endpoints'
import { API_BASE } from './endpoint'
import { openApiDocument } from './openapi'
import { matchPath, readCall } from './read-call'

/** Everything under /api/v1. */
export async function answerApiRequest(services: Services, request: Request): Promise<Response> {
  const response = await dispatch(services, request).catch((error: unknown) => errorResponse(services, error))
  response.headers.set('cache-control', 'no-store')
  response.headers.set('x-content-type-options', 'nosniff')
  if (response.status === 401) response.headers.set('www-authenticate', 'Bearer')
  return response
}

async function dispatch(services: Services, request: Request): Promise<Response> {
  const path = new URL(request.url).pathname.slice(API_BASE.length).replace(/\/$/, '')
  const method = request.method === 'HEAD' ? 'GET' : request.method
  if (path === '/openapi.json') {
    return method === 'GET' ? Response.json(openApiDocument(services.config.portalUrl)) : wrongMethod(services, ['GET'])
  }

  const matches = ENDPOINTS.flatMap((endpoint) => {
    const params = matchPath(endpoint.path, path)
    return params ? [{ endpoint, params }] : []
  })
  if (matches.length === 0) {
    throw new WayleaveError('not_found', `The API has no such route. ${API_BASE}/openapi.json lists them all.`)
  }
  const match = matches.find(({ endpoint }) => endpoint.method === method)
  if (!match)
    return wrongMethod(
      services,
      matches.map(({ endpoint }) => endpoint.method),
    )

  const { endpoint, params } = match
  const context = await authenticate(services, request.headers)
  const result = await endpoint.run(context, await readCall(endpoint, params, request))
  if (result instanceof Response) return result
  return endpoint.answer
    ? Response.json(result, { status: endpoint.status ?? 200 })
    : new Response(null, { status: 204 })
}

/** Cookies count for nothing here, so no other site can make a signed-in browser call the API. */
async function authenticate(services: Services, headers: Headers): Promise<Context> {
  const token = /^Bearer +(\S+)$/i.exec(headers.get('authorization') ?? '')?.[1]
  if (!token) throw new WayleaveError('unauthenticated', 'Send an API token as Authorization: Bearer <token>.')
  return { ...services, caller: await callerForApiToken(services, token, readStamp(headers)?.address ?? null) }
}

function wrongMethod(services: Services, methods: string[]): Response {
  const allow = methods.flatMap((method) => (method === 'GET' ? ['GET', 'HEAD'] : [method])).join(', ')
  const response = errorResponse(services, new WayleaveError('method_not_allowed', `This route takes ${allow}.`))
  response.headers.set('allow', allow)
  return response
}
