import { z } from 'zod'
import { type Capability, CHECKOUT, LOOKUP, SEARCH } from '../wire/names'
import type { Version } from '../wire/versions'
import { licenseTerms } from './license-terms'
import { EXTENDED } from './naming'

const DIALECT = 'https://json-schema.org/draft/2020-12/schema'

const WITH_LICENSE = {
  type: 'object',
  required: ['license'],
  properties: { license: { $ref: '#/$defs/license', ucp_request: 'omit' } },
}
const LICENSED_PRODUCT = { $ref: '#/$defs/licensed_product' }
const PRODUCTS = { type: 'array', items: LICENSED_PRODUCT }

/** As input, since zod then leaves objects open, which UCP wants of them. */
export function licenseTermsSchema(): z.core.JSONSchema.BaseSchema {
  const { $schema: _dialect, ...schema } = z.toJSONSchema(licenseTerms, { io: 'input' })
  return schema
}

/** Each version of UCP has its own, since the parents' URLs carry the version. */
export function licenseSchema({ name, version: own, schema }: Capability, version: Version): object {
  const parent = (file: string): object => ({ $ref: `https://ucp.dev/${version}/schemas/shopping/${file}` })
  const exactly = { min: version, max: version }
  return {
    $schema: DIALECT,
    $id: schema,
    name,
    version: own,
    title: 'Content License Extension',
    description: 'Adds the terms of a content license to a checkout and to each product in the catalog.',
    requires: { protocol: exactly, capabilities: Object.fromEntries(EXTENDED.map((one) => [one, exactly])) },
    $defs: {
      license: { title: 'License', ...licenseTermsSchema() },
      licensed_product: { title: 'Licensed Product', description: 'A product that is a license.', ...WITH_LICENSE },
      [CHECKOUT]: {
        title: 'Checkout with License',
        description: 'A checkout, with the terms of the license that it buys.',
        // A checkout whose item is not on sale has no terms to tell.
        allOf: [parent('checkout.json'), { type: 'object', properties: WITH_LICENSE.properties }],
      },
      [SEARCH]: {
        title: 'Catalog Search with License',
        description: "A search's answer, with the terms of each product.",
        allOf: [
          parent('catalog_search.json#/$defs/search_response'),
          { type: 'object', properties: { products: PRODUCTS } },
        ],
      },
      [LOOKUP]: {
        title: 'Catalog Lookup with License',
        description: 'The answer of lookup_catalog or get_product, with the terms of each product.',
        allOf: [
          { oneOf: ['lookup', 'get_product'].map((one) => parent(`catalog_lookup.json#/$defs/${one}_response`)) },
          { type: 'object', properties: { products: PRODUCTS, product: LICENSED_PRODUCT } },
        ],
      },
    },
  }
}
