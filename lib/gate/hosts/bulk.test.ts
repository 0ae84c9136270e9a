import { hash, randomBytes } from 'node:crypto'
import { buffer } from 'node:stream/consumers'
import { beforeAll, describe, expect, it, onTestFinished, vi } from 'vitest'
import { adjustCredit } from '@/lib/billing/adjustments'
import { billLicense, SETTLE_MS } from '@/lib/billing/closing'
import { getInvoice } from '@/lib/billing/invoices/invoices'
import { acceptCost } from '@/lib/bulk/orders'
import { unpack } from '@/lib/bulk/packing'
import { sealInvoices } from '@/lib/evidence/sealing'
import { getUsage } from '@/lib/ledger/usage'
import { grantDiscount } from '@/lib/licensing/discounts/discounts'
import { createKey, revokeKey } from '@/lib/licensing/key-changes'
import { putOverrides } from '@/lib/licensing/license-grants'
import { suspendLicense } from '@/lib/licensing/license-status'
import { getLicense } from '@/lib/licensing/licenses'
import { putLiveOnly } from '@/lib/licensing/live-only'
import { licenseStateKey } from '@/lib/licensing/revisions'
import { createBinding } from '@/lib/licensing/signing-keys/changes'
import { putSite } from '@/lib/licensing/sites'
import { putSpendingCap } from '@/lib/licensing/spending-caps'
import { DAY_MS } from '@/lib/platform/clock'
import type { Context } from '@/lib/platform/context'
import { STAMP_HEADER } from '@/lib/platform/request-stamp'
import { savePolicy } from '@/lib/policy/versions'
import { countKeyDays } from '@/lib/privacy/misuse/key-days'
import { linkAgent } from '@/test/agents'
import { type BulkLab, bulkLab, linesIn, setHidden, stockFolder } from '@/test/bulk'
import { useCatalogPortal } from '@/test/catalog-portal'
import { verifyInvoice } from '@/test/evidence'
import { startNode } from '@/test/gate/node'
import { licenseLab } from '@/test/gate/publisher'
import { linkTo } from '@/test/gate/store-link'
import { newSigningKey, signRequest } from '@/test/signing'
import type { Gate } from '../model'
import { BILLED_HEADER, serveBulkFile } from './bulk'
import { FileBodies } from './bulk-body'
import { serveToBrowser } from './bulk-browser'
import { type BulkCaller, readBulkCaller, signedInCaller } from './bulk-caller'
import { inQueue } from './bulk-queue'

const portal = useCatalogPortal()
const A_CENT = { price: { per_request: '0.01' } }
const NO_KEY = { 'x-api-key': '' }
let system: Context
let five: string
beforeAll(async () => {
  system = portal.services.system
  five = await stockFolder(system, '/five', 5)
})

async function anotherNode(settings = {}) {
  const node = await startNode(portal.services, settings)
  onTestFinished(() => node.stop())
  return node
}

/** As a portal with this gate and these services would answer. */
async function downloadAt(gate: Gate, lab: BulkLab, url: string, as: { services?: object; user?: Context } = {}) {
  const sent = new Request(url, { headers: { ...lab.auth, [STAMP_HEADER]: '192.0.2.1 http 1.1 /' } })
  const caller = as.user
    ? signedInCaller(gate, as.user, sent)
    : await readBulkCaller(gate, { ...system, ...as.services }, sent)
  const [id, , name] = url.split('/').slice(-3)
  const outcome = await serveBulkFile(gate, caller as BulkCaller, sent, id!, name!)
  return 'code' in outcome ? outcome.code : `billed ${outcome.headers.at(-1)}`
}

