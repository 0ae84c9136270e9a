import { hash } from 'node:crypto'
import { beforeAll, describe, expect, it } from 'vitest'
import { putCollection } from '@/lib/catalog/collections/changes'
import { createClient } from '@/lib/licensing/clients/changes'
import { createKey, revokeKey } from '@/lib/licensing/key-changes'
import { endLicense } from '@/lib/licensing/license-status'
import { putLiveOnly } from '@/lib/licensing/live-only'
import { putPlan } from '@/lib/licensing/plan-editing'
import { createBinding } from '@/lib/licensing/signing-keys/changes'
import { putSite } from '@/lib/licensing/sites'
import { linkAgent } from '@/test/agents'
import { numberedWords, stock } from '@/test/catalog'
import { useCatalogPortal } from '@/test/catalog-portal'
import { aisystem, postComp } from '@/test/comp'
import { SITE_HOST } from '@/test/gate/client'
import { type Lab, licenseLab } from '@/test/gate/publisher'
import { newSigningKey, signRequest } from '@/test/signing'
import { signToken } from '../olp/token-keys/signer'

const portal = useCatalogPortal()
const SITE = `https://${SITE_HOST}`
const text = numberedWords(400, 'paid')
const RATE = { rate_limit: { requests: 10, seconds: 1 } }
const EVERYTHING = { allowed_paths: ['*'], forbidden_paths: ['/staff/'] }
const PUBLIC = ['Grain', 'Episode 2', 'Episode 1', 'Clockwork airship', 'Dunes', 'Regatta', 'Tides', 'Bare', 'Second']
let lab: Lab

const ask = (use: object, headers = {}) => postComp(`${portal.url}/comp/v1/packages`, aisystem(use), headers)
const packageOf = async (use: object, headers = {}) => (await ask(use, headers)).body.package
const licensed = (use: object, who = lab) => packageOf({ lid: who.id, ...use }, who.auth)
const titlesOf = ({ scope }): string[] =>
  ['text', 'video', 'image', 'audio'].flatMap((type) => scope[type] ?? []).flatMap(({ title }) => title)
const notesOf = ({ ext }) => ext.notes.map(({ code }) => code)
const customerOf = async ({ id }: Lab) =>
  (await portal.services.db.license.findUniqueOrThrow({ where: { id } })).customerId

beforeAll(async () => {
  const { system } = portal.services
  const on = (day: string) => ({ published_at: `${day}T12:00:00Z` })
  const sound = { type: 'audio', url: '/secret.mp3', duration_seconds: 90, transcript: 'spoken aloud here' } as const
  await putSite(system, 'wharf', { name: 'Wharf', hosts: ['wharf.example'], origin: 'sample', mode: 'enforce' })
  await stock(system, 'wharf', { url: '/blog/second', title: 'Second', text })
  await stock(
    system,
    'quay',
    { url: '/?p=7', title: 'Bare' },
    {
      url: '/blog/tides',
      title: 'Tides',
      text,
      ...on('2025-01-01'),
      authors: ['Sample Writer'],
      categories: ['Tech', 'iab:467', 'Music'],
      language: 'pt-BR',
      made_by: 'mixed',
      provenance: 'Signed at https://Vouch.example/a',
    },
    { url: '/blog/regatta', title: 'Regatta', text, ...on('2025-02-01'), categories: ['Sport'], provenance: 'by hand' },
    {
      url: '/gallery/dunes',
      title: 'Dunes',
      ...on('2025-03-01'),
      media: [{ type: 'image', url: '/dunes.jpg', provenance: 'C2PA' }],
    },
    {
      url: '/films/airship',
      title: 'Clockwork airship',
      ...on('2025-04-01'),
      made_by: 'ai',
      media: [{ type: 'video', url: '/secret.mp4', duration_seconds: 45 }],
    },
    { url: '/morning-show/1', title: 'Episode 1', ...on('2025-12-31'), media: [sound] },
    { url: '/morning-show/2', title: 'Episode 2', ...on('2026-01-02'), media: [sound] },
    { url: '/trade/crops/grain', title: 'Grain', text, ...on('2026-02-01') },
    { url: '/staff/rota', title: 'Rota', text },
    { url: '/blog/withdrawn', title: 'Withdrawn', text },
  )
  await system.db.post.updateMany({ where: { title: 'Withdrawn' }, data: { isHidden: true } })
  const blog = { allowed_paths: ['/blog/'], uses: ['ai-input'], price: { per_request: '0.002' } }
  await putPlan(system, 'blog', { name: 'Blog', ...RATE, ...blog })
  const contract = { attribution_required: true }
  await putPlan(system, 'whole', {
    name: 'Whole',
    ...RATE,
    ...EVERYTHING,
    price: { base: '500', currency: 'EUR' },
    contract,
  })
  await putCollection(system, 'sights', {
    name: 'Sights',
    posts: ['/gallery/dunes', '/staff/rota'],
    rule: { paths: ['/films/'] },
  })
  lab = await licenseLab(system, { ...EVERYTHING, price: { base: '1200', interval: 'year' } })
})

