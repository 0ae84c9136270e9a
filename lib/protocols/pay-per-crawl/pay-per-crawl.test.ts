import { afterAll, describe, expect, test } from 'vitest'
import { getCharges } from '@/lib/billing/statement'
import { check } from '@/lib/gate/gate'
import { reprice } from '@/lib/gate/limits/verdict'
import { Passage } from '@/lib/gate/passage'
import { putAskFirst } from '@/lib/licensing/ask-first'
import { archivePlan, putPlan } from '@/lib/licensing/plan-editing'
import { putSiteProtocols } from '@/lib/licensing/protocol-settings'
import { putSpendingCap } from '@/lib/licensing/spending-caps'
import { tally, times } from '@/test/gate/client'
import { startNode } from '@/test/gate/node'
import { PAGE, startOrigin } from '@/test/gate/origin'
import { type Lab, licenseLab, putQuay } from '@/test/gate/publisher'
import type { Reply } from '@/test/http'
import { createTestServices } from '@/test/services'
import { readPrice } from './price-header'

const services = await createTestServices()
const admin = services.system
const origin = await startOrigin()
await putQuay(admin, origin.url)
const nodes = [await startNode(services), await startNode(services)] as const
const [node] = nodes

afterAll(async () => {
  await Promise.all(nodes.map((one) => one.stop()))
  origin.close()
  await services.close()
})

const PRICE = {
  per_request: '0.02',
  paths: [
    { path: '/blog/dear/', per_request: '0.50' },
    { path: '/blog/free/', per_request: '0' },
  ],
}
const max = (price: string) => ({ 'crawler-max-price': price })
const exact = (price: string) => ({ 'crawler-exact-price': price })

/** The status, and whatever the `crawler-*` headers say. */
function said({ status, headers }: Reply) {
  const asked = headers['crawler-price'] && `asks ${String(headers['crawler-price'])}`
  const charged = headers['crawler-charged'] && `charged ${String(headers['crawler-charged'])}`
  return [status, headers['crawler-error'], asked, charged].filter(Boolean).join(' ')
}
const ask = async (lab: Lab, path: string, headers = {}) => said(await node.crawl(path, { ...lab.auth, ...headers }))

async function billed(lab: Lab, requests: number) {
  await expect.poll(async () => (await lab.usage()).requests).toBe(requests)
  return (await getCharges(admin, lab.id)).usage_charges
}

test.each([
  ['USD 0.02', 20_000n],
  [' usd\t1 ', 1_000_000n],
  ['USD 0.010000000', 10_000n],
  ...['0.02', 'USD', 'USD -1', 'USD 1e3', 'USD 0,02', '$0.02', 'ZZZ 1', 'USD 0.0000001', 'USD 1, USD 2'].map(
    (text) => [text, undefined] as const,
  ),
])('the price "%s" is read as %s millionths', (text, micros) => {
  expect(readPrice(text)?.micros).toBe(micros)
})

