import { McpServer, ProtocolError, ProtocolErrorCode } from '@modelcontextprotocol/server'
import { isRecord } from '@/lib/crawlers/signatures/public-key'
import type { Services } from '@/lib/platform/context'
import { fieldError } from '@/lib/platform/errors'
import { readBody } from '@/lib/platform/request-body'
import { exchange, readMessage } from '../../mcp/transport'
import { perform, type Sent } from '../calls/perform'
import { signAnswer } from '../calls/signed-answer'
import { type Failure, failureOf } from '../wire/faults'
import type { Operation } from '../wire/operation'
import { AUGUST } from '../wire/versions'
import { MAX_BODY_BYTES, OPERATIONS } from './operations'
import { takesId, toolOf } from './tools'

const ABOUT = { name: 'wayleave-ucp', title: 'Content licenses', version: AUGUST }
const INSTRUCTIONS =
  "One publisher's content licenses, sold by the Universal Commerce Protocol. Find a plan with search_catalog, and open a checkout for it. Only a person can accept the terms and pay: hand them the checkout's continue_url."

export async function answerUcpMcp(services: Services, request: Request): Promise<Response> {
  const response = await answer(services, request).catch((error: unknown) => {
    const { rpcCode, message, body, status, headers } = failureOf(services, error)
    const fault = { code: rpcCode, message, data: body }
    return Response.json({ jsonrpc: '2.0', id: null, error: fault }, { status, headers })
  })
  response.headers.set('cache-control', 'private, no-store')
  return response
}

async function answer(services: Services, request: Request): Promise<Response> {
  const bytes = await readBody(request, MAX_BODY_BYTES)
  const { message, fault } = readMessage(request, bytes)
  if (fault) return fault

  const call: { operation?: Operation; failure?: Failure } = {}
  const mcp = new McpServer(ABOUT, { instructions: INSTRUCTIONS })
  mcp.server.registerCapabilities({ tools: { listChanged: false } })
  mcp.server.setRequestHandler('tools/list', () => ({ tools: OPERATIONS.map(toolOf) }))
  mcp.server.setRequestHandler('tools/call', async ({ params }) => {
    const operation = OPERATIONS.find(({ name }) => name === params.name)
    if (!operation) throw new ProtocolError(ProtocolErrorCode.InvalidParams, 'There is no such tool. See tools/list.')
    call.operation = operation
    try {
      const asked = readArguments(operation, params.arguments ?? {})
      const { body } = await perform(services, { transport: 'mcp', operation, request, bytes, ...asked })
      const text = JSON.stringify(body)
      return { content: [{ type: 'text', text }], structuredContent: JSON.parse(text) as Record<string, unknown> }
    } catch (error) {
      const failure = failureOf(services, error)
      call.failure = failure
      throw new ProtocolError(failure.rpcCode, failure.message, failure.body)
    }
  })

  const response = await exchange(mcp, request, message)
  const { operation, failure } = call
  if (!failure) return signAnswer(services, operation, response)
  // The SDK sends every error of a tool with a 200, and UCP wants its status.
  const headers = { ...Object.fromEntries(response.headers), ...failure.headers }
  return new Response(response.body, { status: failure.status, headers })
}

function readArguments(operation: Operation, given: Record<string, unknown>): Pick<Sent, 'id' | 'body' | 'meta'> {
  const meta = isRecord(given.meta) ? given.meta : {}
  const agent = isRecord(meta['ucp-agent']) ? meta['ucp-agent'] : {}
  const id = takesId(operation) ? given.id : ''
  if (typeof id !== 'string') throw fieldError('id', 'Required, as a string.')
  const { argument } = operation.body ?? {}
  const body = argument ? given[argument] : {}
  if (!isRecord(body)) throw fieldError(argument ?? '', 'Required, as an object.')
  if (argument === 'checkout' && (body.id ?? null) !== null)
    throw fieldError('checkout.id', 'Leave it out. The id is an argument of its own.')
  return { id, body, meta: { profileUrl: agent.profile, idempotencyKey: meta['idempotency-key'] } }
}
