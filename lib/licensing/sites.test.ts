import { expect, test } from 'vitest'
import { decryptSecret } from '@/lib/platform/secrets'
import { newMarket, PLAN, SITE } from '@/test/market'
import { putOverrides } from './license-grants'
import { endLicense } from './license-status'
import { listOfferedSites } from './offered-sites'
import { putPlan } from './plan-editing'
import { deleteSite, getSite, listSites, putSite } from './sites'

test('hosts and origins are stored in one spelling', async () => {
  const { admin } = await newMarket()
  const hosts = ['WWW.Harbour.Example.:8443', 'https://bücher.example/', 'www.harbour.example', '[::1]:80']
  expect(await putSite(admin, 'Harbour', { ...SITE, hosts, origin: ' HTTP://Origin.Example:80/ ' })).toMatchObject({
    slug: 'harbour',
    hosts: ['www.harbour.example', 'xn--bcher-kva.example', '[::1]'],
    origin: 'http://origin.example',
  })
})

test('a bad site is refused by the name of its field', async () => {
  const { admin } = await newMarket()
  const cases: [string, object][] = [
    ['hosts', { hosts: [] }],
    ['hosts.0', { hosts: ['*.harbour.example'] }],
    ['hosts.1', { hosts: ['a.example', 'b.example/blog'] }],
    ['origin', { origin: 'origin.example' }],
    ['origin', { origin: 'http://origin.example/blog' }],
    ['origin', { origin: 'http://user:password@origin.example' }],
    ['origin', { origin: 'ftp://origin.example' }],
    ['public_url', { public_url: 'https://harbour.example/?a' }],
    ['origin_secret', { origin_secret: 'two words, long enough' }],
    ['mode', { mode: undefined }],
    ['host', { host: 'a.example' }],
  ]
  for (const [field, change] of cases) {
    await expect(putSite(admin, 'harbour', { ...SITE, ...change }), field).rejects.toMatchObject({
      code: 'invalid_request',
      fields: { [field]: expect.any(String) },
    })
  }
  expect((await listSites(admin)).total).toBe(0)
})

test('a host belongs to one site, also when two claim it at once, and the loser keeps its own', async () => {
  const { admin } = await newMarket()
  for (const slug of ['a', 'b']) await putSite(admin, slug, { ...SITE, hosts: [`${slug}.example`] })
  const claims = await Promise.allSettled(['a', 'b'].map((slug) => putSite(admin, slug, SITE)))
  expect(claims.filter(({ status }) => status === 'rejected')).toMatchObject([{ reason: { code: 'conflict' } }])
  const loser = claims[0]?.status === 'rejected' ? 'a' : 'b'
  expect((await getSite(admin, loser)).hosts).toEqual([`${loser}.example`])
  await expect(putSite(admin, loser, SITE, { mustBeNew: true })).rejects.toMatchObject({
    fields: { slug: expect.any(String) },
  })
})

test('the shared secret is shown once, stored encrypted, kept when left out and removed by null', async () => {
  const { admin, dump } = await newMarket()
  const secret = (await putSite(admin, 'harbour', { ...SITE, generate_origin_secret: true })).origin_secret!
  expect(await putSite(admin, 'harbour', SITE)).toMatchObject({ has_origin_secret: true, origin_secret: null })
  const { originSecret } = await admin.db.site.findFirstOrThrow()
  expect(decryptSecret(admin.config.secretKey, originSecret!)).toBe(secret)

  await putSite(admin, 'harbour', { ...SITE, origin_secret: 'a-secret-of-our-own' })
  expect(await dump()).not.toMatch(new RegExp(`${secret}|a-secret-of-our-own`))
  expect((await putSite(admin, 'harbour', { ...SITE, origin_secret: null })).has_origin_secret).toBe(false)
})

test('a site cannot be deleted while a plan or a live license names it', async () => {
  const { admin, licensedLab } = await newMarket()
  await putSite(admin, 'harbour', SITE)
  const onOldVersion = await licensedLab({ sites: ['harbour'] })
  await expect(deleteSite(admin, 'harbour')).rejects.toThrow('The plan Standard names this site')

  await putPlan(admin, onOldVersion.license.plan, PLAN)
  await expect(deleteSite(admin, 'harbour')).rejects.toThrow(`A license of ${onOldVersion.name}`)

  await putOverrides(admin, onOldVersion.license.id, { sites: [] })
  const overridden = await licensedLab()
  await putOverrides(admin, overridden.license.id, { sites: ['harbour'] })
  await expect(deleteSite(admin, 'harbour')).rejects.toThrow(`A license of ${overridden.name}`)

  await endLicense(admin, overridden.license.id)
  await deleteSite(admin, 'harbour')
  await expect(getSite(admin, 'harbour')).rejects.toMatchObject({ code: 'not_found' })
})

test('buyers learn only of sites on offer to them, and never of an origin', async () => {
  const { admin, anonymous, licensedLab } = await newMarket()
  for (const slug of ['open', 'private', 'staging']) await putSite(admin, slug, { ...SITE, hosts: [`${slug}.example`] })
  await putPlan(admin, 'open', { ...PLAN, sites: ['open'] })
  const lab = await licensedLab({ sites: ['private'], listing: 'private' })

  const url = `http://open.example:${admin.config.gatewayPort}`
  expect(await listOfferedSites(anonymous)).toEqual([{ slug: 'open', name: SITE.name, url, allow_query_key: false }])
  expect((await listOfferedSites(lab.owner)).map(({ slug }) => slug)).toEqual(['open', 'private'])
})
