import { expect, test } from 'vitest'
import { createCustomer, getCustomer, listCustomers, updateCustomer } from '@/lib/licensing/customers'
import { createKey, revokeKey, rotateKey } from '@/lib/licensing/key-changes'
import { warnOfExpiringKeys } from '@/lib/licensing/key-expiry'
import { getKey, listKeys } from '@/lib/licensing/keys'
import { grantLicense, putOverrides } from '@/lib/licensing/license-grants'
import { requestLicense } from '@/lib/licensing/license-requests'
import * as status from '@/lib/licensing/license-status'
import { getLicense, listLicenses } from '@/lib/licensing/licenses'
import { checkOrigin } from '@/lib/licensing/origin-check'
import { putPlan } from '@/lib/licensing/plan-editing'
import { getPlan, listPlans, listPlanVersions } from '@/lib/licensing/plans'
import { getSite, listSites, putSite } from '@/lib/licensing/sites'
import { listAuditEntries } from '@/lib/platform/audit-log'
import type { Context } from '@/lib/platform/context'
import { listOutbox } from '@/lib/platform/outbox-list'
import { ASK, newMarket, PLAN, REFUSED, SITE } from '@/test/market'
import { trafficByPath } from './path-traffic'
import { exportRequests } from './request-export'
import { listRequests, recentRefusals } from './requests'
import { TRAFFIC_GROUPINGS, trafficBy, trafficByDay } from './traffic'
import { getUsage, usageByLicense } from './usage'

type Report = (context: Context, query?: object) => Promise<unknown>
type Ids = Record<'customer' | 'license' | 'key', string>

const REPORTS: Report[] = [
  listKeys,
  listRequests,
  recentRefusals,
  trafficByDay,
  trafficByPath,
  async (context, query) => (await exportRequests(context, query)).text(),
  ...TRAFFIC_GROUPINGS.map(
    (grouping): Report =>
      (context, query) =>
        trafficBy(context, grouping, query),
  ),
]

const CALLS: ((context: Context, ids: Ids) => Promise<unknown>)[] = [
  (context, ids) => getCustomer(context, ids.customer),
  (context, ids) => updateCustomer(context, ids.customer, { name: 'Mine' }),
  (context, ids) => requestLicense(context, ids.customer, ASK),
  (context, ids) => listLicenses(context, { customer_id: ids.customer }),
  (context, ids) => getLicense(context, ids.license),
  (context, ids) => getUsage(context, ids.license),
  (context, ids) => status.withdrawLicense(context, ids.license),
  (context, ids) => status.endLicense(context, ids.license),
  (context, ids) => createKey(context, ids.license, { name: 'Mine' }),
  (context, ids) => getKey(context, ids.key),
  (context, ids) => rotateKey(context, ids.key),
  (context, ids) => revokeKey(context, ids.key),
  ...REPORTS.map((report) => (context: Context, ids: Ids) => report(context, { customer_id: ids.customer })),
  ...REPORTS.map((report) => (context: Context, ids: Ids) => report(context, { license_id: ids.license })),
]

test("to a lab, another's records look exactly like missing ones, and to a visitor all are closed", async () => {
  const { admin, anonymous, licensedLab, dump } = await newMarket()
  await putPlan(admin, 'standard', PLAN)
  const [ours, theirs] = [await licensedLab(), await licensedLab()]
  const ids = { customer: theirs.id, license: theirs.license.id, key: theirs.key.id }
  const missing = { customer: 'cus_0', license: 'lcn_0', key: 'key_0' }
  const before = await dump()

  for (const call of CALLS) {
    const refusal = await call(ours.owner, missing).catch((error: unknown) => error)
    expect(refusal, String(call)).toMatchObject({ code: 'not_found' })
    await expect(call(ours.owner, ids), String(call)).rejects.toEqual(refusal)
    await expect(call(anonymous, ids), String(call)).rejects.toMatchObject({ code: 'unauthenticated' })
  }
  expect(await dump()).toBe(before)
})

test("nothing that another lab or a stranger does shows in a lab's lists and reports", async () => {
  const { admin, anonymous, newLab, licensedLab, record } = await newMarket()
  const [ours, unlicensed] = [await licensedLab(), await newLab()]
  await record(ours, {}, REFUSED)
  const readAll = (context: Context) => Promise.all([listLicenses, ...REPORTS].map((report) => report(context)))
  const [before, beforeUnlicensed, beforeStaff] = await Promise.all([ours.member, unlicensed.owner, admin].map(readAll))

  const theirs = await licensedLab()
  await record(theirs, {}, REFUSED)
  await record(null, REFUSED)
  expect(await readAll(ours.member)).toEqual(before)
  expect(await readAll(unlicensed.owner)).toEqual(beforeUnlicensed)
  for (const [index, report] of (await readAll(admin)).entries()) expect(report).not.toEqual(beforeStaff?.[index])

  expect((await listRequests(ours.owner, { key_id: theirs.key.id })).total).toBe(0)
  expect([...(await usageByLicense(ours.owner, [ours.license.id, theirs.license.id])).keys()]).toEqual([
    ours.license.id,
  ])
  for (const report of [listLicenses, ...REPORTS])
    await expect(report(anonymous)).rejects.toMatchObject({ code: 'unauthenticated' })
})

test("a lab cannot do the publisher's part, even on its own license", async () => {
  const { licensedLab } = await newMarket()
  const { owner, id, license } = await licensedLab()
  const attempts = [
    status.approveLicense(owner, license.id),
    status.declineLicense(owner, license.id, { reason: 'No.' }),
    status.suspendLicense(owner, license.id),
    status.resumeLicense(owner, license.id),
    putOverrides(owner, license.id, { allowed_paths: ['*'] }),
    grantLicense(owner, { customer_id: id, plan: license.plan }),
    createCustomer(owner, { name: 'Lab', email: 'ops@lab.example' }),
    putPlan(owner, license.plan, PLAN),
    putSite(owner, 'harbour', SITE),
    checkOrigin(owner, { origin: 'sample' }),
    ...[getPlan, listPlanVersions, getSite].map((read) => read(owner, license.plan)),
    ...[listPlans, listSites, listCustomers, listAuditEntries, listOutbox, warnOfExpiringKeys].map((call) =>
      call(owner),
    ),
  ]
  expect(await Promise.allSettled(attempts)).toMatchObject(attempts.map(() => ({ reason: { code: 'forbidden' } })))
})