describe('a caller without a license', () => {
  it('is pointed at the terms, with the lowest plan that gives the package and only public posts', async () => {
    const packed = await packageOf({
      lid: 'UNDER_REVIEW',
      aiauth: 0,
      uri: ['https://elsewhere.example'],
      scope: 0,
      function: [2],
      subfn: [0],
      resdis: 0,
    })
    expect(packed).toMatchObject({
      seller: SITE_HOST,
      licenseurl: `${portal.url}/`,
      citation: 1,
      scope: {
        scope: 0,
        max: 1,
        ause: 5,
        pricetype: 3,
        unitprice: 500,
        cur: 'EUR',
        licensedur: 30,
        ctype: [0, 1, 2, 3],
      },
      retrieval: { auth: 0, endpoint: `${portal.url}/` },
      ext: { status: 'unlicensed', plans: [{ plan: 'whole' }] },
    })
    expect(titlesOf(packed).toSorted()).toEqual(PUBLIC.toSorted())
    expect(notesOf(packed)).toEqual(['no_credential', 'unknown_host'])
  })

  it.each([
    [{ uri: '/blog', function: [3] }, 'blog'],
    [{ uri: '/blog', function: [2] }, 'whole'],
    [{ uri: '/blog/not-imported' }, 'blog'],
    // The one post on this page is the cheaper plan's, and a later one is not.
    [{ ext: { to: '2025-02-28', limit: 1 } }, 'blog'],
    [{ uri: ['/blog/tides', '/?p=7'], ext: { limit: 1 } }, 'whole'],
    [{ function: [5] }, undefined],
  ])('asking %j is quoted the plan %s', async (use, plan) => {
    const packed = await packageOf(use)
    expect([packed.scope.ext.terms?.plan, notesOf(packed).includes('no_plan')]).toEqual([plan, !plan])
  })

  it("gets the same for a stranger's lid as for an invented one, with a key of its own or none", async () => {
    const other = await licenseLab(portal.services.system)
    for (const headers of [{}, other.auth]) {
      const [real, invented] = [await ask({ lid: lab.id }, headers), await ask({ lid: 'lic_0' }, headers)]
      expect([real.status, real.body]).toEqual([200, invented.body])
      expect(real.body.package.ext.status).toBe('unlicensed')
    }
    await endLicense(portal.services.system, other.id, {})
    expect(notesOf(await licensed({}, other))).toEqual(['license_inactive'])
    await revokeKey(portal.services.system, other.key.id)
    expect(await ask({ lid: other.id }, other.auth)).toMatchObject({
      status: 403,
      body: { error: { code: 'invalid_key' } },
    })
  })
})

