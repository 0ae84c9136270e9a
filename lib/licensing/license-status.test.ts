import { expect, test } from 'vitest'
import { DAY_MS } from '@/lib/platform/clock'
import { ASK, newMarket, PLAN, SITE } from '@/test/market'
import { grantLicense, putOverrides } from './license-grants'
import { requestLicense } from './license-requests'
import {
  approveLicense,
  declineLicense,
  endLicense,
  resumeLicense,
  suspendLicense,
  withdrawLicense,
} from './license-status'
import { putPlan } from './plan-editing'
import { putSite } from './sites'

async function withPendingLicense() {
  const market = await newMarket()
  await putPlan(market.admin, 'standard', { ...PLAN, approval: 'manual' })
  const lab = await market.newLab()
  return { ...market, lab, id: (await requestLicense(lab.owner, lab.id, ASK)).id }
}

test('a license starts when first approved, keeps that start, and each step is mailed to the lab', async () => {
  const { admin, lab, id, advance, mails } = await withPendingLicense()
  advance(DAY_MS)
  const started_at = new Date(admin.now()).toISOString()
  expect(await approveLicense(admin, id)).toMatchObject({ status: 'active', started_at })
  advance(DAY_MS)
  expect(await suspendLicense(admin, id, { reason: 'Unpaid.' })).toMatchObject({
    status: 'suspended',
    status_reason: 'Unpaid.',
  })
  expect(await resumeLicense(admin, id)).toMatchObject({ status: 'active', status_reason: null, started_at })
  expect(await endLicense(admin, id)).toMatchObject({ status: 'ended', ended_at: new Date(admin.now()).toISOString() })

  const notices = await mails(lab.owner.caller.email)
  expect(notices.map(({ subject }) => subject.split(' ').at(-1))).toEqual(['approved', 'suspended', 'resumed', 'ended'])
  expect(notices[1]?.body).toContain('Unpaid.')
  expect(notices[0]?.body).toContain(`${admin.config.portalUrl}/dashboard/licenses/${id}`)
  expect(await mails(lab.email)).toHaveLength(4)
})

test('no step can be taken from the wrong status', async () => {
  const { admin, id } = await withPendingLicense()
  const steps = { approveLicense, declineLicense, withdrawLicense, suspendLicense, resumeLicense, endLicense }
  const expectOnly = async (...allowed: string[]) => {
    for (const [name, step] of Object.entries(steps).filter(([name]) => !allowed.includes(name))) {
      await expect(step(admin, id, { reason: 'Why.' }), name).rejects.toMatchObject({ code: 'conflict' })
    }
  }
  await expectOnly('approveLicense', 'declineLicense', 'withdrawLicense')
  await approveLicense(admin, id)
  await expectOnly('suspendLicense', 'endLicense')
  await suspendLicense(admin, id)
  await expectOnly('resumeLicense', 'endLicense')
  await endLicense(admin, id)
  await expectOnly()
})

test('declining needs a reason, which the lab is sent', async () => {
  const { admin, lab, id, mails } = await withPendingLicense()
  await expect(declineLicense(admin, id, {})).rejects.toMatchObject({ fields: { reason: 'Required.' } })
  expect(await declineLicense(admin, id, { reason: 'Not for training.' })).toMatchObject({
    status: 'ended',
    started_at: null,
  })
  expect(await mails(lab.email)).toMatchObject([{ body: expect.stringContaining('Not for training.') }])
})

test('of answers given at once, one counts, and the lab hears only that one', async () => {
  const { admin, lab, id, mails } = await withPendingLicense()
  const answers = await Promise.allSettled([
    approveLicense(admin, id),
    approveLicense(admin, id),
    declineLicense(admin, id, { reason: 'No.' }),
  ])
  expect(answers.filter(({ status }) => status === 'fulfilled')).toHaveLength(1)
  expect(await mails(lab.email)).toHaveLength(1)
})

test("a lab's owner can end its license, which the staff hear of; a mere member cannot", async () => {
  const { admin, licensedLab, mails } = await newMarket()
  const { owner, member, license } = await licensedLab()
  const grant = { customer_id: license.customer_id, plan: license.plan }
  await expect(grantLicense(admin, grant)).rejects.toMatchObject({ code: 'conflict' })
  await expect(endLicense(member, license.id)).rejects.toMatchObject({ code: 'forbidden' })
  await endLicense(owner, license.id, { reason: 'Project over.' })
  expect(await mails(admin.caller.email)).toMatchObject([{ body: expect.stringContaining('Project over.') }])
  expect((await grantLicense(admin, grant)).status).toBe('active')
})

test('overrides replace whole fields, are stored as the gate reads them, and can be taken back', async () => {
  const { admin, licensedLab, mails } = await newMarket()
  const site = await putSite(admin, 'harbour', SITE)
  const { license, email } = await licensedLab({ quota: { requests: 5 }, forbidden_paths: ['/blog/drafts/'] })
  const overrides = { sites: ['harbour'], quota: null, price: { base: '99' } }

  expect(await putOverrides(admin, license.id, overrides)).toMatchObject({
    entitlement: { sites: ['harbour'], quota: null, allowed_paths: ['/blog/'], forbidden_paths: ['/blog/drafts/'] },
    price: { base: '99.00' },
  })
  const stored = await admin.db.license.findUniqueOrThrow({ where: { id: license.id } })
  expect(stored.overrides).toEqual({
    site_ids: [site.id],
    quota: null,
    price: expect.objectContaining({ base: '99.00' }),
  })

  const mailed = (await mails(email)).length
  await putOverrides(admin, license.id, overrides)
  expect(await mails(email)).toHaveLength(mailed)
  expect(await putOverrides(admin, license.id, { sites: undefined, quota: undefined })).toEqual(license)
})