/** Requests, millionths and bytes: as Redis has them, and as the ledger does. */
async function counts(lab: BulkLab) {
  const billed = (await lab.events()).filter(({ billable }) => billable)
  const sum = (field: 'priceMicros' | 'bytes') => billed.reduce((total, event) => total + Number(event[field]), 0)
  const { startedAt } = await system.db.license.findUniqueOrThrow({ where: { id: lab.id } })
  const inRedis = await system.redis.hget(`${licenseStateKey(lab.id)}:${startedAt!.getTime()}`, 'all')
  return [inRedis, `${billed.length} ${sum('priceMicros')} ${sum('bytes')}`]
}

it('a download that has had to give up its memory goes on from Postgres, and breaks off if its file is gone', async () => {
  const { id } = await (await bulkLab(portal, five, A_CENT)).order()
  const content = randomBytes(300_000)
  const [file] = await system.db.bulkFile.updateManyAndReturn({
    where: { deliveryId: id, posts: 5 },
    data: { content },
  })
  const bodies = new FileBodies(400_000)
  const open = () =>
    bodies.open(system.pool, { id: file!.id, edition: file!.edition, start: 7, end: 300_000 }, content.subarray(7))
  const isWhole = async (body: ReadableStream) => content.subarray(7).equals(await buffer(body))
  const [first, second, held] = [open(), open(), open()]
  expect(await isWhole(first)).toBe(true)
  await system.db.bulkFile.delete({ where: { id: file!.id } })
  await expect(isWhole(second)).rejects.toThrow('replaced or deleted')
  expect(await isWhole(held)).toBe(true)
})

