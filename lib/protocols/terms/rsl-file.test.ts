import fc from 'fast-check'
import { expect, test } from 'vitest'
import { compileOffer } from '@/lib/gate/directory/model'
import { contractInput } from '@/lib/licensing/contract'
import { deliveryInput } from '@/lib/licensing/delivery-terms'
import { readingsOf } from '@/lib/licensing/path-readings'
import { compileRestriction } from '@/lib/licensing/paths'
import { siteProtocolsInput } from '@/lib/licensing/site-protocols'
import { atOnce } from '@/lib/platform/steps'
import { compilePolicy } from '@/lib/policy/compile'
import { DEFAULT_POLICY } from '@/lib/policy/default-policy'
import { ARCHIVE_POLICY } from '@/lib/policy/templates/archive'
import { toDecimal, toMicros } from '@/lib/pricing/money'
import { PRICE_PARTS, priceInput } from '@/lib/pricing/price'
import { ruleOf } from '@/test/policies'
import { childrenOf, parseXml, RSL, simpleClient, specClient, type XmlElement } from '@/test/rsl-clients'
import { freeUsesOf } from './free-uses'
import { MAX_RSL_BYTES, writeRsl } from './rsl-file'

const PORTAL = 'https://licensing.quay.example'
const ALL_FREE = ['ai-index', 'ai-input', 'ai-train', 'search']
const freeUsesUnder = (text: string) => freeUsesOf(compilePolicy(text).policy!, { id: 'quay', host: 'quay.example' })
const [BY_DEFAULT, BY_ARCHIVE] = [freeUsesUnder(DEFAULT_POLICY), freeUsesUnder(ARCHIVE_POLICY)]

function plan(slug: string, allowed_paths: string[], fields: Record<string, object | string> = {}) {
  const { name = slug, price = {}, contract = {}, delivery = {}, ...terms } = fields
  const base = {
    site_ids: [],
    forbidden_paths: [],
    uses: ['ai-all'],
    rate_limit: { requests: 10, seconds: 1 },
    quota: null,
  }
  const parsed = priceInput.parse(price)
  const inMicros = PRICE_PARTS.map((part) => [part, String(toMicros(parsed[part]))])
  return compileOffer({
    slug,
    name,
    terms: { ...base, allowed_paths, ...terms, delivery: deliveryInput.parse(delivery) },
    price: { ...parsed, ...Object.fromEntries(inMicros) },
    contract: contractInput.parse(contract),
  })
}

function publish(
  offers: ReturnType<typeof plan>[],
  { freeUses = BY_DEFAULT, settings = {}, name = 'Quay Press' } = {},
) {
  const protocols = siteProtocolsInput.parse(settings)
  const site = { slug: 'quay', protocols, isEncrypted: compileRestriction(protocols.encrypted_paths) }
  const publisher = { name, contact_email: 'rights@quay.example' }
  const file = atOnce(writeRsl({ site, offers, freeUses, publisher, portalUrl: PORTAL }))
  return { ...file, site, spec: specClient(file.text), simple: simpleClient(file.text) }
}

const many = (count: number, pattern: (index: number) => string) =>
  Array.from({ length: count }, (_, at) => pattern(at))

test('a folder is sold to both kinds of client, and its namesake is not', () => {
  const { spec, simple } = publish([plan('metered', ['/news/'], { price: { per_request: '0.004' } })])
  for (const path of ['/news', '/news/', '/news/a/b']) {
    const sale = { plan: 'metered', payment: 'crawl', amount: 'USD 0.004', permits: ['ai-all'] }
    expect(spec(path).licenses, path).toMatchObject([sale])
    expect(simple(path, 'ai-train'), path).toMatchObject({ ...sale, endpoint: `${PORTAL}/olp/quay/token` })
  }
  expect([spec('/news-archive').licenses[0].plan, simple('/news-archive').plan]).toEqual([undefined, undefined])
})

