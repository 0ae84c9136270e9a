import type { IncomingMessage, ServerResponse } from 'node:http'
import type { Context, Services } from '@/lib/platform/context'
import { countAttempt, networkOf } from '@/lib/platform/throttle'
import { newBrowserSecret, readBrowserSecret } from './browser'
import { toLibraryRequest } from './library-request'
import { PATHS, resumedId } from './paths'
import { PROBLEM_HEADER, type Problem, writeProblem } from './problem'
import { type Refusal, refusalFor } from './refusal'
import { beginVisit, type Visit } from './visit'

type Handler = (request: IncomingMessage, response: ServerResponse) => Promise<void>

export interface OAuthServer {
  serves(path: string): boolean
  handle(request: IncomingMessage, response: ServerResponse, address: string): Promise<void>
}

/** The library has further routes, which nobody can reach. */
export const METHODS = new Map<string, 'GET' | 'POST'>([
  [PATHS.authorization, 'GET'],
  [PATHS.metadata, 'GET'],
  [PATHS.openidMetadata, 'GET'],
  [PATHS.jwks, 'GET'],
  [PATHS.token, 'POST'],
  [PATHS.revocation, 'POST'],
  [PATHS.introspection, 'POST'],
  [PATHS.deviceAuthorization, 'POST'],
  [PATHS.registration, 'POST'],
  [PATHS.linkStatus, 'POST'],
])

/** The library's share of the portal. It is loaded by the first request for it. `showPage` draws the problem page. */
export function createOAuthServer(services: Services, showPage: Handler): OAuthServer {
  let opening: Promise<Handler> | undefined

  function openLibrary(): Promise<Handler> {
    opening ??= import('./provider')
      .then(async ({ createProvider }) => (await createProvider(services)).callback())
      .catch((error: unknown) => {
        opening = undefined
        throw error
      })
    return opening
  }

  async function refuse(request: IncomingMessage, response: ServerResponse, refusal: Refusal): Promise<void> {
    const { status, retryAfterSeconds, error, description } = refusal
    response.statusCode = status
    response.setHeader('cache-control', 'no-store')
    if (retryAfterSeconds !== undefined) response.setHeader('retry-after', retryAfterSeconds)
    // What is left of a body that was too long is not read.
    if (!request.complete) response.shouldKeepAlive = false
    if (isPageVisit(request)) return showPage(asProblemPage(request, refusal), response)
    response.setHeader('content-type', 'application/json').setHeader('access-control-allow-origin', '*')
    response.end(JSON.stringify({ error, error_description: description }))
  }

  async function handle(request: IncomingMessage, response: ServerResponse, address: string): Promise<void> {
    const [path = ''] = (request.url ?? '').split('?', 1)
    const method = methodAt(path)
    if (!isAllowed(path, request.method)) {
      response.setHeader('allow', method ?? '')
      return refuse(request, response, { status: 405, error: 'invalid_request', description: `Use ${method}.` })
    }
    const context: Context = { ...services, caller: { kind: 'anonymous', address } }
    const browser = readBrowserSecret(services.config, request.headers.cookie) ?? newBrowserSecret()
    const visit: Visit = { context, path, browser }
    try {
      const libraryRequest = await toLibraryRequest(services.config, request)
      if (request.method === method) await countNewRow(visit)
      beginVisit(libraryRequest, visit)
      await (await openLibrary())(libraryRequest, response)
    } catch (error) {
      return refuse(request, response, refusalFor(services, error))
    }
    if (visit.problem) await refuse(request, response, { ...visit.problem, status: response.statusCode })
  }

  return { serves: (path) => methodAt(path) !== undefined, handle }
}

function methodAt(path: string): string | undefined {
  return resumedId(path) ? 'GET' : METHODS.get(path)
}

/** A HEAD, as link checkers send, must not begin or use up an authorization. */
function isAllowed(path: string, method: string | undefined): boolean {
  if (method === methodAt(path)) return true
  if (path.startsWith(PATHS.authorization)) return false
  return method === 'OPTIONS' || (method === 'HEAD' && methodAt(path) === 'GET')
}

/** Anyone can make these two store something. */
async function countNewRow({ context, path }: Visit): Promise<void> {
  const network = networkOf(context.caller)
  if (path === PATHS.authorization) await countAttempt(context, ['authorization_by_address', network])
  if (path === PATHS.deviceAuthorization) await countAttempt(context, ['device_code_by_address', network])
}

function isPageVisit({ method, url = '', headers }: IncomingMessage): boolean {
  return method === 'GET' && url.startsWith(PATHS.authorization) && (headers.accept ?? '').includes('text/html')
}

function asProblemPage(request: IncomingMessage, problem: Problem): IncomingMessage {
  request.url = PATHS.problemPage
  request.headers[PROBLEM_HEADER] = writeProblem(problem)
  return request
}
