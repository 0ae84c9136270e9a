import { expect } from 'vitest'
import { getUsage } from '@/lib/ledger/usage'
import { createCustomer } from '@/lib/licensing/customers'
import { createKey } from '@/lib/licensing/key-changes'
import { grantLicense } from '@/lib/licensing/license-grants'
import { putPlan } from '@/lib/licensing/plan-editing'
import { putSite } from '@/lib/licensing/sites'
import type { Context } from '@/lib/platform/context'
import { SITE_HOST } from './client'

export type Lab = Awaited<ReturnType<typeof licenseLab>>

let plansMade = 0

export function putQuay(admin: Context, origin: string, fields: object = {}) {
  return putSite(admin, 'quay', { name: 'The Quay', hosts: [SITE_HOST], origin, mode: 'enforce', ...fields })
}

/** A new private plan for /blog/, a customer licensed on it, and one key. */
export async function licenseLab(admin: Context, planFields: object = {}, keyFields: object = {}) {
  plansMade += 1
  const plan = `plan-${plansMade}`
  const wideOpen = { requests: 1_000_000, seconds: 1 }
  await putPlan(admin, plan, {
    name: plan,
    listing: 'private',
    allowed_paths: ['/blog/'],
    rate_limit: wideOpen,
    ...planFields,
  })
  const customer = await createCustomer(admin, { name: `Lab ${plansMade}`, email: `lab${plansMade}@lab.example` })
  const { id } = await grantLicense(admin, { customer_id: customer.id, plan })
  const key = await createKey(admin, id, { name: 'crawler', ...keyFields })
  const events = () => admin.db.event.findMany({ where: { licenseId: id }, orderBy: [{ at: 'asc' }, { id: 'asc' }] })
  const usage = () => getUsage(admin, id).then(({ requests, bytes }) => ({ requests, bytes }))

  return {
    id,
    plan,
    key,
    auth: { 'x-api-key': key.secret },
    events,
    usage,
    /** Waits until the ledger has `count` of its events, billable or not; then gives what is billed. */
    async billedAfter(count: number) {
      await expect.poll(async () => (await events()).length).toBe(count)
      return usage()
    },
  }
}