test('of several plans on a path, the first is the cheapest that gives it whole', () => {
  const { spec, simple } = publish([
    plan('teaser', ['/about'], { delivery: { excerpt_paths: ['/'], excerpt_words: 40 } }),
    plan('metered', ['/'], { price: { per_request: '0.01', paths: [{ path: '/data/', per_request: '0.50' }] } }),
    plan('flat', ['/'], { price: { per_request: '0.02' } }),
    plan('annual', ['/'], { price: { currency: 'EUR', base: '9000', interval: 'year' } }),
  ])
  const salesAt = (path: string) => spec(path).licenses.map((one) => `${one.plan} ${one.payment} ${one.amount}`)
  const others = ['annual subscription EUR 9000.00', 'teaser free undefined']
  expect(salesAt('/a')).toEqual(['metered crawl USD 0.01', 'flat crawl USD 0.02', ...others])
  expect(salesAt('/data/a')).toEqual(['flat crawl USD 0.02', 'metered crawl USD 0.50', ...others])
  expect(['/a', '/data/a', '/about'].map((path) => simple(path).plan)).toEqual(['metered', 'flat', 'teaser'])
  expect(spec('/a').licenses[3].details.attributes['excerpt-words']).toBe('40')
  expect(spec('/about').licenses[0].details.attributes['excerpt-words']).toBeUndefined()
})

test.each([
  [{}, 'free', undefined],
  [{ contract: { attribution_required: true } }, 'attribution', undefined],
  [{ price: { base: '500', per_request: '0.01' } }, 'subscription', 'USD 500.00'],
  [{ price: { currency: 'JPY', per_request: '2' } }, 'crawl', 'JPY 2'],
  [{ price: { per_request: '0.01', per_gb: '0.10' } }, 'crawl', undefined],
  [{ price: { overage_per_1000: '5' }, quota: { requests: 9, on_exceed: 'overage' } }, 'crawl', undefined],
])('%j is a payment of the type %s, with the amount %s, and needs a token', (fields, payment, amount) => {
  expect(publish([plan('one', ['/'], fields)]).simple('/a', 'ai-input')).toMatchObject({ payment, amount })
})

test('limits and duties are in our own namespace, and RSL’s holds only what RSL knows', () => {
  const fields = {
    price: { base: '2500', overage_per_1000: '5', per_request: '0.001' },
    quota: { requests: 50_000, on_exceed: 'overage' },
    contract: { attribution_required: true, retention_days: 0 },
    forbidden_paths: ['/drafts'],
  }
  const settings = { encrypted_paths: ['/data'], allow_origin_price: true }
  const { text, spec } = publish([plan('standard', ['/'], fields)], { settings })
  expect(spec('/a').licenses[0].details).toMatchObject({
    namespace: 'urn:wayleave:rsl:1',
    attributes: { attribution: 'required', 'retention-days': '0', 'origin-may-set-price': 'true' },
    children: [
      { name: 'price', attributes: { interval: 'month', base: '2500.00', 'overage-per-1000': '5.00' } },
      { name: 'rate-limit', attributes: { requests: '10', seconds: '1' } },
      { name: 'quota', attributes: { 'requests-per-month': '50000', 'on-exceed': 'overage' } },
    ],
  })
  const wordsIn = ({ name, namespace, attributes, children }: XmlElement): string[] =>
    namespace === RSL
      ? [name, ...Object.keys(attributes).map((key) => `${name}@${key}`), ...children.flatMap(wordsIn)]
      : []
  const known = `rsl rsl@max-age content content@url content@server content@encrypted license permits permits@type prohibits
    prohibits@type payment payment@type custom amount amount@currency copyright copyright@type copyright@contactEmail
    copyright@contactUrl`
  expect(new Set(wordsIn(parseXml(text)))).toEqual(new Set(known.split(/\s+/)))
})

