import { Client, StreamableHTTPClientTransport } from '@modelcontextprotocol/client'
import { Client as OlderClient } from '@modelcontextprotocol/sdk/client/index.js'
import { StreamableHTTPClientTransport as OlderTransport } from '@modelcontextprotocol/sdk/client/streamableHttp.js'

// The official clients as they come. Ours is only what any host supplies: somewhere to keep tokens, and a browser.

export const MCP_CLIENTS = ['sdk', 'client, 2025-11-25', 'client, 2026-07-28'] as const

interface Host {
  /** Shows the person the authorization URL, and gives the URL that their browser comes back to. */
  browse?: (url: URL) => Promise<URL>
  redirectUrl?: string
  headers?: Record<string, string>
}

function newAuthProvider(redirectUrl: string) {
  const kept: { client?: object; tokens?: object; verifier?: string; discovery?: object; asking?: URL } = {}
  const provider = {
    redirectUrl,
    clientMetadata: {
      client_name: 'Sample MCP Host',
      redirect_uris: [redirectUrl],
      grant_types: ['authorization_code', 'refresh_token'],
      response_types: ['code'],
      token_endpoint_auth_method: 'none',
    },
    clientInformation: () => kept.client,
    saveClientInformation: (client: object) => void (kept.client = client),
    tokens: () => kept.tokens,
    saveTokens: (tokens: object) => void (kept.tokens = tokens),
    codeVerifier: () => kept.verifier,
    saveCodeVerifier: (verifier: string) => void (kept.verifier = verifier),
    discoveryState: () => kept.discovery,
    saveDiscoveryState: (discovery: object) => void (kept.discovery = discovery),
    redirectToAuthorization: (url: URL) => void (kept.asking = url),
  }
  return { kept, provider }
}

/** Connects, knowing only `url`. Whenever the client asks for a person's consent, the host's browser gets it. */
export async function connectMcp(kind: (typeof MCP_CLIENTS)[number], url: string, host: Host = {}) {
  const { kept, provider } = newAuthProvider(host.redirectUrl ?? 'http://127.0.0.1/back')
  const options = { authProvider: host.browse && provider, requestInit: { headers: host.headers } }
  const about = { name: 'sample-host', version: '1.0.0' }
  const consents: URL[] = []
  let client: Client
  let transport: StreamableHTTPClientTransport

  async function withConsent<Result>(attempt: () => Promise<Result>): Promise<Result> {
    try {
      return await attempt()
    } catch (error) {
      if (!kept.asking) throw error
      consents.push(kept.asking)
      kept.asking = undefined
      const { searchParams } = await host.browse!(consents.at(-1)!)
      await transport.finishAuth((kind === 'sdk' ? searchParams.get('code') : searchParams) as never)
      return attempt()
    }
  }

  await withConsent(() => {
    const negotiation = kind === 'client, 2026-07-28' ? { versionNegotiation: { mode: 'auto' as const } } : {}
    client = kind === 'sdk' ? (new OlderClient(about) as never) : new Client(about, negotiation)
    transport = new (kind === 'sdk' ? OlderTransport : StreamableHTTPClientTransport)(new URL(url), options) as never
    return client.connect(transport)
  })

  return {
    /** The authorization URLs that it has opened. */
    consents,
    tokens: () => kept.tokens as { access_token: string; refresh_token?: string; scope: string },
    protocolVersion: () => transport.protocolVersion,
    /** From then on, the client checks each result against its tool's schema. */
    tools: async () => (await client.listTools()).tools,
    /** The structured result, or the error that its text holds. */
    async call(name: string, input: Record<string, unknown> = {}) {
      const result = await withConsent(() => client.callTool({ name, arguments: input }))
      return JSON.parse(
        result.isError ? (result.content[0] as { text: string }).text : JSON.stringify(result.structuredContent),
      )
    },
    close: () => client.close(),
  }
}