test('a license that asks first is told each price, pays only what it accepts, and is billed what it was charged', async () => {
  const lab = await licenseLab(admin, { price: PRICE })
  await putAskFirst(admin, lab.id, { ask_first: true })
  const seen = origin.seen.length
  expect(await ask(lab, '/blog/a')).toBe('402 MissingCrawlerPrice asks USD 0.02')
  expect(await ask(lab, '/blog/a', exact('USD 0.03'))).toBe('402 InvalidCrawlerExactPrice asks USD 0.02')
  expect(await ask(lab, '/blog/a', max('USD 0.019999'))).toBe('402 InvalidCrawlerMaxPrice asks USD 0.02')
  expect(await ask(lab, '/blog/a', max('EUR 5'))).toBe('402 InvalidCrawlerMaxPrice asks USD 0.02')
  expect(await ask(lab, '/blog/%64ear/a', max('USD 0.02'))).toBe('402 InvalidCrawlerMaxPrice asks USD 0.50')
  expect(await ask(lab, '/blog/a', max('two cents'))).toBe('400 InvalidCrawlerPriceValue')
  expect(await ask(lab, '/blog/a', { ...max('USD 1'), ...exact('USD 0.02') })).toBe('400 ConflictingPriceHeaders')
  expect(await ask(lab, '/research/a', max('USD 1'))).toBe('403 CrawlerForbidden')
  expect(origin.seen).toHaveLength(seen)

  expect(await ask(lab, '/blog/a', exact('USD 0.020'))).toBe('200 charged USD 0.02')
  expect(await ask(lab, '/blog/dear/a', max('USD 9'))).toBe('200 charged USD 0.50')
  expect(await ask(lab, '/blog/free/a')).toBe('200 charged USD 0.00')
  const missing = origin.serve((_, response) => response.writeHead(404, { 'crawler-charged': 'USD 7' }).end('No'))
  expect(await ask(lab, missing, max('USD 1'))).toBe('404')
  expect(said(await node.read('/blog/a', { method: 'HEAD', headers: { ...lab.auth, ...max('USD 1') } }))).toBe('200')
  expect(await billed(lab, 3)).toBe('0.52')

  await putAskFirst(admin, lab.id, { ask_first: false })
  expect(await ask(lab, '/blog/a')).toBe('200 charged USD 0.02')
})

test('a price header is a ceiling without opting in, and a plan can make asking first a condition', async () => {
  const lab = await licenseLab(admin, { price: PRICE })
  expect(await ask(lab, '/blog/dear/a', max('USD 0.10'))).toBe('402 InvalidCrawlerMaxPrice asks USD 0.50')
  expect(await ask(lab, '/blog/dear/a')).toBe('200 charged USD 0.50')
  await putSpendingCap(admin, lab.id, { amount: '0.50' })
  expect(await ask(lab, '/blog/a', max('USD 1'))).toBe('402 PaymentFailed')

  const bound = await licenseLab(admin, { price: PRICE, delivery: { ask_first: true } })
  await putAskFirst(admin, bound.id, { ask_first: false })
  expect(await ask(bound, '/blog/a')).toBe('402 MissingCrawlerPrice asks USD 0.02')
})

test('a request with a price header adds no charge for bytes or overage, which could pass it', async () => {
  const byBytes = await licenseLab(admin, { price: { per_request: '0.01', per_gb: '100' } })
  expect((await node.crawl('/blog/a', { ...byBytes.auth, ...max('USD 0.01') })).message).toContain('pays for each GB')
  await expect(putAskFirst(admin, byBytes.id, { ask_first: true })).rejects.toThrow(/^ask_first: .*per GB/)
  await expect(licenseLab(admin, { delivery: { ask_first: true } })).rejects.toThrow(/^delivery.ask_first: /)

  const lab = await licenseLab(admin, {
    quota: { requests: 5, on_exceed: 'overage' },
    price: { overage_per_1000: '5' },
  })
  const replies = await times(20, (index) => nodes[index % 2]!.crawl('/blog/a', { ...lab.auth, ...max('USD 0.01') }))
  expect(tally(replies)).toEqual({ 200: 5, '402 payment_required': 15 })
  expect(await billed(lab, 5)).toBe('0.00')
  expect(await ask(lab, '/blog/a')).toBe('200')
})