describe("requests shaped like CoMP's examples, whose hosts are not ours and which name no date or keyword", () => {
  const away = 'https://elsewhere.example'
  it.each([
    ['a section', { aiauth: 1, uri: [`${away}/trade/crops`], scope: 1, function: [3], subfn: [1, 2] }, ['Grain'], 2],
    ['a selection left to us', { scope: 5, function: [1], subfn: [4] }, ['Clockwork airship', 'Dunes'], 3],
    ['a topic that is a place', { uri: [`${away}/gallery`], scope: 4, function: [3], subfn: [5] }, ['Dunes'], 2],
    [
      'a whole feed',
      { uri: [`${away}/morning-show`], scope: 0, function: [2, 3], subfn: [0, 2] },
      ['Episode 2', 'Episode 1'],
      2,
    ],
    [
      'open dates',
      { uri: [`${away}/morning-show`], scope: 2, function: [3], subfn: [1] },
      ['Episode 2', 'Episode 1'],
      2,
    ],
    [
      'a topic in a URI',
      { uri: [`${away}/clockwork-search`], scope: 4, function: [3], subfn: [1, 2] },
      ['Clockwork airship'],
      2,
    ],
    ['a place for an agent', { uri: [`${away}/trade/crops`], scope: 5, function: [1], subfn: [3, 4] }, ['Grain'], 3],
  ])('get %s', async (_, use, titles, type) => {
    const packed = await licensed({ resdis: 1, ...use })
    expect(titlesOf(packed)).toEqual(titles)
    expect(packed).toMatchObject({
      scope: { scope: use.scope },
      retrieval: { auth: 1, type: [type] },
      ext: { status: 'licensed' },
    })
  })
})

