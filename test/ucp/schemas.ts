import { readdirSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import type { Ajv2020 } from 'ajv/dist/2020.js'

// UCP's published schemas, from PUBLIC_DATA_DIR. The root of most files checks nothing, so each ref is to a `$defs`.

export const VERSIONS = ['2026-08-25', '2026-04-08'] as const
export type Version = (typeof VERSIONS)[number]

export const HAS_SCHEMAS = Boolean(process.env.PUBLIC_DATA_DIR)

const CHECKOUT = 'dev.ucp.shopping.checkout'
const EXTENSION_FILES: Record<string, string> = {
  'dev.ucp.shopping.discount': 'shopping/discount.json',
  'dev.ucp.shopping.fulfillment': 'shopping/fulfillment.json',
  'dev.ucp.common.loyalty': 'common/loyalty.json',
}
const PARENTS: Record<string, string> = {
  search_catalog: 'dev.ucp.shopping.catalog.search',
  lookup_catalog: 'dev.ucp.shopping.catalog.lookup',
  get_product: 'dev.ucp.shopping.catalog.lookup',
}
const CATALOG_REFS: Record<string, string> = {
  search_catalog: 'shopping/catalog_search.json#/$defs/search_response',
  lookup_catalog: 'shopping/catalog_lookup.json#/$defs/lookup_response',
  get_product: 'shopping/catalog_lookup.json#/$defs/get_product_response',
}

/** As written, the schemas describe responses, apart from the members that are marked otherwise. */
function forResponses(schema) {
  if (Array.isArray(schema)) return schema.map(forResponses)
  if (typeof schema !== 'object' || schema === null) return schema
  const copy = Object.fromEntries(Object.entries(schema).map(([name, value]) => [name, forResponses(value)]))
  for (const [name, member] of Object.entries(copy.properties ?? {})) {
    if (!member?.ucp_response) continue
    const others = (copy.required ?? []).filter((one: string) => one !== name)
    copy.required = member.ucp_response === 'required' ? [...others, name] : others
    if (member.ucp_response === 'omit') copy.properties[name] = false
  }
  return copy
}

const validators = new Map<Version, Promise<Ajv2020>>()

/** With every schema of that version registered, so that one of ours can refer to them. */
export function ajvFor(version: Version): Promise<Ajv2020> {
  if (!validators.has(version)) validators.set(version, load(version))
  return validators.get(version)!
}

async function load(version: Version) {
  if (!HAS_SCHEMAS) throw new Error('Set PUBLIC_DATA_DIR to the folder of public test data.')
  const [{ Ajv2020 }, formats] = await Promise.all([import('ajv/dist/2020.js'), import('ajv-formats')])
  const ajv = new Ajv2020({ strict: false, validateSchema: false, inlineRefs: false, code: { optimize: false } })
  formats.default(ajv)
  const folder = join(process.env.PUBLIC_DATA_DIR!, `ucp-${version}`, 'schemas')
  for (const file of readdirSync(folder, { recursive: true, encoding: 'utf8' })) {
    if (file.endsWith('.json')) ajv.addSchema(forResponses(JSON.parse(readFileSync(join(folder, file), 'utf8'))))
  }
  return ajv
}

/** By version and name, the URLs of the schemas that a business serves itself. */
const served = new Map<string, string>()

/** From now on `validateAnswer` checks that extension too. */
export async function addServedSchema(version: Version, schema: { name: string; $id: string }): Promise<void> {
  const ajv = await ajvFor(version)
  if (!served.has(`${version} ${schema.name}`)) ajv.addSchema(schema)
  served.set(`${version} ${schema.name}`, schema.$id)
}

/** Throws if `value` fails the schema at `ref`, which is a URL or else under that version's `schemas/`. */
export async function validate(version: Version, ref: string, value: unknown): Promise<void> {
  const ajv = await ajvFor(version)
  const check = ajv.getSchema(new URL(ref, `https://ucp.dev/${version}/schemas/`).href)
  if (!check) throw new Error(`UCP ${version} has no schema ${ref}.`)
  if (!check(value)) throw new Error(`${ref} (${version}): ${ajv.errorsText(check.errors)}\n${JSON.stringify(value)}`)
}

export function profileRef(version: Version, side: 'business' | 'platform'): string {
  return version === '2026-08-25'
    ? `profile.json#/$defs/${side}_schema`
    : `discovery/profile.json#/$defs/${side}_profile`
}

export async function validateProfile(version: Version, profile): Promise<void> {
  await validate(version, profileRef(version, 'business'), profile)
  // The profile's schema does not look inside `config`.
  const { capabilities } = profile.ucp
  for (const entry of capabilities['dev.ucp.common.identity_linking'] ?? []) {
    await validate(
      version,
      'common/identity_linking.json#/$defs/dev.ucp.common.identity_linking/business_schema',
      entry,
    )
  }
  for (const entry of capabilities['dev.ucp.shopping.fulfillment'] ?? []) {
    await validate(version, 'shopping/fulfillment.json#/$defs/dev.ucp.shopping.fulfillment/business_schema', entry)
  }
}

/** An answer to `operation`, or an order that was sent as `get_order`'s, with each extension that it says is active. */
export async function validateAnswer(version: Version, operation: string, body): Promise<void> {
  if (body.ucp?.status === 'error') {
    return validate(version, `${version === '2026-08-25' ? 'common' : 'shopping'}/types/error_response.json`, body)
  }
  if (operation === 'get_order') return validate(version, 'shopping/order.json', body)
  const catalogRef = CATALOG_REFS[operation]
  await validate(version, catalogRef ?? 'shopping/checkout.json', body)
  for (const name of Object.keys(body.ucp.capabilities ?? {})) {
    const file = EXTENSION_FILES[name] ?? served.get(`${version} ${name}`)
    if (file) await validate(version, `${file}#/$defs/${PARENTS[operation] ?? CHECKOUT}`, body)
  }
}
