import { expect, test } from 'vitest'
import { newMarket, PLAN, SITE } from '@/test/market'
import { grantLicense } from './license-grants'
import { getLicense } from './licenses'
import { archivePlan, putPlan, restorePlan } from './plan-editing'
import { getPublicPlan, listPlans, listPlanVersions, listPublicPlans } from './plans'
import { putSite } from './sites'
import { STARTER_PLANS } from './starter-plans'

test('a plan needs a name, paths and a rate; the rest has defaults', async () => {
  const { admin } = await newMarket()
  expect(await putPlan(admin, 'standard', PLAN)).toMatchObject({
    version: 1,
    sites: [],
    forbidden_paths: [],
    uses: ['ai-all'],
    quota: null,
    price: {
      currency: 'USD',
      interval: 'month',
      base: '0.00',
      overage_per_1000: '0.00',
      per_request: '0.00',
      per_gb: '0.00',
    },
    approval: 'auto',
    listing: 'public',
  })
})

test('only a change to what is sold makes a version, and a license keeps its own', async () => {
  const { admin, licensedLab } = await newMarket()
  await putSite(admin, 'harbour', SITE)
  const sold = {
    ...PLAN,
    sites: ['harbour'],
    uses: ['ai-index', 'ai-input'],
    quota: { requests: 5 },
    price: { base: '2500' },
    terms: 'One\nTwo',
  }
  const { license } = await licensedLab(sold)
  const versionAfter = async (change: object) => (await putPlan(admin, license.plan, { ...sold, ...change })).version

  const audited = await admin.db.auditEntry.count()
  expect(
    await versionAfter({
      price: { base: '2500.00', currency: 'usd' },
      uses: ['ai-input', 'ai-index'],
      terms: 'One\r\nTwo\n',
    }),
  ).toBe(1)
  expect(await admin.db.auditEntry.count()).toBe(audited)
  expect(await versionAfter({ listing: 'private', approval: 'manual' })).toBe(1)
  expect(await versionAfter({ price: { base: '2500.000001' } })).toBe(2)
  expect(await versionAfter({ terms: 'Three', allowed_paths: ['/docs/'] })).toBe(3)

  expect((await listPlanVersions(admin, license.plan)).data.map(({ version }) => version)).toEqual([3, 2, 1])
  expect(await getLicense(admin, license.id)).toMatchObject({
    plan_version: 1,
    price: { base: '2500.00' },
    entitlement: { sites: ['harbour'], allowed_paths: ['/blog/'] },
    offer: { terms: 'One\nTwo' },
  })
})

test('edits made at once each get a version of their own', async () => {
  const { admin } = await newMarket()
  const saved = await Promise.all(['A', 'B', 'C'].map((name) => putPlan(admin, 'standard', { ...PLAN, name })))
  expect(new Set(saved.map(({ version }) => version))).toEqual(new Set([1, 2, 3]))
})

test('a bad plan is refused by the name of its field', async () => {
  const { admin } = await newMarket()
  const cases: [string, object][] = [
    ['name', { name: 'a\0b' }],
    ['sites', { sites: ['nowhere'] }],
    ['allowed_paths', { allowed_paths: [] }],
    ['allowed_paths', { allowed_paths: Array.from({ length: 501 }, (_, index) => `/${index}`) }],
    ['allowed_paths.1', { allowed_paths: ['/a', 'blog/'] }],
    ['forbidden_paths.0', { forbidden_paths: ['/*?print=1'] }],
    ['uses.0', { uses: ['resale'] }],
    ['rate_limit.requests', { rate_limit: { requests: 0, seconds: 1 } }],
    ['rate_limit.seconds', { rate_limit: { requests: 1, seconds: 31 * 86_400 + 1 } }],
    ['quota.requests', { quota: { requests: 1.5 } }],
    ['price.base', { price: { base: 25 } }],
    ['price.base', { price: { base: '-1' } }],
    ['price.per_gb', { price: { per_gb: '0.0000001' } }],
    ['price.currency', { price: { currency: 'ZZZ' } }],
    ['price.monthly', { price: { monthly: '5' } }],
  ]
  for (const [field, change] of cases) {
    await expect(putPlan(admin, 'standard', { ...PLAN, ...change }), field).rejects.toMatchObject({
      code: 'invalid_request',
      fields: { [field]: expect.any(String) },
    })
  }
  expect((await listPlans(admin)).total).toBe(0)
})

test('the public sees neither private nor archived plans, and an archived plan cannot be granted', async () => {
  const { admin, anonymous, newLab } = await newMarket()
  for (const { slug, plan } of STARTER_PLANS) await putPlan(admin, slug, plan)
  await putPlan(admin, 'bespoke', { ...PLAN, listing: 'private' })
  await archivePlan(admin, 'standard')

  expect((await listPublicPlans(anonymous)).data.map(({ slug }) => slug)).toEqual(['free', 'premium'])
  for (const slug of ['bespoke', 'standard'])
    await expect(getPublicPlan(anonymous, slug)).rejects.toMatchObject({ code: 'not_found' })
  expect((await listPlans(admin, { archived: 'true' })).data).toMatchObject([{ slug: 'standard' }])

  const grant = { customer_id: (await newLab()).id, plan: 'standard' }
  await expect(grantLicense(admin, grant)).rejects.toThrow('archived')
  await restorePlan(admin, 'standard')
  expect(await grantLicense(admin, grant)).toMatchObject({ status: 'active', price: { base: '500.00' } })
})
