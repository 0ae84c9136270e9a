import { expect, test } from 'vitest'
import { payForLicense } from '@/lib/billing/payments/paying'
import { newBillingMarket } from '@/test/billing'
import { ASK, PLAN } from '@/test/market'
import { requestLicense } from './license-requests'
import { approveLicense } from './license-status'
import { putPlan } from './plan-editing'
import { foreseeRequest, foreseeStart, type Start } from './request-outlook'

// Only its presence matters: nothing here gets as far as a call.
const STRIPE = { secretKey: 'sk_test_unused', webhookSecret: 'whsec_unused', apiUrl: 'http://127.0.0.1:9' }
const OFFERS = [
  {},
  { price: { base: '100' } },
  { price: { base: '100' }, trial_days: 14 },
  { price: { per_request: '0.01' } },
  { price: { per_request: '0.01', prepaid: true } },
]
const PLANS = OFFERS.flatMap((offer) => ['auto', 'manual'].map((approval) => ({ ...PLAN, ...offer, approval })))

test.each([
  { stripe: null, starts: ['invoice_after', 'invoice_first', 'nothing'] },
  { stripe: STRIPE, starts: ['card', 'checkout', 'nothing'] },
])('what a lab is told will follow its request does follow ($starts)', async ({ stripe, starts }) => {
  const market = await newBillingMarket({ config: { stripe } })
  const seen = new Set<Start>()
  for (const [place, plan] of PLANS.entries()) {
    const { slug } = await putPlan(market.system, `plan-${place}`, plan)
    const lab = await market.newLab()
    const { needsApproval, start } = await foreseeRequest(lab.member, lab.id, slug)
    seen.add(start)

    let license = await requestLicense(lab.member, lab.id, { ...ASK, plan: slug })
    expect(license.awaiting === 'approval', slug).toBe(needsApproval)
    if (license.awaiting) expect(await foreseeStart(market.viewer, license.id), slug).toBe(start)
    if (needsApproval) license = await approveLicense(market.admin, license.id)
    expect(license.status, slug).toBe(start === 'nothing' || start === 'invoice_after' ? 'active' : 'pending')

    if (stripe) continue
    if (license.awaiting) await payForLicense(lab.member, license.id)
    await market.work()
    expect(await market.invoicesOf({ ...lab, license }), slug).toHaveLength(start.startsWith('invoice') ? 1 : 0)
  }
  expect([...seen].toSorted()).toEqual(starts)
})

test('an unverified address waits for approval, and nobody learns the outlook of another lab or a private plan', async () => {
  const market = await newBillingMarket()
  await putPlan(market.system, 'standard', PLAN)
  await putPlan(market.system, 'bespoke', { ...PLAN, listing: 'private' })
  const [lab, other] = [await market.newLab({ isEmailVerified: false }), await market.licensedLab()]
  expect(await foreseeRequest(lab.owner, lab.id, 'standard')).toMatchObject({ needsApproval: true })

  await expect(foreseeRequest(lab.owner, lab.id, 'bespoke')).rejects.toMatchObject({ code: 'not_found' })
  await expect(foreseeRequest(lab.owner, other.id, 'standard')).rejects.toMatchObject({ code: 'not_found' })
  await expect(foreseeStart(lab.owner, other.license.id)).rejects.toMatchObject({ code: 'not_found' })
  await expect(foreseeStart(market.anonymous, other.license.id)).rejects.toMatchObject({ code: 'unauthenticated' })
})