describe('a licensed package', () => {
  it.each([
    [{ ext: { from: 20260101 }, uri: '/morning-show/' }, 2, ['Episode 2'], []],
    [{ ext: { from: '2025-01-01T12:00:01Z', to: '2025-02-01' } }, 2, ['Regatta'], []],
    [{ ext: { cat: [483] } }, 3, ['Regatta'], []],
    [{ ext: { cat: 'Technology & Computing' } }, 3, ['Tides'], []],
    [{ ext: { cat: ['467', 9] } }, 3, ['Tides'], ['unmapped_genre']],
    [{ scope: 3, uri: `${SITE}/genres/sports` }, 3, ['Regatta'], ['subject_from_uri']],
    [{ ext: { keywords: ['clockwork', 'airships'] } }, 4, ['Clockwork airship'], []],
    [{ scope: 4, uri: `${SITE}/find?q=regatta` }, 4, ['Regatta'], ['subject_from_uri']],
    [{ scope: 5, uri: `${SITE}/collections/sights`, ext: { ctype: [2] } }, 5, ['Dunes'], ['subject_from_uri']],
    [{ uri: 'www.wharf.example' }, 0, ['Second'], []],
    [{ uri: [`${SITE}/blog/tides/`, '/?p=7'] }, 1, ['Tides', 'Bare'], []],
    [{ ext: { language: 'pt', langauge: 'en' } }, 0, ['Tides'], ['ignored_fields']],
    [{ uri: ['/staff', '/blo', "/%25_'"] }, 1, [], ['no_posts']],
  ])('for %j has its scope and posts', async (use, scope, titles, notes) => {
    const packed = await licensed(use)
    expect([packed.scope.scope, titlesOf(packed), notesOf(packed)]).toEqual([scope, titles, notes])
  })

  it('describes each medium as the tables do, gives nothing that is paid for, and bills nothing', async () => {
    const packed = await licensed({})
    const { text: texts, video, image, audio } = packed.scope
    const [tides, regatta, bare] = ['Tides', 'Regatta', 'Bare'].map((name) => texts.find(({ title }) => title === name))
    expect(tides).toMatchObject({
      wordcount: [400],
      pubdate: '2025-01-01T12:00:00.000Z',
      author: ['Sample Writer'],
      sourcetype: 2,
      provenance: 1,
      provent: 'vouch.example',
      cattax: 9,
      cat: [596, 467],
      language: ['pt'],
      ext: { genres: ['596', '467', 'JLBCU7'], extent: 'whole' },
    })
    expect([regatta.provenance, regatta.provent, regatta.sourcetype]).toEqual([0, undefined, undefined])
    expect(bare.ext.endpoint).toBe(`${portal.url}/licensed-content/?site=quay&p=7`)
    expect(video).toMatchObject([{ title: ['Clockwork airship'], dur: [45], transcript: 0, sourcetype: 1 }])
    expect(image).toMatchObject([{ title: ['Dunes'], provent: 'c2pa.org' }])
    expect(audio[0]).toMatchObject({ dur: [90], wordcount: [3], transcript: 1 })
    expect(JSON.stringify(packed)).not.toMatch(/secret\.|spoken|paid151/)
    expect(packed).toMatchObject({
      reporturl: `${portal.url}/comp/v1/reports?lid=${lab.id}`,
      citation: 0,
      scope: { max: 0, pricetype: 3, unitprice: 1200, cur: 'USD', ext: { unit: 'year' } },
    })
    expect(packed.scope.licensedur).toBe(
      Math.ceil((Date.parse(packed.ext.license.renews_at) - portal.services.now()) / 864e5),
    )
    expect(await lab.events()).toEqual([])

    const read = await fetch(tides.ext.endpoint, { headers: lab.auth })
    expect(await read.text()).toContain('paid400')
  })

  it('pages through every post once under one id, and takes no cursor of another request', async () => {
    const pages = [await licensed({ ext: { limit: 4 } })]
    for (let cursor = pages[0].scope.ext.next_cursor; cursor; cursor = pages.at(-1).scope.ext.next_cursor) {
      pages.push(await licensed({ ext: { limit: 4, cursor } }))
    }
    expect(pages.flatMap(titlesOf).toSorted()).toEqual(PUBLIC.toSorted())
    expect(pages.map(({ id, scope }) => [id, scope.ext.total])).toEqual(Array(3).fill([pages[0].id, PUBLIC.length]))
    const { body } = await ask({ lid: lab.id, uri: '/blog', ext: { cursor: pages[0].scope.ext.next_cursor } }, lab.auth)
    expect(Object.keys(body.error.fields)).toEqual(['aisystem.aisysuse.ext.cursor'])
  })

  it('has only what the license and the key cover, and refuses another function with a plan that would do', async () => {
    const { system } = portal.services
    const delivery = { excerpt_paths: ['/staff/'] }
    const narrow = await licenseLab(system, { uses: ['ai-input'], delivery, quota: { requests: 5 } })
    const packed = await licensed({ function: [3], subfn: [1, 4] }, narrow)
    expect(packed.scope.text.map(({ title, ext }) => `${title} ${ext.extent}`).toSorted()).toEqual([
      'Regatta whole',
      'Rota excerpt',
      'Second whole',
      'Tides whole',
    ])
    expect(packed.scope.max).toBe(1)
    const key = await createKey(system, narrow.id, { name: 'One site', site: 'wharf' })
    expect(titlesOf(await packageOf({ lid: narrow.id }, { 'x-api-key': key.secret }))).toEqual(['Second'])

    for (const [use, advice] of [
      [{ function: [3, 2] }, /ai-train\. The Whole plan does/],
      [{ function: [3], subfn: [0] }, /ai-train\. The Whole plan does/],
      [{ function: [0] }, /all\. No public plan does/],
    ] as const) {
      const { status, body } = await ask({ lid: narrow.id, ...use }, narrow.auth)
      expect([status, body.error.code, body.package.retrieval.auth]).toEqual([403, 'not_licensed', 0])
      expect(body.error.message).toMatch(advice)
      expect(titlesOf(body.package)).not.toContain('Rota')
    }
  })

  it('names the bulk endpoint only while bulk delivery is switched on', async () => {
    const own = await licenseLab(portal.services.system, { delivery: { bulk: true } })
    const bulkOf = async () => (await licensed({ uri: '/blog' }, own)).retrieval.ext.endpoints.bulk
    expect(await bulkOf()).toBe(`${portal.url}/bulk/v1/deliveries`)
    await putLiveOnly(portal.services.system, own.id, { live_only: true })
    await expect.poll(bulkOf).toBeUndefined()
  })

  it('is given to a linked agent, also with a token for one site, and to a bound signature', async () => {
    const { system } = portal.services
    const agent = await linkAgent(system, { customerId: await customerOf(lab) })
    const bearing = (claims: object) =>
      ask({ lid: lab.id, uri: '/blog' }, { authorization: `Bearer ${agent.newToken(claims)}` })
    const siteId = portal.gate().directory.siteForSlug('wharf')!.id
    expect((await bearing({})).body.package).toMatchObject({ retrieval: { auth: 2 }, scope: { ext: { total: 3 } } })
    expect(titlesOf((await bearing({ siteId })).body.package)).toEqual(['Second'])
    expect((await bearing({ siteId, scopes: ['subscribe'] })).body.error.code).toBe('insufficient_scope')
    const expired = await bearing({ expiresAtMs: 1 })
    expect([expired.status, expired.headers.get('www-authenticate')]).toEqual([
      401,
      expect.stringContaining('resource_metadata'),
    ])

    const key = await newSigningKey()
    await createBinding(system, lab.id, { jwk: key.jwk })
    const signed = async (digested: string) => {
      const headers = { 'content-digest': `sha-256=:${hash('sha256', digested, 'base64')}:` }
      const options = { method: 'POST', headers, createdMs: portal.services.now() }
      return ask({ lid: lab.id }, await signRequest(key, `${portal.url}/comp/v1/packages`, options))
    }
    expect((await signed(JSON.stringify(aisystem({ lid: lab.id })))).body.package.retrieval.auth).toBe(4)
    expect((await signed('another body')).body.error.code).toBe('invalid_signature')

    const repeatable = { method: 'POST', createdMs: portal.services.now(), params: { nonce: null } }
    const headers = await signRequest(key, `${portal.url}/comp/v1/packages`, repeatable)
    const statusFor = async (uri: string) => (await ask({ lid: lab.id, uri }, headers)).status
    expect([await statusFor('/a'), await statusFor('/b')], 'no copy for another body').toEqual([200, 401])
  })

  it('is given to a license token for one path of a second site', async () => {
    const { services } = portal
    const { client_id } = await createClient(services.system, lab.id, { name: 'Tokens' })
    const site_id = portal.gate().directory.siteForSlug('wharf')!.id
    const unread = { iss: '', sub: '', aud: [], jti: '', iat: 0, license_id: lab.id }
    const exp = Math.ceil(services.now() / 1000) + 600
    const token = await signToken(services, { ...unread, exp, client_id, site_id, resource: '/blog/' })
    expect(titlesOf(await packageOf({ lid: lab.id }, { authorization: `License ${token}` }))).toEqual(['Second'])
  })
})

