/** RFC 9728's metadata: of the whole install, or of one site. A site's own /.well-known is the site's. */
export function resourceMetadataUrl(portalUrl: string, siteSlug: string | null = null): string {
  return siteSlug === null
    ? `${portalUrl}/.well-known/oauth-protected-resource`
    : `${portalUrl}/oauth/resources/${siteSlug}`
}

/** Resources that mean the whole install. An MCP client names the URL that it was given, and takes no other. */
export const MCP_PATHS = ['/mcp', '/mcp/guest'] as const
export type McpPath = (typeof MCP_PATHS)[number]

/** UCP's two endpoints, which also mean the whole install. */
export const UCP_PATHS = { rest: '/ucp', mcp: '/ucp/mcp' } as const

/** What MCP's tools need between them. */
export const MCP_SCOPES = ['read', 'subscribe', 'manage'] as const

/** What UCP's operations need between them. None of them ends a license, so `order:manage` is left out. */
export const UCP_SCOPES = [
  'dev.ucp.shopping.checkout:manage',
  'dev.ucp.shopping.order:read',
  'dev.ucp.shopping.catalog.search:read',
  'dev.ucp.shopping.catalog.lookup:read',
] as const