describe('each post is metered once', () => {
  it('however the download is probed, resumed and repeated', async () => {
    const lab = await bulkLab(portal, five, A_CENT)
    const { url, bytes, sha256 } = (await lab.order()).files[0]!
    const etag = `"${sha256}"`
    const probes = [
      await lab.send(url, {}, { method: 'HEAD' }),
      await lab.send(url, { range: `bytes=${bytes}-` }),
      await lab.send(url, { 'if-none-match': etag }),
    ]
    expect(probes.map(({ outcome }) => outcome)).toEqual(['200', '416', '304'])
    expect([probes[0]!.headers.get('etag'), await lab.events()]).toEqual([etag, []])

    const pieces = [
      await lab.send(url, { range: 'bytes=0-99' }),
      await lab.send(url, { range: 'bytes=100-', 'if-range': etag }),
    ]
    expect(
      pieces.map(({ outcome, headers }) => `${outcome} ${headers.get('content-range')} ${headers.get(BILLED_HEADER)}`),
    ).toEqual([`206 bytes 0-99/${bytes} 5`, `206 bytes 100-${bytes - 1}/${bytes} 0`])
    expect(hash('sha256', Buffer.concat(pieces.map((piece) => piece.bytes)), 'hex')).toBe(sha256)
    for (const [headers, length] of [
      [{ range: 'bytes=-10' }, 10],
      [{ range: 'bytes=10-999999' }, bytes - 10],
      [{ range: 'bytes=10-', 'if-range': '"another"' }, bytes],
      [{ range: 'bytes=0-1,5-6' }, bytes],
      [{ range: 'bytes=9-1' }, bytes],
    ] as const) {
      expect((await lab.send(url, headers)).bytes.length, headers.range).toBe(length)
    }
    expect(await counts(lab)).toEqual(Array(2).fill(`5 50000 ${bytes}`))
    const billed = (await lab.events()).filter(({ billable }) => billable)
    expect(billed.map(({ host, path, keyId }) => `${host} ${path} ${keyId}`).toSorted()).toEqual(
      [1, 2, 3, 4, 5].map((number) => `bulk ${five}/p${number} ${lab.key.id}`),
    )
  })

  it('with the hash of its own line, and a repeat is in the ledger unbilled, where the watch on keys sees it', async () => {
    await savePolicy(system, 'quay', { text: 'receipts: { hash_licensed_content: true }' })
    const lab = await bulkLab(portal, five, A_CENT)
    await lab.take({ max_posts: 2 })
    const { url } = (await lab.order()).files[0]!
    const lines = await unpack((await lab.send(url)).bytes)
    const hashes = lines.map((line) => `${new URL(JSON.parse(String(line)).url).pathname} ${hash('sha256', line)}`)
    const recorded = (await lab.events()).map(({ path, contentSha256 }) => `${path} ${contentSha256}`)
    expect(recorded.toSorted()).toEqual(hashes.toSorted())

    await lab.send(url, { 'x-forwarded-for': '198.51.100.7', range: 'bytes=5-14' })
    expect((await lab.billedAfter(6)).requests).toBe(5)
    const repeat = { host: 'bulk', path: new URL(url).pathname, status: 206, bytes: 10n, keyId: lab.key.id }
    expect((await lab.events()).filter(({ billable }) => !billable)).toMatchObject([repeat])
    await countKeyDays(system)
    expect(await system.db.keyDay.findMany({ where: { keyId: lab.key.id } })).toMatchObject([{ networks: 2 }])
  })

  it('when two nodes serve it at once, in two deliveries, with no quota to spare', async () => {
    const lab = await bulkLab(portal, five, { ...A_CENT, quota: { requests: 5 } })
    const files = [(await lab.order()).files[0]!, (await lab.order()).files[0]!]
    const gates = [portal.gate(), (await anotherNode()).gate]
    const outcomes = await Promise.all(gates.flatMap((gate) => files.map(({ url }) => downloadAt(gate, lab, url))))
    expect(outcomes.toSorted()).toEqual(['billed 0', 'billed 0', 'billed 0', 'billed 5'])
    expect(await counts(lab)).toEqual(Array(2).fill(`5 50000 ${files[0]!.bytes}`))
  })

  it('when the transaction breaks off, and when it commits but the answer is lost', async () => {
    const lab = await bulkLab(portal, five, { ...A_CENT, quota: { requests: 5 } })
    const { url, bytes } = (await lab.order()).files[0]!
    const fail = () => Promise.reject(new Error('Connection terminated'))
    for (const commits of [false, true]) {
      let calls = 0
      const $transaction = (work) => {
        if (++calls > 1) return system.db.$transaction(work)
        return commits ? system.db.$transaction(work).then(fail) : system.db.$transaction((tx) => work(tx).then(fail))
      }
      const db = new Proxy(system.db, { get: (real, name) => (name === '$transaction' ? $transaction : real[name]) })
      await expect(downloadAt(portal.gate(), lab, url, { services: { db } })).rejects.toThrow('terminated')
      if (!commits) await expect.poll(() => counts(lab)).toEqual(['0 0 0', '0 0 0'])
    }
    expect(await downloadAt(portal.gate(), lab, url)).toBe('billed 0')
    expect(await counts(lab)).toEqual(Array(2).fill(`5 50000 ${bytes}`))
  })

  it('after Redis has lost its counts; and while it is away, only what costs nothing passes a cap', async () => {
    const lab = await bulkLab(portal, five, { ...A_CENT, quota: { requests: 4 } })
    const first = await lab.take({ max_posts: 3 })
    const rest = await lab.order({ since: first.cursor, max_cost: '1' })
    const link = await linkTo(system.config.redisUrl)
    onTestFinished(() => link.close())
    const { gate } = await anotherNode({ redisUrl: link.url })
    const outcomes = async () => [
      await downloadAt(gate, lab, first.files[0]!.url),
      await downloadAt(gate, lab, rest.files[0]!.url),
    ]

    await system.redis.del(...(await system.redis.keys(`${licenseStateKey(lab.id)}*`)))
    expect(await outcomes()).toEqual(['billed 0', 'quota_exceeded'])
    expect(await counts(lab)).toEqual(Array(2).fill(`3 30000 ${first.bytes}`))
    link.cut()
    expect(await outcomes()).toEqual(['billed 0', 'quota_exceeded'])
    await putSpendingCap(system, lab.id, { amount: '100' })
    expect(await outcomes()).toEqual(['billed 0', 'unavailable'])
  })
})

