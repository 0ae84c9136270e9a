import {
  createMcpHandler,
  isLegacyRequest,
  type McpServer,
  ProtocolErrorCode,
  WebStandardStreamableHTTPServerTransport,
} from '@modelcontextprotocol/server'
import { isWayleaveError } from '@/lib/platform/errors'
import { readJson } from '@/lib/platform/request-body'

/** Answers one message in plain JSON, in the version of the protocol that it speaks. Nothing outlives the request. */
export async function exchange(server: McpServer, sent: Request, parsedBody: unknown): Promise<Response> {
  // The SDK refuses a caller that does not also accept a stream, though none is ever sent.
  const headers = new Headers(sent.headers)
  headers.set('accept', 'application/json, text/event-stream')
  const request = new Request(sent.url, { method: 'POST', headers })

  if (!(await isLegacyRequest(request, parsedBody))) {
    // There is nothing to be told of, so nobody may hold a stream open.
    return createMcpHandler(() => server, { legacy: 'reject', maxSubscriptions: 0 }).fetch(request, { parsedBody })
  }
  const transport = new WebStandardStreamableHTTPServerTransport({
    sessionIdGenerator: undefined,
    enableJsonResponse: true,
  })
  await server.connect(transport)
  try {
    return await transport.handleRequest(request, { parsedBody })
  } finally {
    await server.close()
  }
}

export function readMessage({ method }: Request, bytes: Uint8Array): { message?: unknown; fault?: Response } {
  const { InvalidRequest, ParseError } = ProtocolErrorCode
  if (method !== 'POST') return faultOf(405, InvalidRequest, 'Use POST. There are no streams and no sessions.')
  try {
    const message = readJson(bytes)
    // In a batch, a read would be billed while its answer still hung on the messages after it.
    return Array.isArray(message)
      ? faultOf(400, InvalidRequest, 'Send one message at a time, not a batch.')
      : { message }
  } catch (error) {
    if (isWayleaveError(error)) return faultOf(400, ParseError, error.message)
    throw error
  }
}

function faultOf(status: number, code: number, message: string): { fault: Response } {
  const headers = status === 405 ? { allow: 'POST, OPTIONS' } : undefined
  return { fault: Response.json({ jsonrpc: '2.0', id: null, error: { code, message } }, { status, headers }) }
}