test('a forbidden path is prohibited although its pattern is the shorter, unless another plan sells it', () => {
  const { spec, simple } = publish([
    plan('text', ['/newsroom/'], { forbidden_paths: ['*.pdf'] }),
    plan('reports', ['/newsroom/reports/'], { price: { base: '10' } }),
  ])
  expect(spec('/newsroom/a.pdf')).toMatchObject({
    licenses: [{ permits: [], prohibits: ['ai-train', 'ai-input', 'ai-index'] }],
    free: ['search'],
  })
  expect(simple('/newsroom/a.pdf', 'ai-train')).toMatchObject({ plan: undefined, resource: '/newsroom/*.pdf$' })
  expect(spec('/newsroom/reports/a.pdf').licenses).toMatchObject([{ plan: 'reports' }])
})

test('a pattern that a path can match in two places does not hide a plan', () => {
  const priced = plan('all', ['/'], { price: { paths: [{ path: '/a/', per_request: '1' }] } })
  const { spec } = publish([priced, plan('starred', ['*/b/*']), plan('folder', ['/a/b'])])
  expect(spec('/a/b/b/c').licenses.map((one) => one.plan)).toEqual(['starred', 'folder', 'all'])
})

test('with no public plan, the holder of a private license still finds the server, and search needs none', () => {
  const { spec, simple } = publish([])
  expect(simple('/a', 'ai-train')).toMatchObject({ endpoint: `${PORTAL}/olp/quay/token`, resource: '/*' })
  expect(simple('/a', 'search')).toBeNull()
  expect(spec('/a')).toMatchObject({ free: ['search'], licenses: [{ permits: ['all'], payment: undefined }] })
})

test('what is free on most paths is not taken to be free on a paid one', () => {
  const { spec, simple } = publish([plan('archive', ['/archive'], { price: { base: '10' } })], { freeUses: BY_ARCHIVE })
  expect([spec('/a').free, spec('/archive/a').free, spec('/a/b.pdf').free]).toEqual([ALL_FREE, ['search'], ['search']])
  expect(simple('/archive/a', 'ai-train')).toMatchObject({ plan: 'archive' })
  expect(simple('/archive/a', 'search')).toBeNull()

  const opened = freeUsesUnder(
    `rules:\n${ruleOf('open', 'request.path.within("/open")')}runtime: { default_action: { type: require_license } }`,
  )
  const other = publish([], { freeUses: opened })
  expect([other.simple('/open/a', 'ai-train'), other.simple('/a', 'ai-train')?.resource]).toEqual([null, '/*'])
})

test('encrypted paths say so, and nothing is free where everyone gets ciphertext', () => {
  const offers = [plan('one', ['/'])]
  const some = publish(offers, { settings: { encrypted_paths: ['/data/'] } })
  expect([some.spec('/data/a'), some.spec('/a')]).toMatchObject([
    { isEncrypted: true, free: ['search'] },
    { isEncrypted: false },
  ])
  const all = publish(offers, { settings: { encrypted_paths: ['/data/'], encrypted_for: 'everyone' } })
  expect([all.spec('/data/a').free, all.spec('/a').free]).toEqual([[], ['search']])
  expect(all.simple('/data/a', 'search')).toMatchObject({ plan: 'one' })
})

test('names and paths stay text', () => {
  const name = 'Q&A "</license></content><content url="/*">" \u{1F30A}'
  const { text, spec, simple } = publish([plan('odd', ['/q&a/', '/é "<b>"/'], { name })], { name: `${name}\uFFFF` })
  expect(spec('/q&a/1').licenses[0].details.attributes.name).toBe(name)
  expect(childrenOf(parseXml(text).children[0], 'copyright')[0].text).toBe(`${name}\uFFFD`)
  expect(simple(new URL('http://a/é "<b>"/1').pathname).details.attributes.name).toBe(name)
  // It cannot read the ampersand, and still finds the server.
  expect(simple('/q&a/1', 'ai-train')).toMatchObject({ resource: '/*' })
})