describe('limits', () => {
  it.each([
    ['quota', { quota: { requests: 3 } }, '429 quota_exceeded', { quota_left: 3 }],
    ['cap', { price: { per_request: '0.003' } }, '402 payment_required', { cap_left: '0.01' }],
    ['credit', { price: { per_request: '0.003', prepaid: true } }, '402 payment_required', { credit_left: '0.01' }],
  ])(
    'a file that would pass the %s is refused whole, and what fits can be taken',
    async (limit, plan, refusal, left) => {
      const lab = await bulkLab(portal, five, plan)
      if (limit === 'cap') await putSpendingCap(system, lab.id, { amount: '0.01' })
      if (limit === 'credit') await adjustCredit(system, lab.id, { amount: '0.01', description: 'For the test' })
      const { cost, files } = await lab.quote()
      expect(cost).toMatchObject({ ...left, limited_by: limit, files_that_fit: 0, posts_that_fit: 3 })
      expect((await lab.send(files[0]!.url)).outcome).toBe(refusal)
      expect(await counts(lab)).toEqual(['0 0 0', '0 0 0'])

      const fitting = await lab.take({ max_posts: 3 })
      expect([fitting.lines.length, fitting.has_more]).toEqual([3, true])
      if (limit !== 'quota') return

      await setHidden(system, new URL(fitting.lines[0].url).pathname, true)
      const rest = await lab.order({ since: fitting.cursor, max_cost: '1' })
      await setHidden(system, new URL(fitting.lines[0].url).pathname, false)
      const answers = await Promise.all(
        rest.files.map(async ({ url, posts, removals }) => `${removals} ${posts} ${(await lab.send(url)).outcome}`),
      )
      expect(answers, 'its removals still come').toEqual(['1 0 200', `0 2 ${refusal}`])
    },
  )

  it('bytes are priced before they are sent, so a file cannot pass a cap by them', async () => {
    const lab = await bulkLab(portal, five, { price: { per_gb: '1000000' } })
    await putSpendingCap(system, lab.id, { amount: '0.05' })
    const { cost, files } = await lab.quote()
    expect([cost?.limited_by, (await lab.send(files[0]!.url)).outcome]).toEqual(['cap', '402 payment_required'])
  })

  it('a file and crawls on another node together never pass the quota', async () => {
    const lab = await bulkLab(portal, five, { quota: { requests: 7 }, allowed_paths: [five, '/blog/'] })
    const [{ files }, node] = [await lab.order(), await anotherNode()]
    const crawl = async () => (await node.crawl('/blog/spring-tides', lab.auth)).status
    const [file, ...crawls] = await Promise.all([lab.send(files[0]!.url), ...Array.from({ length: 6 }, crawl)])
    const served = crawls.filter((status) => status === 200).length
    expect(served).toBe(file.outcome === '200' ? 2 : 6)
  })

  it('each request for a file takes one token, repeats too', async () => {
    const lab = await bulkLab(portal, five, { rate_limit: { requests: 2, seconds: 3600 } })
    const { url } = (await lab.order()).files[0]!
    const answers = [await lab.send(url), await lab.send(url), await lab.send(url)]
    expect(answers.map(({ outcome, headers }) => `${outcome} ${headers.get('x-ratelimit-remaining')}`)).toEqual([
      '200 1',
      '200 0',
      '429 rate_limited 0',
    ])
  })
})

