import { isJSONRPCRequest } from '@modelcontextprotocol/server'
import { withoutHeaders } from '@/lib/gate/request'
import type { Services } from '@/lib/platform/context'
import { errorResponse } from '@/lib/platform/error-response'
import { type ErrorCode, isWayleaveError, WayleaveError } from '@/lib/platform/errors'
import { portalServices } from '@/lib/platform/portal-services'
import type { McpPath } from '../oauth/urls'
import { openCall } from '../ucap/calls/open-call'
import { readBodyBytes } from '../ucap/calls/request-body'
import { bringsCredential, challenge, hasAccount, NO_ACCOUNT, refusalOf } from './access'
import { createServer } from './server'
import { toolNamed } from './tools'
import { exchange, readMessage } from './transport'

const BAD_CREDENTIAL: readonly ErrorCode[] = ['invalid_token', 'invalid_key', 'invalid_signature']

const ON_EVERY_ANSWER = {
  'cache-control': 'private, no-store',
  // No cookie counts here, so a page gains nothing that its token does not give it.
  'access-control-allow-origin': '*',
  'access-control-expose-headers': '*',
}
const PREFLIGHT = {
  'access-control-allow-methods': 'POST, GET, DELETE',
  'access-control-allow-headers': 'Authorization, *',
  'access-control-max-age': '3600',
}

/** For every method of one of the two paths. */
export async function answerMcp(path: McpPath, request: Request): Promise<Response> {
  const services = portalServices.get()
  const response = await answer(services, path, request).catch((error: unknown) => {
    const isOfCredential = isWayleaveError(error) && BAD_CREDENTIAL.includes(error.code)
    return isOfCredential ? challenge(services, path, error) : errorResponse(services, error)
  })
  for (const [name, value] of Object.entries(ON_EVERY_ANSWER)) response.headers.set(name, value)
  return response
}

async function answer(services: Services, path: McpPath, request: Request): Promise<Response> {
  if (request.method === 'OPTIONS') return new Response(null, { status: 204, headers: PREFLIGHT })
  const isOpenToGuests = path === '/mcp/guest'
  if (!isOpenToGuests && !bringsCredential(request)) return challenge(services, path, NO_ACCOUNT)

  const bytes = await readBodyBytes(request)
  const call = await openCall(request, bytes)
  const { message, fault } = readMessage(request, bytes)
  const tool =
    isJSONRPCRequest(message) && message.method === 'tools/call' ? toolNamed(message.params?.name) : undefined
  const refusal = refusalOf(call, isOpenToGuests, tool)
  if (refusal) return challenge(services, path, refusal)
  if (!hasAccount(call)) refuseOtherOrigins(services, request)
  if (fault) return fault

  let headers: string[] = []
  const server = createServer(call, (reply) => {
    headers = withoutHeaders(reply.headers, ['www-authenticate', 'accept-signature'])
  })
  const response = await exchange(server, request, message)
  for (let index = 0; index < headers.length; index += 2) {
    response.headers.append(headers[index] ?? '', headers[index + 1] ?? '')
  }
  return response
}

/** A guest is served for its address alone, which any page that a visitor opens, or a rebound name, could borrow. */
function refuseOtherOrigins({ config }: Services, { headers }: Request): void {
  const origin = headers.get('origin')
  if (origin === null || origin === new URL(config.portalUrl).origin) return
  throw new WayleaveError('forbidden', `A web page needs a token. Connect to ${config.portalUrl}/mcp instead.`)
}
