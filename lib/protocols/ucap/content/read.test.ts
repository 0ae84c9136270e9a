import { beforeAll, describe, expect, it } from 'vitest'
import { changeCatalog, removePosts } from '@/lib/catalog/posts/store'
import { createClient } from '@/lib/licensing/clients/changes'
import { changeGate } from '@/lib/licensing/gate-change'
import { grantLicense, putOverrides } from '@/lib/licensing/license-grants'
import { endLicense, suspendLicense } from '@/lib/licensing/license-status'
import { putPlan } from '@/lib/licensing/plan-editing'
import { putSiteProtocols } from '@/lib/licensing/protocol-settings'
import { putSite } from '@/lib/licensing/sites'
import { putSpendingCap } from '@/lib/licensing/spending-caps'
import { STAMP_HEADER } from '@/lib/platform/request-stamp'
import { marksUnder } from '@/lib/renditions/watermark/mark'
import { linkAgent } from '@/test/agents'
import { numberedWords, stock } from '@/test/catalog'
import { useCatalogPortal } from '@/test/catalog-portal'
import { tally, times } from '@/test/gate/client'
import { type Lab, licenseLab } from '@/test/gate/publisher'
import { ucapClient } from '@/test/ucap'
import { signToken } from '../../olp/token-keys/signer'
import { openCall } from '../calls/open-call'
import { readContent } from './read'

const portal = useCatalogPortal()
const { ask, get } = ucapClient(portal)
const TIDES = '/v1/content/quay/tides'
const TEXT = `${numberedWords(399)} ends`
const EPISODE = { type: 'audio', url: 'https://quay.example/1.mp3', transcript: 'Spoken words' } as const
const [PAYWALL, OUTSIDE, MISSING] = ['402 payment_required', '403 not_licensed', '404 content_not_found']

const newLab = (plan?: object) => licenseLab(portal.services.system, plan)
const tiersOf = ({ body }: Awaited<ReturnType<typeof get>>) =>
  body.offers.map(({ tier_id }: { tier_id: string }) => tier_id)
let wide: Lab
let reader: Awaited<ReturnType<typeof linkAgent>>

beforeAll(async () => {
  const { system } = portal.services
  const rate_limit = { requests: 100, seconds: 1 }
  const basic = { allowed_paths: ['/blog/'], forbidden_paths: ['/inner/'], uses: ['ai-input'], price: { base: '5' } }
  await putPlan(system, 'basic', { name: 'Basic', rate_limit, ...basic })
  await putPlan(system, 'pro', { name: 'Pro', rate_limit, allowed_paths: ['/blog/', '/data/'], price: { base: '15' } })
  await putSite(system, 'pier', { name: 'Pier', hosts: ['pier.example'], origin: 'sample', mode: 'enforce' })
  await putSiteProtocols(system, 'quay', { encrypted_paths: ['/blog/sealed'] })
  const tides = { title: 'Tides [2]', authors: ['Sample Desk'], published_at: '2026-02-01T10:00:00Z', media: [EPISODE] }
  const paths = ['/data/depths', '/unsold/a', '/inner/memo', '/blog/sealed', '/blog/hidden', '/blog/gone', '/blog/潮']
  await stock(system, 'quay', { url: '/blog/tides', text: TEXT, ...tides }, { url: '/blog/bare' })
  await stock(system, 'quay', ...paths.map((url) => ({ url, text: TEXT })))
  await stock(system, 'pier', { url: '/blog/tides', text: 'On the pier' })
  await system.db.post.updateMany({ where: { slug: 'hidden' }, data: { isHidden: true } })
  await changeCatalog(system, (change) => removePosts(change, { slug: 'gone' }))
  wide = await newLab({ allowed_paths: ['*'] })
  reader = await linkAgent(system, { customerId: await portal.addCustomer() })
})