describe('a bad request', () => {
  it.each([
    [{ lid: undefined }, 'lid'],
    [{ aiauth: '2' }, 'aiauth'],
    [{ scope: 7 }, 'scope'],
    [{ function: [3, 6] }, 'function.1'],
    [{ uri: ['ftp://files.example/a'] }, 'uri.0'],
    [{ uri: Array(21).fill('/a') }, 'uri'],
    [{ ext: { from: '31/01/2026' } }, 'ext.from'],
    [{ ext: { from: '2026-02-02', to: '2026-02-01' } }, 'ext.to'],
    [{ ext: { keywords: 'a\0' } }, 'ext.keywords.0'],
    [{ ext: { collection: 'none' } }, 'ext.collection'],
    [{ ext: { limit: 101 } }, 'ext.limit'],
  ])('%j names its field', async (use, field) => {
    const { status, body } = await ask(use)
    expect([status, Object.keys(body.error.fields)]).toEqual([400, [`aisystem.aisysuse.${field}`]])
  })

  it.each([
    ['{"aisystem":', 400, /not valid JSON/],
    ['{}', 400, /aisystem: Required/],
    [' '.repeat(65_537), 413, /65536 bytes/],
  ])('body %# is refused', async (body, status, message) => {
    const answer = await postComp(`${portal.url}/comp/v1/packages`, body)
    expect(answer).toMatchObject({ status, body: { error: { message: expect.stringMatching(message) } } })
  })
})

it('strangers are throttled by address, and licensees by customer wherever they are', async () => {
  const from = { 'x-forwarded-for': '192.0.2.9' }
  const busy = await licenseLab(portal.services.system)
  await portal.exhaust('comp_by_address', '192.0.2.9')
  await portal.exhaust('packages_by_customer', await customerOf(busy))
  const answers = [await ask({}, from), await ask({}, { ...from, ...lab.auth }), await ask({}, busy.auth)]
  expect(answers.map(({ status }) => status)).toEqual([429, 200, 429])
  expect(answers[0]!.headers.get('retry-after')).toBe('3600')
})
