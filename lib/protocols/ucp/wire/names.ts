import { UCP_PATHS } from '../../oauth/urls'

export const CHECKOUT = 'dev.ucp.shopping.checkout'
export const SEARCH = 'dev.ucp.shopping.catalog.search'
export const LOOKUP = 'dev.ucp.shopping.catalog.lookup'
export const ORDER = 'dev.ucp.shopping.order'
export const DISCOUNT = 'dev.ucp.shopping.discount'
export const FULFILLMENT = 'dev.ucp.shopping.fulfillment'
export const IDENTITY_LINKING = 'dev.ucp.common.identity_linking'
export const LOYALTY = 'dev.ucp.common.loyalty'
export const SUBSCRIPTION = 'dev.ucap.content.subscription'

export const { rest: REST_PATH, mcp: MCP_PATH } = UCP_PATHS
export const PROFILE_PATH = '/.well-known/ucp'

/** An entry in a profile's `capabilities`, with its name. */
export interface Capability {
  name: string
  version: string
  spec: string
  schema: string
  extends?: string | string[]
  config?: object
}
