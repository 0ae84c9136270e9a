import { CHECKOUT_SCOPES } from '@/lib/billing/purchases/opening'
import { LOOKUP, ORDER, SEARCH } from '../wire/names'
import type { Operation } from '../wire/operation'
import { lookupInput, productInput, searchInput } from './inputs'
import { getProduct, lookupCatalog } from './lookup'
import { searchCatalog } from './search'

const ABOUT_PRICES = "A price is the plan's recurring fee alone. Its description says what usage costs."

/** A platform takes its scopes from our profile, which lists only the one for orders, and still expects member prices. */
const OTHER_SCOPES = [`${ORDER}:read`, `${ORDER}:manage`, ...CHECKOUT_SCOPES] as const

export const CATALOG_OPERATIONS: Operation[] = [
  {
    name: 'search_catalog',
    description: `Find the plans on which this publisher licenses its content. Give a query or a filter. ${ABOUT_PRICES}`,
    route: 'POST /catalog/search',
    capability: SEARCH,
    scopes: [`${SEARCH}:read`, ...OTHER_SCOPES],
    body: { argument: 'catalog', schema: searchInput },
    answer: searchCatalog,
  },
  {
    name: 'lookup_catalog',
    description: `Get several plans by their product or variant ids. ${ABOUT_PRICES}`,
    route: 'POST /catalog/lookup',
    capability: LOOKUP,
    scopes: [`${LOOKUP}:read`, ...OTHER_SCOPES],
    body: { argument: 'catalog', schema: lookupInput },
    answer: lookupCatalog,
  },
  {
    name: 'get_product',
    description: `Get one plan in full, before a checkout. Its variant's id is the checkout's item id. ${ABOUT_PRICES}`,
    route: 'POST /catalog/product',
    capability: LOOKUP,
    scopes: [`${LOOKUP}:read`, ...OTHER_SCOPES],
    body: { argument: 'catalog', schema: productInput },
    answer: getProduct,
  },
]
