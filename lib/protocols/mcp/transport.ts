import {
  createMcpHandler,
  isLegacyRequest,
  type McpServer,
  WebStandardStreamableHTTPServerTransport,
} from '@modelcontextprotocol/server'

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
