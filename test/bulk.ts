import { gunzipSync } from 'node:zlib'
import { runDeliveries } from '@/lib/bulk/build/runs'
import { getManifest } from '@/lib/bulk/deliveries'
import type { SignedManifest } from '@/lib/bulk/format'
import { orderDelivery } from '@/lib/bulk/orders'
import type { FullDeliveryView } from '@/lib/bulk/schemas'
import { changeCatalog } from '@/lib/catalog/posts/store'
import { putOverrides } from '@/lib/licensing/license-grants'
import { getLicense } from '@/lib/licensing/licenses'
import type { Context } from '@/lib/platform/context'
import { stock } from './catalog'
import { licenseLab } from './gate/publisher'

export type BulkLab = Awaited<ReturnType<typeof bulkLab>>

/** Does all that the worker has to do for deliveries. */
export async function buildDeliveries(system: Context) {
  const isDue = () => system.db.bulkDelivery.count({ where: { dueAt: { lte: new Date(system.now()) } } })
  while (await isDue()) await runDeliveries(system, new AbortController().signal)
}

/** A ready delivery, for sweeps of the API and the panel. The license is overridden to allow it, and must be active. */
export async function furnishWithDelivery(system: Context, licenseId: string) {
  const { entitlement, overrides } = await getLicense(system, licenseId)
  await putOverrides(system, licenseId, { ...overrides, delivery: { ...entitlement.delivery, bulk: true } })
  const { id } = await orderDelivery(system, { license_id: licenseId })
  await buildDeliveries(system)
  return { 'bulk-deliveries': id }
}

export function setHidden(system: Context, path: string, isHidden: boolean) {
  return changeCatalog(system, ({ tx, revision }) =>
    tx.post.updateMany({ where: { path }, data: { isHidden, revision } }),
  )
}

export function linesIn(gzipped: Uint8Array) {
  return gunzipSync(gzipped)
    .toString()
    .split('\n')
    .filter(Boolean)
    .map((line) => JSON.parse(line))
}

/** A folder of `count` posts on the site `quay`: p1, p2 and so on. */
export async function stockFolder(system: Context, folder: string, count: number) {
  const posts = Array.from({ length: count }, (_, place) => ({
    url: `${folder}/p${place + 1}`,
    text: `Sample text of post ${place + 1}.`,
  }))
  await stock(system, 'quay', ...posts)
  return folder
}

/** A lab whose plan allows bulk delivery of `folder`, and a client of /bulk/v1 with its key. */
export async function bulkLab(
  portal: { url: string; services: { system: Context } },
  folder: string,
  plan: Record<string, unknown> = {},
) {
  const { system } = portal.services
  const lab = await licenseLab(system, {
    allowed_paths: [folder],
    ...plan,
    delivery: { bulk: true, ...(plan.delivery as object) },
  })
  const base = `${portal.url}/bulk/v1/deliveries`

  async function send(url: string, headers: object = {}, init: RequestInit = {}) {
    const response = await fetch(url.startsWith('http') ? url : base + url, {
      headers: { ...lab.auth, ...headers },
      ...init,
    })
    const bytes = Buffer.from(await response.arrayBuffer())
    const json =
      response.headers.get('content-type')?.includes('json') && bytes.length > 0 ? JSON.parse(String(bytes)) : null
    const outcome = [response.status, json?.error?.code].filter(Boolean).join(' ')
    return { outcome, headers: response.headers, bytes, json, message: json?.error?.message }
  }
  const post = (path: string, body: object) => send(path, {}, { method: 'POST', body: JSON.stringify(body) })
  const read = async (id: string): Promise<FullDeliveryView> => (await send(`/${id}`)).json
  const manifest = async (id: string): Promise<SignedManifest> => (await send(`/${id}/manifest`)).json

  /** Orders a delivery and has it built. Gives its manifest. */
  async function order(fields: object = { max_cost: '1000' }) {
    const { json, message } = await post('', fields)
    if (message) throw new Error(message)
    await buildDeliveries(system)
    return {
      id: json.id as string,
      customer_id: json.customer_id as string,
      ...(await getManifest(system, json.id)).manifest,
    }
  }

  async function quote(fields?: object) {
    const delivery = await order(fields)
    return { ...delivery, cost: (await read(delivery.id)).cost }
  }

  /** Orders, downloads every file, and gives each line as `type path`. */
  async function take(fields: object = {}) {
    const delivery = await order({ max_cost: '1000', ...fields })
    const lines = []
    for (const { url } of delivery.files) lines.push(...linesIn((await send(url)).bytes))
    return {
      ...delivery,
      lines,
      listed: lines.map(({ type, url }) => `${type} ${new URL(url).pathname.replace(folder, '')}`).toSorted(),
    }
  }

  return { ...lab, base, send, post, read, manifest, order, quote, take }
}