describe('a licensed read', () => {
  it('gives the post with its media and terms, and is in the ledger once with the bytes that were sent', async () => {
    const lab = await newLab({ contract: { attribution_required: true }, price: { per_request: '0.25' } })
    const { body, bytes, headers } = await get(TIDES, lab.auth)
    expect(body).toMatchObject({
      content: { html: `<p>${TEXT}</p>`, text: TEXT, format: 'html', is_excerpt: false, media: [EPISODE] },
      metadata: { title: 'Tides [2]', author: 'Sample Desk', tier: lab.plan, word_count: 400, reading_time_minutes: 2 },
      publisher: { id: 'quay', name: 'The Quay' },
      attribution: { required: true, format: `Source: [Tides \\[2\\]](${body.metadata.url}) by Sample Desk` },
    })
    expect(headers).toMatchObject({ 'cache-control': 'private, no-store', 'x-ratelimit-limit': '1000' })
    expect(await lab.billedAfter(1)).toEqual({ requests: 1, bytes: bytes.length })
    const event = { id: headers['x-wayleave-event-id'], host: 'catalog', path: '/blog/tides', priceMicros: 250_000n }
    expect(await lab.events()).toMatchObject([event])
  })

  it('finds the post by any of its names, and only on its own site', async () => {
    const { auth } = wide
    const { id } = (await get(TIDES, auth)).body.metadata
    const byUrl = (url: string) => `/v1/content?url=${encodeURIComponent(url)}`
    const names = [`quay/${id}`, `pub_quay/${id}`, 'QUAY/Tides'].map((name) => `/v1/content/${name}`)
    const urls = [
      'https://quay.example/blog/tides',
      'http://www.quay.example/blog/tides/?utm_source=a#top',
      '/blog/tides',
    ]
    for (const target of [...names, ...urls.map(byUrl)]) expect((await get(target, auth)).body.metadata.id).toBe(id)
    expect((await get(byUrl('https://pier.example/blog/tides'), auth)).body.content.text).toBe('On the pier')
    expect((await get(`/v1/content/quay/${encodeURIComponent('潮')}`, auth)).status).toBe(200)

    const missing = [`pier/${id}`, 'dock/tides', 'quay/none', 'quay/hidden', 'quay/gone'].map(
      (name) => `/v1/content/${name}`,
    )
    for (const target of [...missing, byUrl('https://stranger.example/blog/tides'), byUrl('mailto:a')]) {
      expect((await get(target, auth)).verdict, target).toBe(MISSING)
    }
    for (const target of ['/v1/content', '/v1/content?url=/a&url=/b', '/v1/content/quay/a%00']) {
      expect((await get(target, auth)).verdict, target).toBe('400 invalid_request')
    }
  })

  it('says which other posts have the name that it was given', async () => {
    await stock(portal.services.system, 'quay', ...['/blog/1/twin', '/blog/2/twin'].map((url) => ({ url, text: url })))
    const { metadata, messages } = (await get('/v1/content/quay/twin', wide.auth)).body
    expect(messages).toMatchObject([{ code: 'AMBIGUOUS_ID' }])
    const other = (await get(`/v1/content/quay/${/post_\w+/.exec(messages[0].message)![0]}`, wide.auth)).body
    expect([metadata.url, other.metadata.url, other.messages]).toEqual([
      expect.stringContaining('/1/twin'),
      expect.stringContaining('/2/twin'),
      [],
    ])
  })

  it('is not billed for HEAD, for a post without content, or for an answer that could not be made', async () => {
    const lab = await newLab({ quota: { requests: 1 } })
    const head = await ask('HEAD', TIDES, lab.auth)
    expect((await get('/v1/content/quay/bare', lab.auth)).message).toContain('/licensed-content/blog/bare?site=quay')
    const request = new Request(portal.url, { headers: { ...lab.auth, [STAMP_HEADER]: '192.0.2.1 http 1.1 /mcp' } })
    const encode = () => Buffer.from(JSON.stringify(1n))
    const call = await openCall(request, new Uint8Array())
    await expect(readContent(call, { publisher_id: 'quay', post_id: 'tides' }, { encode })).rejects.toThrow('BigInt')

    const { bytes } = await get(TIDES, lab.auth)
    expect([head.status, head.text]).toEqual([200, ''])
    expect(await lab.billedAfter(4)).toEqual({ requests: 1, bytes: bytes.length })
  })

  it('is only an excerpt where the license has no more, and says so; and is marked where the plan asks', async () => {
    const lab = await newLab({ delivery: { excerpt_paths: ['/blog/tides'], excerpt_words: 20, watermark: true } })
    const { body, text } = await get(TIDES, lab.auth)
    expect(body).toMatchObject({ content: { is_excerpt: true, media: [] }, messages: [{ code: 'EXCERPT_ONLY' }] })
    expect([text.includes('word20'), text.includes('word21')]).toEqual([true, false])
    const mark = marksUnder(portal.services.config.secretKey)(lab.id)
    expect((await get(`/v1/content/quay/${encodeURIComponent('潮')}`, lab.auth)).body.content.text).toContain(mark)
  })

  it("keeps to the license's bucket and quota exactly", async () => {
    for (const plan of [{ rate_limit: { requests: 2, seconds: 3600 } }, { quota: { requests: 2 } }]) {
      const { auth } = await newLab(plan)
      expect(tally(await times(4, () => get(TIDES, auth)))).toEqual({ 200: 2, '429 rate_limited': 2 })
      const { headers, body } = await get(TIDES, auth)
      expect(Number(headers['retry-after'])).toBeGreaterThan(0)
      if (plan.quota) expect(body.error.reason).toBe('quota_exceeded')
      else expect(headers).toMatchObject({ 'x-ratelimit-limit': '2', 'x-ratelimit-remaining': '0' })
    }
  })

  it("is held to a license token's resource", async () => {
    const { services } = portal
    const { client_id } = await createClient(services.system, wide.id, { name: 'crawler' })
    const [iat, site_id] = [Math.floor(Date.now() / 1000), portal.gate().directory.siteForSlug('quay')!.id]
    const about = { iss: portal.url, sub: client_id, aud: [portal.url], iat, exp: iat + 600, jti: 'one' }
    const token = await signToken(services, { ...about, client_id, license_id: wide.id, site_id, resource: '/blog/*' })
    const verdictAt = async (target: string) => (await get(target, { authorization: `License ${token}` })).verdict
    expect([await verdictAt(TIDES), await verdictAt('/v1/content/quay/depths')]).toEqual(['200 ok', OUTSIDE])
    expect(await verdictAt('/v1/entitlements')).toBe('401 invalid_token')
  })

  it("is held to a token's one site", async () => {
    const { system } = portal.services
    const link = await linkAgent(system, { customerId: await portal.addCustomer() })
    await grantLicense(system, { customer_id: link.customerId, plan: 'pro' })
    const auth = {
      authorization: `Bearer ${link.newToken({ siteId: portal.gate().directory.siteForSlug('pier')!.id })}`,
    }
    expect([(await get('/v1/content/pier/tides', auth)).status, (await get(TIDES, auth)).status]).toEqual([200, 401])
  })
})

