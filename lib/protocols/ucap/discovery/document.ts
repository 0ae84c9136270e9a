import { PURPOSES } from '../calls/purpose'

export const DISCOVERY_PATH = '/.well-known/ucap.json'

const VERSION = '2026-02-06'
const SPECIFICATION = 'https://ucap.dev/specification'
const MCP_TOOLS = ['search_catalog', 'get_catalog_item', 'read_content', 'subscribe', 'list_entitlements']

/** UCP's profile has the same entry. The schema's URL is the `$id` in UCAP's text: UCP lets only ucap.dev serve it. */
export const SUBSCRIPTION_ENTRY = {
  version: VERSION,
  spec: `${SPECIFICATION}/subscription`,
  schema: 'https://ucap.dev/schemas/content/subscription.json',
  extends: 'dev.ucp.shopping.checkout',
}

function capability(page: string): object[] {
  return [{ version: VERSION, spec: `${SPECIFICATION}/${page}` }]
}

/** UCAP gives the profile of capabilities no URL, so it is here, as `ucap`. */
export function discoveryDocument(portalUrl: string, { slug, name }: { slug: string; name: string }): object {
  return {
    ucap_version: '1.0',
    publisher_id: slug,
    publisher_name: name,
    ucap_server: portalUrl,
    catalog_url: `${portalUrl}/v1/publishers/${slug}/catalog`,
    subscribe_url: `${portalUrl}/`,
    ucap: {
      capabilities: {
        'dev.ucap.content.access': capability('content-access'),
        'dev.ucap.content.catalog.search': capability('catalog-search'),
        'dev.ucap.content.catalog.lookup': capability('catalog-lookup'),
        'dev.ucap.content.identity': capability('identity-linking'),
        'dev.ucap.content.subscription': [SUBSCRIPTION_ENTRY],
      },
    },
    endpoints: {
      content: `${portalUrl}/v1/content`,
      search: `${portalUrl}/v1/catalog/search`,
      lookup: `${portalUrl}/v1/catalog/lookup`,
      subscribe: `${portalUrl}/v1/subscribe`,
      entitlements: `${portalUrl}/v1/entitlements`,
      oauth_metadata: `${portalUrl}/.well-known/oauth-authorization-server`,
    },
    mcp: { url: `${portalUrl}/mcp`, tools: MCP_TOOLS },
    purposes: PURPOSES,
  }
}
