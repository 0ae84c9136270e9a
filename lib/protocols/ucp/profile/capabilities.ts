import type { Services } from '@/lib/platform/context'
import { extensionCapabilities } from '../extensions/capabilities'
import {
  type Capability,
  CHECKOUT,
  DISCOUNT,
  FULFILLMENT,
  IDENTITY_LINKING,
  LOOKUP,
  ORDER,
  SEARCH,
} from '../wire/names'
import { AUGUST, type Version } from '../wire/versions'
import { identityLinkingConfig } from './identity-linking'

/** Each with its schema's file, its page in August's specification, and its page in April's. */
const PLACES = {
  [CHECKOUT]: ['shopping/checkout', 'shopping/checkout', 'checkout'],
  [SEARCH]: ['shopping/catalog_search', 'shopping/catalog/search', 'catalog/search'],
  [LOOKUP]: ['shopping/catalog_lookup', 'shopping/catalog/lookup', 'catalog/lookup'],
  [ORDER]: ['shopping/order', 'shopping/order', 'order'],
  [DISCOUNT]: ['shopping/discount', 'shopping/extensions/discount', 'discount'],
  [FULFILLMENT]: ['shopping/fulfillment', 'shopping/extensions/fulfillment', 'fulfillment'],
  [IDENTITY_LINKING]: ['common/identity_linking', 'common/identity-linking', 'identity-linking'],
} as const

/** A checkout has one license, which has one method and no destination. */
const FULFILLMENT_CONFIG = { multi_destination: [], method_combinations: [['digital']] }

function released(name: keyof typeof PLACES, version: Version): Capability {
  const [file, augustPage, aprilPage] = PLACES[name]
  const spec = `https://ucp.dev/${version}/specification/${version === AUGUST ? augustPage : aprilPage}`
  return { name, version, spec, schema: `https://ucp.dev/${version}/schemas/${file}.json` }
}

/** What this install offers in one version. */
export async function offeredCapabilities(services: Services, version: Version): Promise<Capability[]> {
  return [
    ...([CHECKOUT, SEARCH, LOOKUP, ORDER] as const).map((name) => released(name, version)),
    { ...released(DISCOUNT, version), extends: CHECKOUT },
    // April's methods are only shipping and pickup.
    ...(version === AUGUST
      ? [{ ...released(FULFILLMENT, version), extends: CHECKOUT, config: FULFILLMENT_CONFIG }]
      : []),
    { ...released(IDENTITY_LINKING, version), config: await identityLinkingConfig(services, version) },
    ...(await extensionCapabilities(services, version)),
  ]
}