describe('UCAP-Purpose', () => {
  it.each([
    ['ai-input', ['read', 'summarize']],
    ['ai-index', ['index']],
    ['search', ['index']],
    ['ai-train', ['archive']],
  ])('lets a license for %s serve only %j', async (use, served) => {
    await putOverrides(portal.services.system, wide.id, { uses: [use] })
    for (const purpose of ['read', 'summarize', 'index', 'archive']) {
      const { verdict } = await get(TIDES, { ...wide.auth, 'ucap-purpose': purpose.toUpperCase() })
      expect(verdict, purpose).toBe(served.includes(purpose) ? '200 ok' : OUTSIDE)
    }
  })

  it('must be a known one, and narrows the offers', async () => {
    expect((await get(TIDES, { ...reader.auth, 'ucap-purpose': 'train' })).message).toContain(
      'UCAP-Purpose: Use one of',
    )
    expect(tiersOf(await get(TIDES, { ...reader.auth, 'ucap-purpose': 'archive' }))).toEqual(['pro'])
  })
})

describe('the paywall', () => {
  it('gives the teaser and the plans that cover the post, cheapest first, and no more of the post', async () => {
    const reply = await get(TIDES, reader.auth)
    expect(reply.body).toMatchObject({
      error: { code: 'payment_required' },
      teaser: { title: 'Tides [2]', text: numberedWords(150), word_count: 150, format: 'text', author: 'Sample Desk' },
      offers: [
        { tier_id: 'basic', tier_name: 'Basic', price: { amount: 500, currency: 'USD', interval: 'month' } },
        { tier_id: 'pro', checkout_url: expect.stringContaining(`${portal.url}/checkout/`) },
      ],
      publisher: { id: 'quay', name: 'The Quay' },
    })
    expect(reply.text).not.toMatch(/word151|Spoken|mp3/)
  })

  it('meets a license that is too narrow or has ended, but not one that is suspended, and offers no plan that is held', async () => {
    const { system } = portal.services
    const lab = await newLab()
    expect(tiersOf(await get('/v1/content/quay/depths', lab.auth))).toEqual(['pro'])
    expect((await get('/v1/content/quay/a', lab.auth)).verdict).toBe(OUTSIDE)
    await suspendLicense(system, lab.id)
    expect((await get(TIDES, lab.auth)).verdict).toBe('403 license_inactive')
    await endLicense(system, lab.id)
    expect(await get(TIDES, lab.auth)).toMatchObject({
      verdict: PAYWALL,
      message: expect.stringContaining('has ended'),
    })

    const link = await linkAgent(system, { customerId: await portal.addCustomer() })
    const { id } = await grantLicense(system, { customer_id: link.customerId, plan: 'basic' })
    await putOverrides(system, id, { allowed_paths: ['/blog/other'] })
    expect(tiersOf(await get(TIDES, link.auth))).toEqual(['pro'])
  })

  it('is in the ledger as the agent was told it', async () => {
    const lab = await newLab()
    const verdicts = [(await get('/v1/content/quay/depths', lab.auth)).verdict]
    verdicts.push((await get('/v1/content/quay/a', lab.auth)).verdict)
    await endLicense(portal.services.system, lab.id)
    verdicts.push((await get(TIDES, lab.auth)).verdict)
    expect(verdicts).toEqual([PAYWALL, OUTSIDE, PAYWALL])
    await lab.billedAfter(3)
    expect((await lab.events()).map(({ status, reason }) => `${status} ${reason}`).sort()).toEqual([
      PAYWALL,
      PAYWALL,
      OUTSIDE,
    ])
  })

  it('says if a license is out of credit, at its cap or unpaid, and leads to its page', async () => {
    const { system } = portal.services
    async function expectPaywall({ id, auth }: Lab, why: string) {
      const { verdict, message, body } = await get(TIDES, auth)
      expect([verdict, message]).toEqual([PAYWALL, expect.stringContaining(why)])
      expect(body.offers[0].checkout_url).toBe(`${portal.url}/dashboard/licenses/${id}`)
    }
    await expectPaywall(await newLab({ price: { per_request: '1', prepaid: true } }), 'prepaid credit')
    const lab = await newLab({ price: { per_request: '1' } })
    await putSpendingCap(system, lab.id, { amount: '0' })
    await expectPaywall(lab, 'spending cap')
    await changeGate(system, async (step) => {
      await step.tx.license.update({ where: { id: lab.id }, data: { unpaidFrom: new Date(0) } })
      step.touchLicense(lab.id)
    })
    await expectPaywall(lab, 'overdue invoice')
    expect((await get('/v1/content/quay/depths', lab.auth)).message).toContain('Your license does not cover it')
  })

  it('leads to an order that waits for its payment, and offers nothing while one waits for approval', async () => {
    const { system } = portal.services
    const link = await linkAgent(system, { customerId: await portal.addCustomer() })
    const { id } = await grantLicense(system, { customer_id: link.customerId, plan: 'basic' })
    const waitWith = (approvedAt: Date | null) =>
      changeGate(system, async (step) => {
        await step.tx.license.update({ where: { id }, data: { status: 'pending', startedAt: null, approvedAt } })
        step.touchLicense(id)
      })
    await waitWith(new Date())
    const reply = await get(TIDES, link.auth)
    expect([reply.message, tiersOf(reply)]).toEqual([expect.stringContaining('first payment'), ['basic', 'pro']])
    await waitWith(null)
    expect((await get(TIDES, link.auth)).verdict).toBe('403 license_inactive')
  })

  it('is a 403 for a post that no plan sells, or that is encrypted', async () => {
    for (const slug of ['a', 'sealed'])
      expect((await get(`/v1/content/quay/${slug}`, reader.auth)).verdict).toBe(OUTSIDE)
    expect((await get('/v1/content/quay/sealed', wide.auth)).message).toContain('/licensed-content/blog/sealed')
  })

  it('does not give away a post that the plans keep back, which its licensee may read', async () => {
    expect((await get('/v1/content/quay/memo', reader.auth)).verdict).toBe(MISSING)
    expect((await get('/v1/content/quay/memo', wide.auth)).status).toBe(200)
  })
})