test('an unlicensed crawler is told the lowest public price for the path, and where to sign up', async () => {
  const open = { rate_limit: { requests: 10, seconds: 1 } }
  await putPlan(admin, 'wide', { ...open, name: 'Wide', allowed_paths: ['/blog/', '/news/'], price: PRICE })
  await putPlan(admin, 'narrow', { ...open, name: 'Narrow', allowed_paths: ['/blog/'], price: { per_request: '0.10' } })
  await licenseLab(admin, { price: { per_request: '0.001' } })

  const refusal = await node.crawl('/blog/dear/a')
  expect([said(refusal), refusal.code]).toEqual(['402 asks USD 0.10', 'payment_required'])
  expect(refusal.message).toContain(`${admin.config.portalUrl}/`)
  expect(refusal.message).toContain('On the Narrow plan this request costs $0.10.')
  expect(refusal.headers['www-authenticate']).toMatch(/^License /)
  expect(refusal.headers.link).toContain('rel="license"')
  expect(said(await node.crawl('/blog/a'))).toBe('402 asks USD 0.02')
  expect(said(await node.crawl('/blog/a', max('USD 1')))).toBe('400 StrongAuthRequired asks USD 0.02')
  expect(said(await node.crawl('/research/a'))).toBe('401')
  expect(said(await node.read('/blog/a', { headers: max('nonsense') }))).toBe('200')
  await Promise.all(['wide', 'narrow'].map((slug) => archivePlan(admin, slug)))
  expect(said(await node.crawl('/blog/a'))).toBe('401')
})

