import { expect, test } from 'vitest'
import { DAY_MS } from '@/lib/platform/clock'
import { ASK, newMarket, PLAN } from '@/test/market'
import { approveVerifiedRequests, requestLicense } from './license-requests'
import { declineLicense, endLicense, resumeLicense, suspendLicense, withdrawLicense } from './license-status'
import { getLicense } from './licenses'
import { archivePlan, putPlan } from './plan-editing'

test('a verified member gets a free plan at once, and who accepted which terms is kept', async () => {
  const { admin, newLab, mails } = await newMarket()
  await putPlan(admin, 'standard', PLAN)
  const lab = await newLab()
  const now = new Date(admin.now()).toISOString()
  expect(await requestLicense(lab.member, lab.id, ASK)).toMatchObject({
    status: 'active',
    started_at: now,
    plan_version: 1,
    intended_use: ASK.intended_use,
    terms_accepted_at: now,
    terms_accepted_by: lab.member.caller.email,
  })
  expect(await mails(admin.caller.email)).toEqual([])
})

test('manual approval, or usage that nothing vouches for, makes a request wait, and the staff who can act are told', async () => {
  const { admin, viewer, newLab, mails } = await newMarket()
  const lab = await newLab()
  const parts = ['base', 'overage_per_1000', 'per_request', 'per_gb']
  const plans = [{ approval: 'manual' }, ...parts.map((part) => ({ price: { [part]: '0.000001' } }))]
  for (const [index, plan] of plans.entries()) {
    await putPlan(admin, `plan-${index}`, { ...PLAN, ...plan })
    const license = await requestLicense(lab.owner, lab.id, { ...ASK, plan: `plan-${index}` })
    expect(license).toMatchObject({ status: 'pending', started_at: null })
  }
  const notices = await mails(admin.caller.email)
  expect(notices).toHaveLength(plans.length)
  expect(notices[0]?.body).toContain(`${admin.config.portalUrl}/admin/requests`)
  expect(await mails(viewer.caller.email)).toEqual([])
})

test('an unverified address waits, and verifying it starts the free request alone', async () => {
  const { admin, newLab } = await newMarket()
  await putPlan(admin, 'standard', PLAN)
  await putPlan(admin, 'priced', { ...PLAN, price: { base: '5' } })
  const { id, owner } = await newLab({ isEmailVerified: false })
  const licenses = [await requestLicense(owner, id, ASK), await requestLicense(owner, id, { ...ASK, plan: 'priced' })]
  const statuses = () => Promise.all(licenses.map(async (license) => (await getLicense(owner, license.id)).status))

  await approveVerifiedRequests(owner, owner.caller.id)
  expect(await statuses()).toEqual(['pending', 'pending'])
  await admin.db.user.update({ where: { id: owner.caller.id }, data: { emailVerifiedAt: new Date() } })
  await approveVerifiedRequests(owner, owner.caller.id)
  expect(await statuses()).toEqual(['active', 'pending'])
})

test('asking again cannot refill a quota, undo a refusal or get round a suspension', async () => {
  const { admin, newLab, licensedLab } = await newMarket()
  const [declined, withdrew, ended] = [await newLab(), await newLab(), await newLab()]
  await putPlan(admin, 'standard', { ...PLAN, approval: 'manual' })
  await declineLicense(admin, (await requestLicense(declined.owner, declined.id, ASK)).id, { reason: 'No.' })
  await withdrawLicense(withdrew.member, (await requestLicense(withdrew.owner, withdrew.id, ASK)).id)
  await putPlan(admin, 'standard', PLAN)
  await endLicense(ended.owner, (await requestLicense(ended.owner, ended.id, ASK)).id)
  const suspended = await licensedLab()
  await suspendLicense(admin, suspended.license.id)

  const again = await Promise.all(
    [declined, ended, suspended, withdrew].map((lab) => requestLicense(lab.owner, lab.id, ASK)),
  )
  expect(again.map(({ status }) => status)).toEqual(['pending', 'pending', 'pending', 'active'])
})

test('a lab cannot shed a suspension by ending the license; only resuming lifts it', async () => {
  const { admin, licensedLab } = await newMarket()
  await putPlan(admin, 'standard', PLAN)
  const labs = [await licensedLab(), await licensedLab()] as const
  for (const { license } of labs) await suspendLicense(admin, license.id)
  await resumeLicense(admin, labs[1].license.id)
  for (const { owner, license } of labs) await endLicense(owner, license.id)

  const again = await Promise.all(labs.map((lab) => requestLicense(lab.owner, lab.id, ASK)))
  expect(again.map(({ status }) => status)).toEqual(['pending', 'active'])
})

test('a request needs a plan on offer, a use, and acceptance of the current terms', async () => {
  const { admin, newLab } = await newMarket()
  await putPlan(admin, 'standard', PLAN)
  await putPlan(admin, 'standard', { ...PLAN, terms: 'Stricter terms.' })
  await putPlan(admin, 'private', { ...PLAN, listing: 'private' })
  await putPlan(admin, 'archived', PLAN)
  await archivePlan(admin, 'archived')
  const lab = await newLab()
  const cases: [string, object][] = [
    ['plan_version', {}],
    ['plan', { plan: 'private' }],
    ['plan', { plan: 'archived' }],
    ['accept_terms', { plan_version: 2, accept_terms: false }],
    ['intended_use', { plan_version: 2, intended_use: ' ' }],
    ['overrides', { plan_version: 2, overrides: { allowed_paths: ['*'] } }],
  ]
  for (const [field, change] of cases) {
    await expect(requestLicense(lab.owner, lab.id, { ...ASK, ...change }), field).rejects.toMatchObject({
      fields: { [field]: expect.any(String) },
    })
  }
  expect(await admin.db.license.count()).toBe(0)
})

test('of requests made at once, one gets the license', async () => {
  const { admin, newLab } = await newMarket()
  await putPlan(admin, 'standard', PLAN)
  const lab = await newLab()
  const results = await Promise.allSettled([1, 2, 3, 4].map(() => requestLicense(lab.owner, lab.id, ASK)))
  expect(results.flatMap((result) => (result.status === 'rejected' ? [result.reason.code] : []))).toEqual(
    Array(3).fill('conflict'),
  )
  expect(await admin.db.license.count()).toBe(1)
})

test("a lab cannot flood the publisher's queue and mail", async () => {
  const { admin, newLab, advance } = await newMarket()
  await putPlan(admin, 'standard', { ...PLAN, approval: 'manual' })
  const { id, owner } = await newLab()
  for (let count = 0; count < 20; count++) await withdrawLicense(owner, (await requestLicense(owner, id, ASK)).id)
  await expect(requestLicense(owner, id, ASK)).rejects.toMatchObject({
    code: 'rate_limited',
    retryAfterSeconds: 86_400,
  })
  advance(DAY_MS)
  expect((await requestLicense(owner, id, ASK)).status).toBe('pending')
})
