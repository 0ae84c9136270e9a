import { WayleaveError } from '@/lib/platform/errors'
import { portalServices } from '@/lib/platform/portal-services'
import type { Call, Reply } from './call'
import { errorOf, failureOf } from './failures'
import { countCall } from './limits'
import { openCall, requireCredential } from './open-call'
import { parseBody, readBodyBytes } from './request-body'
import { responseOf, withLimits } from './response'

const METHODS = ['GET', 'HEAD', 'POST', 'PUT', 'PATCH', 'DELETE', 'OPTIONS'] as const

export interface Asked<Params> {
  /** The body as JSON, and `{}` if there is none. */
  json: unknown
  params: Params
  /** As it was sent: Next decodes and rewrites its own. */
  url: URL
  isHead: boolean
}

export interface Operation<Params> {
  /** Otherwise an anonymous caller is refused. */
  isOpenToAll?: boolean
  /** Gives a reply, as `ok(body)` does, or throws a `WayleaveError`. */
  answer(call: Call, asked: Asked<Params>): Promise<Reply & { bytes?: Buffer }>
}

type Operations<Params> = Partial<Record<'GET' | 'POST' | 'DELETE', Operation<Params>>>
type Handler<Params> = (request: Request, route: { params: Promise<Params> }) => Promise<Response>

export function ok<Body extends object>(body: Body): Reply<Body> {
  return { status: 200, body, headers: [] }
}

/** The handlers of one route file, for every method. Each authenticates, counts the call, and answers in UCAP's shapes. */
export function ucapRoute<Params = object>(
  operations: Operations<Params>,
): Record<(typeof METHODS)[number], Handler<Params>> {
  async function handle(request: Request, route: { params: Promise<Params> }): Promise<Response> {
    if (request.method === 'OPTIONS') return responseOf(request, preflight(operations))
    let limits: string[] = []
    try {
      const operation = operationFor(operations, request.method)
      const bytes = await readBodyBytes(request)
      const call = await openCall(request, bytes)
      if (!operation.isOpenToAll) await requireCredential(call)
      limits = await countCall(call)
      const url = new URL(call.asker.request.portalTarget ?? '/', call.gate.config.portalUrl)
      const asked = { json: parseBody(bytes), params: await route.params, url, isHead: request.method === 'HEAD' }
      return responseOf(request, withLimits(await operation.answer(call, asked), limits))
    } catch (error) {
      return responseOf(request, withLimits(failureOf(portalServices.get(), error), limits))
    }
  }
  return { GET: handle, HEAD: handle, POST: handle, PUT: handle, PATCH: handle, DELETE: handle, OPTIONS: handle }
}

function allowedBy(operations: object): string {
  return METHODS.filter((method) => method === 'OPTIONS' || (method === 'HEAD' ? 'GET' : method) in operations).join(
    ', ',
  )
}

function operationFor<Params>(operations: Operations<Params>, method: string): Operation<Params> {
  const [, operation] = Object.entries(operations).find(([own]) => own === (method === 'HEAD' ? 'GET' : method)) ?? []
  if (operation) return operation
  if (Object.keys(operations).length === 0)
    throw new WayleaveError('not_found', 'UCAP has no such path. /.well-known/ucap.json lists those that it has.')
  const allowed = allowedBy(operations)
  throw errorOf({ code: 'method_not_allowed', message: `This path takes ${allowed}.`, headers: ['allow', allowed] })
}

function preflight(operations: object): Reply {
  const headers = {
    'access-control-allow-methods': allowedBy(operations),
    'access-control-allow-headers': 'Authorization, *',
    'access-control-max-age': '3600',
  }
  return { status: 204, body: {}, headers: Object.entries(headers).flat() }
}
