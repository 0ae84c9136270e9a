import { putCollection } from '@/lib/catalog/collections/changes'
import { loadShelf } from '@/lib/catalog/shelf'
import { recordUses } from '@/lib/catalog/uses/record'
import { deliveryInput } from '@/lib/licensing/delivery-terms'
import { asSystem, type Services } from '@/lib/platform/context'
import { stock } from './catalog'
import { newAddress } from './oauth/browser'

/** Each call comes from an address of its own, unless the headers name one. */
export async function postComp(url: string, body: unknown, headers: Record<string, string> = {}) {
  const response = await fetch(url, {
    method: 'POST',
    headers: { 'x-forwarded-for': newAddress(), ...headers },
    body: typeof body === 'string' ? body : JSON.stringify(body),
  })
  return { status: response.status, headers: response.headers, body: await response.json() }
}

export function aisystem(use: object) {
  return { aisystem: { name: 'lab.example', ua: 'SampleBot/1.0', aisysuse: { lid: 'NONE_YET', aiauth: 2, ...use } } }
}

/** Stores one citation of today for a license that has started, without a credential. */
export function reportUse(services: Services, licenseId: string, fields: object = {}) {
  const terms = { site_ids: [], allowed_paths: ['*'], forbidden_paths: [], delivery: deliveryInput.parse({}) }
  const at = new Date(services.now()).toISOString()
  const use = { id: 'sample', kind: 'citation', url: 'https://site.example/blog/a', at, ...fields }
  return recordUses(services, { id: licenseId, terms }, { uses: [use] })
}

/** A collection with one picked post on the first site, and a reported use. Gives what the API's paths need. */
export async function furnishWithComp(services: Services, licenseId: string) {
  const system = asSystem(services)
  const [post] = await stock(system, (await loadShelf(services)).sites[0]!.slug, {
    url: '/blog/picked',
    title: 'Picked',
  })
  await putCollection(system, 'sampler', { name: 'Sampler', posts: [post!.id] })
  await reportUse(services, licenseId, { post_id: post!.id })
  return { collections: 'sampler', pickedPost: post!.id }
}