describe('a price that the origin names', () => {
  const pricedAt = (price: string) =>
    origin.serve((_, response) => response.writeHead(200, { 'crawler-price': price }).end(PAGE))
  const [dear, cheap] = [pricedAt('USD 0.30'), pricedAt('USD 0.01')]
  const allow = (allow_origin_price: boolean) => putSiteProtocols(admin, 'quay', { allow_origin_price })

  test('counts only if the site allows it, and raises a price only for a request that accepts that', async () => {
    const lab = await licenseLab(admin, { price: PRICE })
    expect(await ask(lab, dear, max('USD 1'))).toBe('200 charged USD 0.02')
    await allow(true)
    const refusal = await node.crawl(dear, { ...lab.auth, ...max('USD 0.29') })
    expect(said(refusal)).toBe('402 InvalidCrawlerMaxPrice asks USD 0.30')
    expect(refusal.text).not.toContain('High water')
    expect(await ask(lab, dear, exact('USD 0.30'))).toBe('200 charged USD 0.30')
    expect(await ask(lab, cheap, max('USD 0.01'))).toBe('200 charged USD 0.01')
    expect(await ask(lab, '/blog/a', max('USD 0.01'))).toBe('402 InvalidCrawlerMaxPrice asks USD 0.02')
    expect(await ask(lab, dear)).toBe('200 charged USD 0.02')
    expect(await ask(lab, cheap)).toBe('200 charged USD 0.01')
    for (const bad of ['a lot', 'EUR 0.30'])
      expect(await ask(lab, pricedAt(bad), max('USD 1'))).toBe('502 InvalidContentPrice')
    await putAskFirst(admin, lab.id, { ask_first: true })
    expect(await ask(lab, dear)).toBe('402 MissingCrawlerPrice asks USD 0.30')

    await lab.billedAfter(10)
    expect(await billed(lab, 5)).toBe('0.36')
    const refused = (await lab.events()).filter(({ decision }) => decision === 'refused')
    expect(refused.map(({ status, billable }) => `${status} ${billable}`).sort()).toEqual(
      ['402', '402', '402', '502', '502'].map((status) => `${status} false`),
    )
  })

  test('is held to the cap exactly, on several nodes, and takes one token and one of the quota', async () => {
    await allow(true)
    const limits = { quota: { requests: 100 }, rate_limit: { requests: 100, seconds: 86_400 } }
    const lab = await licenseLab(admin, { ...limits, price: { per_request: '0.000001' } })
    await putSpendingCap(admin, lab.id, { amount: '1.00' })
    const replies = await times(30, (index) => nodes[index % 2]!.crawl(dear, { ...lab.auth, ...max('USD 50') }))
    expect(tally(replies)).toEqual({ 200: 3, '402 payment_required': 27 })
    const rest = await times(20, (index) => nodes[index % 2]!.crawl(cheap, { ...lab.auth, ...max('USD 50') }))
    expect(rest.filter(({ status }) => status === 200).length).toBeGreaterThanOrEqual(9)
    await node.crawl(cheap, { ...lab.auth, ...max('USD 50') })
    expect(await billed(lab, 13)).toBe('1.00')
    expect(
      (await node.crawl(pricedAt('USD 0'), { ...lab.auth, ...max('USD 0') })).headers['x-ratelimit-remaining'],
    ).toMatch(/^4[89]$/)
  })

  test('cannot be dodged by another method, which reaches the origin only if it accepts the listed price', async () => {
    await allow(true)
    const lab = await licenseLab(admin, { price: PRICE, delivery: { ask_first: true } })
    const post = async (offer = {}) =>
      said(await node.read(dear, { method: 'POST', headers: { ...lab.auth, ...offer } }))
    const seen = origin.seen.length
    expect(await post()).toBe('402 MissingCrawlerPrice asks USD 0.02')
    for (const offer of ['USD 0.01', 'EUR 1'])
      expect(await post(max(offer))).toBe('402 InvalidCrawlerMaxPrice asks USD 0.02')
    expect(origin.seen).toHaveLength(seen)
    expect(await post(max('USD 0.02'))).toBe('402 InvalidCrawlerMaxPrice asks USD 0.30')
    expect(await post(exact('USD 0.30'))).toBe('200 charged USD 0.30')
    expect(await billed(lab, 1)).toBe('0.30')
  })

  test('is asked for as Cloudflare asks, whatever the crawler says in that header', async () => {
    await allow(true)
    const lab = await licenseLab(admin, { price: PRICE })
    const path = origin.serve(({ headers }, response) => {
      const isAsked = headers['cf-pay-per-crawl'] === 'protocol=cloudflare, pricing=in-band'
      response.writeHead(200, isAsked ? { 'crawler-price': 'USD 0.30' } : {}).end(PAGE)
    })
    const bypass = 'protocol=cloudflare, pricing=bypass'
    for (const forged of [{}, { 'CF-Pay-Per-Crawl': bypass, cf_pay_per_crawl: bypass }])
      expect(await ask(lab, path, { ...max('USD 1'), ...forged })).toBe('200 charged USD 0.30')
    expect(origin.last().headers).not.toHaveProperty('cf_pay_per_crawl')
  })

  test('frees no more of a cap than it held, if the client leaves while the price is being lowered', async () => {
    await allow(true)
    const lab = await licenseLab(admin, { price: { per_request: '0.50' } })
    await putSpendingCap(admin, lab.id, { amount: '0.50' })
    const site = node.gate.directory.siteForSlug('quay')!
    const asked = { host: 'gateway', site, publicHost: 'quay.example', method: 'GET', path: '/blog/a' } as const
    const headers = ['x-api-key', lab.key.secret]
    const admit = () => check(node.gate, { ...asked, query: '', headers, address: '127.0.0.1', protocol: 'http' })

    const leaving = (await admit()) as Passage
    const lowering = reprice('', leaving, { path: 'origin', micros: 0n })
    leaving.settle({ status: 499, bytes: 0, ending: 'client_left' }, () => {})
    const admitted = (await times(2, admit)).filter((result) => result instanceof Passage)
    await lowering
    for (const passage of admitted) passage.settle({ status: 200, bytes: 1, ending: 'complete' }, () => {})
    expect(admitted).toHaveLength(1)
    expect(await ask(lab, '/blog/a')).toBe('402')
    expect(await billed(lab, 1)).toBe('0.50')
  })

  test('adds up on one line, so that fractions of a cent are not rounded away one by one', async () => {
    await allow(true)
    const lab = await licenseLab(admin, { price: PRICE })
    const paths = Array.from({ length: 20 }, (_, index) => pricedAt(`USD 0.00${3001 + index}`))
    await Promise.all(paths.map((path) => ask(lab, path, max('USD 1'))))
    expect(await billed(lab, 20)).toBe('0.06')
    expect((await getCharges(admin, lab.id)).month_to_date.lines).toMatchObject([
      { kind: 'requests', quantity: 20, amount: '0.06' },
    ])
  })
})
