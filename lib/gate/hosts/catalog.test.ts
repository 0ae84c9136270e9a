import { describe, expect, it } from 'vitest'
import { revokeKey } from '@/lib/licensing/key-changes'
import { putSiteProtocols } from '@/lib/licensing/protocol-settings'
import { STAMP_HEADER } from '@/lib/platform/request-stamp'
import { useCatalogPortal } from '@/test/catalog-portal'
import { licenseLab } from '@/test/gate/publisher'
import { admitRead, deliver, keysOf, portalRequest, readAsker, type Wanted } from './catalog'

const portal = useCatalogPortal()
const BODY = Buffer.from('Twelve bytes')

function askerWith(headers: Record<string, string>) {
  const request = new Request(`${portal.url}/v1/x`, {
    headers: { ...headers, [STAMP_HEADER]: '192.0.2.1 http 1.1 /v1/x' },
  })
  return readAsker(portal.gate(), portalRequest(portal.gate(), request))
}

async function read(
  headers: Record<string, string>,
  wanted: Partial<Wanted> = {},
  body: Buffer | null = BODY,
  left?: AbortSignal,
) {
  const gate = portal.gate()
  const place = { siteId: gate.directory.siteForSlug('quay')!.id, path: '/blog/a', query: '', uses: [], ...wanted }
  const passage = await admitRead(gate, await askerWith(headers), place)
  const outcome = 'refusal' in passage ? passage.recordAs(passage.refusal) : await deliver(gate, passage, body, left)
  return 'code' in outcome ? outcome.code : 'served'
}

describe('a read from the catalog', () => {
  it("is billed as a crawl of the post's path, and uses up the same quota", async () => {
    const price = { currency: 'USD', per_request: '0.01', paths: [{ path: '/blog/a', per_request: '0.25' }] }
    const lab = await licenseLab(portal.services.system, { price, quota: { requests: 1 } })
    expect([await read(lab.auth), await read(lab.auth)]).toEqual(['served', 'quota_exceeded'])
    expect(await lab.billedAfter(2)).toEqual({ requests: 1, bytes: 12 })
    const billed = (await lab.events()).find(({ billable }) => billable)
    expect(billed).toMatchObject({ host: 'catalog', path: '/blog/a', priceMicros: 250_000n })
  })

  it('gives its quota back if there is nothing to send, or nobody to send it to', async () => {
    const lab = await licenseLab(portal.services.system, { quota: { requests: 1 } })
    await read(lab.auth, {}, null)
    expect(await read(lab.auth, {}, BODY, AbortSignal.abort())).toBe('unavailable')
    expect(await read(lab.auth)).toBe('served')
    expect(await lab.billedAfter(3)).toEqual({ requests: 1, bytes: 12 })
  })

  it('is refused outside the license, for an encrypted path, and without a credential even on a free path', async () => {
    const { system } = portal.services
    const lab = await licenseLab(system, { uses: ['ai-input'] })
    await putSiteProtocols(system, 'quay', { encrypted_paths: ['/blog/sealed'] })
    expect(await read(lab.auth, { path: '/docs/a' })).toBe('not_licensed')
    expect(await read(lab.auth, { uses: ['ai-index'] })).toBe('not_licensed')
    expect(await read({ ...lab.auth, 'x-intended-use': 'ai-train' }, { uses: ['ai-input'] })).toBe('not_licensed')
    expect(await read(lab.auth, { path: '/blog/sealed' })).toBe('not_licensed')
    expect(await read({}, { path: '/.well-known/a' })).toBe('license_required')
    expect(await read(lab.auth, { uses: ['ai-input'] })).toBe('served')
  })
})

it('tells a caller with no license from one whose key is bad', async () => {
  const lab = await licenseLab(portal.services.system)
  const keys = async (headers: Record<string, string>) => keysOf(portal.gate(), await askerWith(headers))
  expect(await keys({})).toEqual([])
  expect(await keys(lab.auth)).toMatchObject([{ license: { id: lab.id } }])
  expect(await keys({ 'x-api-key': 'lic_guess' })).toMatchObject({ code: 'invalid_key' })
  await revokeKey(portal.services.system, lab.key.id)
  expect(await keys(lab.auth)).toMatchObject({ code: 'invalid_key' })
})