describe('the cost', () => {
  it('must be accepted in full before a post is billed, which is all that a license that asks first needs', async () => {
    const lab = await bulkLab(portal, five, { ...A_CENT, delivery: { ask_first: true } })
    const { id, cost, files } = await lab.quote({})
    const download = async (headers = {}) => (await lab.send(files[0]!.url, headers)).outcome
    expect([cost?.total, cost?.is_accepted, await download()]).toEqual(['0.05', false, '402 payment_required'])
    await lab.post(`/${id}/accept`, { max_cost: '0.04' })
    expect(await download()).toBe('402 payment_required')
    await expect(acceptCost(system, id, { max_cost: '1' })).rejects.toThrow('Only the customer')
    expect((await lab.post(`/${id}/accept`, { max_cost: '0.05' })).json.cost.is_accepted).toBe(true)
    expect([await download({ 'crawler-max-price': 'USD 0.001' }), await lab.events()]).toEqual([
      '402 payment_required',
      [],
    ])
    expect(await download()).toBe('200')
    expect((await lab.post(`/${id}/accept`, { max_cost: '0.01' })).outcome).toBe('409 conflict')
  })

  it('is not passed when crawls that the ledger has yet to hear of have used up the quota', async () => {
    const lab = await bulkLab(portal, five, {
      quota: { requests: 5, on_exceed: 'overage' },
      price: { overage_per_1000: '5' },
    })
    const { cost, files } = await lab.quote({ max_cost: '0' })
    const { directory, limiter } = portal.gate()
    const { license } = directory.keysOfCustomer((await getLicense(system, lab.id)).customer_id, '')[0]!
    await limiter.admit(license, license.standing!, 0)
    expect([cost?.total, (await lab.send(files[0]!.url)).message]).toEqual([
      '0.00',
      expect.stringContaining('would cost $5.00'),
    ])
    expect(await counts(lab)).toEqual(['1 0 0', '0 0 0'])
  })

  it('is not passed in a new month, where the same posts start a new thousand of overage', async () => {
    const lab = await bulkLab(portal, five, {
      quota: { requests: 1, on_exceed: 'overage' },
      price: { overage_per_1000: '5' },
    })
    const { id, cost, files } = await lab.quote({ since: (await lab.take({ max_posts: 2 })).cursor, max_cost: '0' })
    portal.wait(32 * DAY_MS)
    expect([cost?.total, (await lab.read(id)).cost?.total]).toEqual(['0.00', '5.00'])
    expect((await lab.send(files[0]!.url)).outcome).toBe('402 payment_required')
  })

  it('binds nobody once the prices, the watermark or the plan has changed, or bulk is switched off', async () => {
    const lab = await bulkLab(portal, five, A_CENT)
    const deliveries = [await lab.take({ max_posts: 1 }), await lab.order()]
    await putLiveOnly(system, lab.id, { live_only: true })
    for (const { files } of deliveries) expect((await lab.send(files[0]!.url)).message).toMatch('live access only')
    await putLiveOnly(system, lab.id, { live_only: false })
    for (const [overrides, ...outcomes] of [
      [{ price: { per_request: '0.02' } }, '200', '409 conflict'],
      [{ delivery: { bulk: true, watermark: true } }, '409 conflict', '409 conflict'],
      [{ delivery: { bulk: false } }, '403 not_licensed', '403 not_licensed'],
    ]) {
      await putOverrides(system, lab.id, overrides)
      const answers = await Promise.all(deliveries.map(({ files }) => lab.send(files[0]!.url)))
      expect(answers.map(({ outcome }) => outcome)).toEqual(outcomes)
    }
    expect((await lab.usage()).requests).toBe(1)
  })

  it('is what the invoice then says, over several files, with prices by path, overage, bytes and a discount', async () => {
    const folder = await stockFolder(system, '/many', 1003)
    const price = {
      per_request: '0.0017',
      per_gb: '900',
      overage_per_1000: '5',
      paths: [{ path: `${folder}/p1*`, per_request: '0.033' }],
    }
    const lab = await bulkLab(portal, folder, { price, quota: { requests: 1001, on_exceed: 'overage' } })
    await grantDiscount(system, {
      customer_id: (await getLicense(system, lab.id)).customer_id,
      name: 'Sample',
      percent_off: '12.5',
      covers_running_month: true,
    })
    const { id, cost, files } = await lab.quote({})
    expect([files.map(({ posts }) => posts), cost?.lines.length]).toEqual([[1000, 3], 6])
    await lab.post(`/${id}/accept`, { max_cost: cost!.total })
    for (const { url, posts } of files.toReversed()) expect(linesIn((await lab.send(url)).bytes)).toHaveLength(posts)
    expect(await lab.read(id)).toMatchObject({
      billed_posts: 1003,
      billed_cost: cost!.total,
      cost: { total: cost!.total, new_posts: 0 },
    })

    portal.wait(Date.parse((await getUsage(system, lab.id)).period_end!) + SETTLE_MS - system.now())
    await billLicense(system, lab.id)
    const invoice = await getInvoice(
      system,
      (await system.db.invoice.findFirstOrThrow({ where: { licenseId: lab.id } })).id,
    )
    const amountsOf = ({ lines }) => lines.map(({ description, amount }) => `${description} ${amount}`)
    expect([invoice.subtotal, amountsOf(invoice)]).toEqual([cost!.total, amountsOf(cost!)])
    await sealInvoices(system)
    expect(await verifyInvoice(system, invoice)).toMatchObject({ ok: true })
  })
})

