import { expect, test } from 'vitest'
import { listAuditEntries } from '@/lib/platform/audit-log'
import { listOutbox } from '@/lib/platform/outbox-list'
import { ASK, newMarket, PLAN, PNG, SITE } from '@/test/market'
import { createCustomer, updateCustomer } from './customers'
import { createKey, revokeKey, rotateKey } from './key-changes'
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
import { putLogo, removeLogo } from './logo'
import { archivePlan, putPlan, restorePlan } from './plan-editing'
import { completeSetup, putPublisher } from './publisher'
import { deleteSite, putSite } from './sites'

test('every change is audited in its own transaction, and reaches the gates if they enforce it', async () => {
  const { admin, newLab, dump } = await newMarket()
  const { db, pool } = admin
  const lab = await newLab()

  /** First with an audit log that refuses entries, when nothing at all may be left of the change. */
  async function expectAudited<Result>(action: string, makeChange: () => Promise<Result>): Promise<Result> {
    const before = await dump()
    await pool.query('ALTER TABLE audit_entries ADD CONSTRAINT closed CHECK (false) NOT VALID')
    await expect(makeChange(), action).rejects.toThrow('closed')
    await pool.query('ALTER TABLE audit_entries DROP CONSTRAINT closed')
    expect(await dump(), action).toBe(before)

    const [entries, old] = [await db.auditEntry.count({ where: { action } }), await db.gateState.findFirstOrThrow()]
    const result = await makeChange()
    expect(await db.auditEntry.count({ where: { action } }), action).toBe(entries + 1)
    const { revision } = await db.gateState.findFirstOrThrow()
    expect(revision > old.revision, action).toBe(/^(site|plan|license|key)\.|^publisher\.updated/.test(action))
    if (/^(license|key)\./.test(action)) expect(await db.license.count({ where: { revision } }), action).toBe(1)
    return result
  }
  const ask = () => expectAudited('license.requested', () => requestLicense(lab.owner, lab.id, ASK))

  await expectAudited('publisher.updated', () => putPublisher(admin, { name: 'Harbour News' }))
  await expectAudited('publisher.logo_changed', () => putLogo(admin, PNG))
  await expectAudited('publisher.logo_changed', () => removeLogo(admin))
  await expectAudited('publisher.set_up', () => completeSetup(admin))
  await expectAudited('site.created', () => putSite(admin, 'harbour', SITE))
  await expectAudited('site.updated', () => putSite(admin, 'harbour', { ...SITE, hosts: ['new.example'] }))
  await expectAudited('site.deleted', () => deleteSite(admin, 'harbour'))
  await expectAudited('plan.created', () => putPlan(admin, 'standard', PLAN))
  await expectAudited('plan.updated', () => putPlan(admin, 'standard', { ...PLAN, approval: 'manual' }))
  await expectAudited('plan.archived', () => archivePlan(admin, 'standard'))
  await expectAudited('plan.restored', () => restorePlan(admin, 'standard'))
  await expectAudited('customer.created', () => createCustomer(admin, { name: 'Lab', email: 'ops@lab.example' }))
  await expectAudited('customer.updated', () => updateCustomer(admin, lab.id, { name: 'Renamed' }))
  const withdrawn = await ask()
  await expectAudited('license.withdrawn', () => withdrawLicense(lab.owner, withdrawn.id))
  const declined = await ask()
  await expectAudited('license.declined', () => declineLicense(admin, declined.id, { reason: 'No.' }))
  const { id } = await ask()
  await expectAudited('license.approved', () => approveLicense(admin, id))
  await expectAudited('license.overridden', () => putOverrides(admin, id, { uses: ['search'] }))
  const key = await expectAudited('key.created', () => createKey(lab.owner, id, { name: 'Crawler' }))
  await expectAudited('key.rotated', () => rotateKey(lab.owner, key.id))
  await expectAudited('key.revoked', () => revokeKey(admin, key.id))
  await expectAudited('license.suspended', () => suspendLicense(admin, id))
  await expectAudited('license.resumed', () => resumeLicense(admin, id))
  await expectAudited('license.ended', () => endLicense(admin, id))
  await expectAudited('license.granted', () => grantLicense(admin, { customer_id: lab.id, plan: 'standard' }))
})

test('staff can search the audit log and the outbox', async () => {
  const { admin, viewer, licensedLab } = await newMarket()
  const [lab] = [await licensedLab(), await licensedLab()]
  await suspendLicense(admin, lab.license.id, { reason: 'Paid 50% only.' })

  expect(
    (await listAuditEntries(viewer, { action: 'license', customer_id: lab.id, from: '2030-01-31', to: '2030-01-31' }))
      .data,
  ).toMatchObject([
    { action: 'license.suspended', actor_name: admin.caller.email, details: { reason: 'Paid 50% only.' } },
    { action: 'license.granted' },
  ])
  expect((await listAuditEntries(viewer, { search: lab.key.prefix })).data).toMatchObject([{ action: 'key.created' }])
  expect((await listAuditEntries(viewer, { to: '2030-01-30' })).total).toBe(0)
  expect((await listOutbox(viewer, { search: '50%', status: 'waiting' })).total).toBe(2)
  expect((await listOutbox(viewer, { status: 'sent' })).total).toBe(0)
})
