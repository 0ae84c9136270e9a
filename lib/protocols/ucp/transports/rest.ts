import type { Services } from '@/lib/platform/context'
import { WayleaveError } from '@/lib/platform/errors'
import { readBody, readJson } from '@/lib/platform/request-body'
import { perform } from '../calls/perform'
import { signAnswer } from '../calls/signed-answer'
import { failureOf } from '../wire/faults'
import { PROFILE_PATH } from '../wire/names'
import type { Operation } from '../wire/operation'
import { MAX_BODY_BYTES, OPERATIONS } from './operations'

const REQUEST_ID = /^[\w-]{1,100}$/

/** For every method and path under the REST endpoint. `segments` are those after it. */
export async function answerRest(services: Services, request: Request, segments: string[]): Promise<Response> {
  const routes = OPERATIONS.flatMap((operation) => match(operation, segments) ?? [])
  const headers = new Headers({ 'cache-control': 'private, no-store' })
  const requestId = request.headers.get('request-id') ?? ''
  if (REQUEST_ID.test(requestId)) headers.set('request-id', requestId)
  try {
    const route = routes.find(({ method }) => method === request.method)
    if (!route) throw noSuchRoute(routes, headers)
    const { operation, id } = route
    const bytes = await readBody(request, MAX_BODY_BYTES)
    const sent = { transport: 'rest', operation, request, bytes, id, body: readJson(bytes) } as const
    const { status, body } = await perform(services, sent)
    return await signAnswer(services, operation, Response.json(body, { status, headers }))
  } catch (error) {
    const failure = failureOf(services, error)
    for (const [name, value] of Object.entries(failure.headers)) headers.set(name, value)
    return Response.json(failure.body, { status: failure.status, headers })
  }
}

interface Route {
  operation: Operation
  method: string
  id: string
}

function match(operation: Operation, segments: string[]): Route | null {
  const [method = '', ...wanted] = operation.route.replace(' ', '').split('/')
  const fits = wanted.length === segments.length && wanted.every((one, at) => one === '{id}' || one === segments[at])
  return fits ? { operation, method, id: segments[wanted.indexOf('{id}')] ?? '' } : null
}

function noSuchRoute(onThisPath: Route[], headers: Headers): WayleaveError {
  if (onThisPath.length === 0) return new WayleaveError('not_found', `UCP has no such path. Start at ${PROFILE_PATH}.`)
  const allowed = onThisPath.map(({ method }) => method).join(', ')
  headers.set('allow', allowed)
  return new WayleaveError('method_not_allowed', `This path takes ${allowed}.`)
}