test('a plan of 500 patterns is listed whole', () => {
  const { text, leftOut, regions } = publish([
    plan(
      'wide',
      many(500, (at) => `/section-${at}/`),
    ),
  ])
  expect([leftOut, regions.length, Buffer.byteLength(text) <= MAX_RSL_BYTES]).toEqual([[], 1001, true])
})

test.each([
  ['many patterns', many(500, (at) => `/${at}/`), many(500, (at) => `/${at}/no/`)],
  ['long patterns', many(500, (at) => `/${at}/${'é'.repeat(490)}`), []],
  ['patterns that all overlap', ['/'], many(40, (at) => `*/${at}/*x*`)],
])('a plan with %s is left out whole, and the others stay', (_, allowed, forbidden_paths) => {
  const large = plan('large', allowed, { forbidden_paths })
  const { text, leftOut, spec } = publish([large, plan('small', ['/blog/'])])
  expect(leftOut).toEqual([large])
  expect(Buffer.byteLength(text)).toBeLessThanOrEqual(MAX_RSL_BYTES)
  expect(spec('/blog/a').licenses).toMatchObject([{ plan: 'small' }, { plan: undefined, permits: ['all'] }])
})

test('on any path, both kinds of client are told what the gate does', () => {
  const patterns = (maxLength: number, minLength = 0) =>
    fc.uniqueArray(
      fc.constantFrom(...'/ /a /a/ /a/b /a/* /a* /ab /b/ /archive/a /a/x.pdf *.pdf /a/*.pdf */b/* /*/a *b'.split(' ')),
      { minLength, maxLength },
    )
  const plans = fc.array(fc.tuple(patterns(3, 1), patterns(2), patterns(1), patterns(2)), { maxLength: 3 })
  const segments = fc.array(fc.constantFrom('a', 'b', 'ab', 'archive', 'x.pdf', 'c'), { maxLength: 4 })
  const paths = fc.array(
    segments.map((all) => `/${all.join('/')}`),
    { minLength: 25, maxLength: 25 },
  )

  const property = fc.property(plans, patterns(1), fc.boolean(), paths, (drawn, encrypted_paths, isOpen, tried) => {
    const offers = drawn.map(([allowed, forbidden_paths, excerpt_paths, priced], index) => {
      const price = { per_request: '0.01', paths: priced.map((path, at) => ({ path, per_request: `${at + 1}` })) }
      return plan(`p${index}`, allowed, { forbidden_paths, delivery: { excerpt_paths }, price })
    })
    const freeUses = isOpen ? BY_ARCHIVE : BY_DEFAULT
    const { spec, simple, site, leftOut } = publish(offers, { freeUses, settings: { encrypted_paths } })
    expect(leftOut).toEqual([])
    for (const path of tried) {
      const readings = readingsOf(path)!
      const sold = offers.flatMap(({ slug, terms, priceOf }) => {
        const access = terms.accessTo(readings)
        return access ? [`${slug} ${access} USD ${toDecimal(priceOf(readings).micros, 'USD')}`] : []
      })
      const free = isOpen && !/^\/archive(\/|$)|\.pdf$/.test(path) ? ALL_FREE : ['search']
      const read = spec(path)
      const listed = read.licenses
        .filter(({ plan }) => plan)
        .map(
          ({ plan, details, amount }) =>
            `${plan} ${details.attributes['excerpt-words'] ? 'excerpt' : 'whole'} ${amount}`,
        )
      expect([listed.sort(), read.free, read.isEncrypted], path).toEqual([sold, free, site.isEncrypted(readings)])
      expect(simple(path), path).toMatchObject({ plan: read.licenses[0].plan, amount: read.licenses[0].amount })
      if (simple(path, 'ai-train') === null) expect(free, path).toContain('ai-train')
    }
  })
  fc.assert(property, { seed: 5, numRuns: 60 })
})
