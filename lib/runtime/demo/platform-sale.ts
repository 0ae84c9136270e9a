import { confirmPurchase } from '@/lib/billing/purchases/confirming'
import { openPlatformPurchase } from '@/lib/billing/purchases/platform/drafting'
import { loadPurchase } from '@/lib/billing/purchases/records'
import { claimPurchase } from '@/lib/billing/purchases/riding'
import { requirePlan } from '@/lib/licensing/plans'
import type { Context } from '@/lib/platform/context'
import { AUGUST } from '@/lib/protocols/ucp/wire/versions'
import type { SampleLab } from './labs'

/** It has no webhook, so nothing is ever sent there. */
const PLATFORM = { profileUrl: 'https://sample-platform.example/.well-known/ucp', isProven: true }

/** A UCP platform opens a checkout for a guest, and the lab's member takes it up. Gives the license's id. */
export async function askThroughPlatform(member: Context, customerId: string, lab: SampleLab): Promise<string> {
  const { code = '' } = lab
  const context: Context = { ...member, caller: { kind: 'anonymous', address: null } }
  const plan = await requirePlan(context.db, lab.plan)
  const { id, revision } = await openPlatformPurchase(
    { context, agent: null, platform: PLATFORM },
    { version: AUGUST, webhookUrl: null },
    { plan, codes: code ? [code] : [], isLiveOnly: false, buyer: {}, guest: '', notes: {} },
  )
  await claimPurchase(member, id, customerId)
  const accepted = { plan_version: 1, revision, code, intended_use: lab.intendedUse, accept_terms: true }
  await confirmPurchase(member, { id }, accepted)
  return (await loadPurchase(context.db, id)).licenseId ?? ''
}
