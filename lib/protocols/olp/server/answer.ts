import type { Gate } from '@/lib/gate/model'
import type { Services } from '@/lib/platform/context'
import { errorResponse } from '@/lib/platform/error-response'
import type { ErrorBody } from '@/lib/platform/errors'
import { readStamp } from '@/lib/platform/request-stamp'
import { redactSecrets } from '@/lib/platform/secrets'
import { asDescription } from '../../oauth/description'
import type { Call } from './call'
import { readFields } from './fields'
import { introspect } from './introspect-endpoint'
import { giveKey } from './key-endpoint'
import { OAuthError, quoted } from './oauth-error'
import { issueToken } from './token-endpoint'

export const ENDPOINTS = new Map<string, (call: Call) => Promise<object>>([
  ['token', issueToken],
  ['introspect', introspect],
  ['key', giveKey],
])
const NO_STORE = { 'cache-control': 'no-store', pragma: 'no-cache' }
const RETRY_SECONDS = 5

export interface OlpRoute {
  site: string
  endpoint: string
}

/** RSL's Open License Protocol: everything under /olp/{site}. */
export async function answerOlp(services: Services, gate: Gate, request: Request, route: OlpRoute): Promise<Response> {
  try {
    return Response.json(await dispatch(services, gate, request, route), { headers: NO_STORE })
  } catch (error) {
    return error instanceof OAuthError ? failure(error) : otherFailure(services, error)
  }
}

async function dispatch(services: Services, gate: Gate, request: Request, route: OlpRoute): Promise<object> {
  const run = ENDPOINTS.get(route.endpoint)
  if (!run) throw new OAuthError('invalid_request', 'A license server has /token, /introspect and /key.', 404)
  if (request.method !== 'POST') throw new OAuthError('invalid_request', 'Use POST.', 405)
  const stamp = readStamp(request.headers)
  if (services.config.portalUrl.startsWith('https:') && stamp?.protocol !== 'https') {
    const advice = 'If you did use HTTPS, the publisher must list its proxy in TRUSTED_PROXIES.'
    throw new OAuthError('invalid_request', `This server takes credentials over HTTPS only. ${advice}`)
  }
  const fields = await readFields(request)

  if (!gate.follower.isCurrent && !(await gate.follower.catchUp())) {
    throw new OAuthError('server_error', 'Licenses cannot be checked right now.')
  }
  const site = gate.directory.siteForSlug(route.site.toLowerCase())
  if (!site) throw new OAuthError('invalid_resource', `There is no site ${quoted(route.site)} here.`, 404)
  const context = { ...services, caller: { kind: 'anonymous', address: stamp?.address ?? null } } as const
  return run({ context, gate, site, address: stamp?.address ?? '', headers: request.headers, fields })
}

function failure({ code, message, status }: OAuthError, retryAfter?: string | null): Response {
  const headers = new Headers(NO_STORE)
  if (status === 401) {
    headers.set('www-authenticate', code === 'invalid_client' ? 'Basic realm="olp"' : `License error="${code}"`)
  }
  if (status === 405) headers.set('allow', 'POST')
  if (retryAfter || status === 503) headers.set('retry-after', retryAfter ?? String(RETRY_SECONDS))
  return Response.json({ error: code, error_description: asDescription(redactSecrets(message)) }, { status, headers })
}

/** What any route of the portal would answer, in OAuth's shape. */
async function otherFailure(services: Services, error: unknown): Promise<Response> {
  const usual = errorResponse(services, error)
  const { code, message } = ((await usual.json()) as ErrorBody).error
  const translated = new OAuthError(code === 'rate_limited' ? 'invalid_client' : 'server_error', message, usual.status)
  return failure(translated, usual.headers.get('retry-after'))
}