describe('who may download', () => {
  let lab: BulkLab
  let delivery: Awaited<ReturnType<BulkLab['order']>>
  beforeAll(async () => {
    lab = await bulkLab(portal, five)
    delivery = await lab.order()
  })

  it('a member who is signed in, but not staff or a stranger', async () => {
    const { customer_id, files } = delivery
    const as = (fields: object) => {
      const caller = { kind: 'user', staffRole: null, memberships: [], ...fields }
      return downloadAt(portal.gate(), lab, files[0]!.url, { user: { ...system, caller } as Context })
    }
    await expect(as({})).rejects.toThrow('no such delivery')
    await expect(as({ staffRole: 'owner' })).rejects.toThrow('Only the customer')
    expect(await as({ memberships: [{ customerId: customer_id, role: 'member' }] })).toBe('billed 5')
    expect((await lab.events())[0]).toMatchObject({ keyId: null, customerId: customer_id })
  })

  it("a browser only from the portal's own pages, and it is led to a new edition unless it is resuming", async () => {
    const { id, customer_id, files } = await lab.order()
    const caller = { kind: 'user', staffRole: null, memberships: [{ customerId: customer_id, role: 'member' }] }
    const open = (headers: object) => {
      const sent = new Request(files[0]!.url, { headers: { ...headers, [STAMP_HEADER]: '192.0.2.1 http 1.1 /' } })
      return serveToBrowser(portal.gate(), { ...system, caller } as Context, sent, id, files[0]!.name)
    }
    for (const site of ['cross-site', 'same-site'])
      await expect(open({ 'sec-fetch-site': site })).rejects.toThrow('own page')
    await setHidden(system, `${five}/p1`, true)
    const answers = [
      await open({ 'sec-fetch-site': 'same-origin' }),
      await open({ referer: `${system.config.portalUrl}/dashboard`, range: 'bytes=9-' }),
    ]
    await setHidden(system, `${five}/p1`, false)
    const led = { status: 303, headers: expect.arrayContaining(['00001-posts-2.jsonl.gz']) }
    expect(answers).toMatchObject([led, { code: 'conflict' }])
  })

  it('a linked agent, and a crawler whose signature covers what it accepts', async () => {
    const { id, customer_id, files } = delivery
    const key = await newSigningKey()
    await createBinding(system, lab.id, { name: 'Signing crawler', jwk: key.jwk })
    const [url, body] = [`${lab.base}/${id}/accept`, '{"max_cost":"0"}']
    const accept = async (signed?: string, sent = body) => {
      const headers = signed ? { 'content-digest': `sha-256=:${hash('sha256', signed, 'base64')}:` } : undefined
      return (
        await lab.send(
          url,
          { ...NO_KEY, ...(await signRequest(key, url, { method: 'POST', headers })) },
          { method: 'POST', body: sent },
        )
      ).message
    }
    expect([await accept(), await accept('{}'), await accept(body, '')]).toEqual(
      Array(3).fill(expect.stringContaining('Content-Digest')),
    )
    expect(await accept(body)).toBeUndefined()

    const { auth, newToken } = await linkAgent(system, { customerId: customer_id })
    const unscoped = { authorization: `Bearer ${newToken({ scopes: [] })}` }
    expect((await lab.send(files[0]!.url, { ...NO_KEY, ...unscoped })).outcome).toBe('403 insufficient_scope')
    expect((await lab.send(files[0]!.url, { ...NO_KEY, ...auth })).outcome).toBe('200')
  })

  it('a credential for one site, only that site', async () => {
    await putSite(system, 'pier', { name: 'The Pier', hosts: ['pier.example'], origin: 'sample', mode: 'enforce' })
    const { id, customer_id } = delivery
    const { newToken } = await linkAgent(system, { customerId: customer_id })
    const key = await createKey(system, lab.id, { name: 'pier', site: 'pier' })
    const token = newToken({ siteId: portal.gate().directory.siteForSlug('pier')!.id })
    for (const authorization of [`Bearer ${key.secret}`, `Bearer ${token}`]) {
      const send = (path: string, body?: string) =>
        lab.send(path, { ...NO_KEY, authorization }, body ? { method: 'POST', body } : {})
      expect([(await send(`/${id}`)).outcome, (await send('', '{"site":"quay"}')).outcome]).toEqual([
        '404 not_found',
        '403 not_licensed',
      ])
      const { json } = await send('', '{}')
      expect(json.site).toBe('pier')
      await lab.send(`/${json.id}`, {}, { method: 'DELETE' })
    }
  })

  it('not a key that was revoked while its request waited behind other files', async () => {
    const [gate, key] = [portal.gate(), await createKey(system, lab.id, { name: 'waiting' })]
    const { url } = (await lab.take()).files[0]!
    const reserve = vi.spyOn(gate.limiter, 'reserve')
    onTestFinished(() => reserve.mockRestore())
    const ahead = inQueue(`${gate.journal.nodeId} ${lab.id}`, async () => {
      await expect.poll(() => reserve.mock.settledResults[0]?.type).toBe('fulfilled')
      await revokeKey(system, key.id)
    })
    const [{ outcome }] = await Promise.all([lab.send(url, { 'x-api-key': key.secret }), ahead])
    expect(outcome).toBe('403 invalid_key')
  })

  // Last, because it suspends the license.
  it('nobody without a good credential of that very license, while it is in force', async () => {
    const [other, plain] = [await bulkLab(portal, five), await licenseLab(system)]
    const { id, files } = delivery
    const { url } = files[0]!
    const outcomes = async (headers: object) => {
      const calls = [
        [url],
        [`/${id}`],
        [`/${id}/manifest`],
        [`/${id}/files`],
        [`/${id}/accept`, 'POST'],
        [`/${id}`, 'DELETE'],
      ]
      const answers = await Promise.all(calls.map(([path, method]) => lab.send(path!, headers, { method })))
      return [...new Set(answers.map(({ outcome }) => outcome))].join()
    }
    expect(await outcomes(NO_KEY)).toBe('401 license_required')
    expect(await outcomes({ 'x-api-key': 'lic_guess' })).toBe('403 invalid_key')
    expect(await outcomes(plain.auth)).toBe('403 not_licensed')
    expect(await outcomes(other.auth)).toBe('404 not_found')
    expect((await other.send('')).json.total).toBe(0)
    expect((await lab.send(url, { 'x-intended-use': 'search' })).outcome).toBe('403 not_licensed')
    expect((await lab.send(`/${id}/files/00002-posts.jsonl.gz`)).outcome).toBe('404 not_found')
    await suspendLicense(system, lab.id, { reason: 'For the test' })
    expect(await outcomes({})).toBe('403 license_inactive')
    await revokeKey(system, lab.key.id)
    expect(await outcomes({})).toBe('403 invalid_key')
  })
})
