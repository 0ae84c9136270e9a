import fc from 'fast-check'
import { expect, test } from 'vitest'
import { grantLicense } from '@/lib/licensing/license-grants'
import { endLicense } from '@/lib/licensing/license-status'
import { changePlan } from '@/lib/licensing/plan-changes/requests'
import { putPlan } from '@/lib/licensing/plan-editing'
import { DAY_MS } from '@/lib/platform/clock'
import { isWayleaveError } from '@/lib/platform/errors'
import { fromDecimal, sumOf } from '@/lib/pricing/money'
import { totalOf } from '@/lib/pricing/month'
import { newBillingMarket } from '@/test/billing'
import { PLAN } from '@/test/market'
import { adjustBalance } from '../adjustments'
import { createCreditNote } from '../invoices/credit-notes'
import { voidInvoice } from '../invoices/voiding'
import { topUpCredit } from '../payments/paying'
import { recordTransfer } from '../payments/payments'
import { refundPayment } from '../payments/refunds'
import { reverseTransfer } from '../payments/reversal'
import { updateBillingSettings } from '../settings'
import { updateProgramme } from './editing'
import { getStanding } from './standing'

// SIMULATED_LIVES=200 searches further.
const LIVES = Number(process.env.SIMULATED_LIVES ?? 1)
const STEPS = LIVES > 1 ? 30 : 18
/** Every life begins with rewards spent on a yearly fee. */
const OPENING = ['grantYearly', 'pay', 'end', 'grantYearly']
const HIGHEST_REWARD_PERCENT = 60n
const CENT = 10_000n

const reason = 'Sample.'
const PRICES = [
  { base: '99.99' },
  { base: '1000', interval: 'year' },
  { base: '333.33', per_request: '1', prepaid: true },
]
const tiers = [
  { name: 'Low', minimum_paid: { USD: '0' }, discount_percent: '3.3', reward_percent: '33.3' },
  { name: 'High', minimum_paid: { USD: '900' }, discount_percent: '12.5', reward_percent: `${HIGHEST_REWARD_PERCENT}` },
]

test.each(Array.from({ length: LIVES }, (_, place) => place + 1))(
  'no sequence of payments and corrections makes money or rewards appear (life %i)',
  async (seed) => {
    const { admin, clock, work, newLab } = await newBillingMarket()
    const { db } = admin
    const draws = fc.sample(fc.noBias(fc.nat()), { seed, numRuns: STEPS * 10 })
    const oneOf = <Item>(items: readonly Item[]) => items[draws.pop()! % items.length]!
    const idOf = (rows: { id: string }[]) => oneOf(rows)?.id ?? 'none'

    await updateBillingSettings(admin, { default_tax_rate: '19' })
    await updateProgramme(admin, { enabled: true, tiers, pending_days: 0, expiry_months: 1 })
    for (const [place, price] of PRICES.entries()) await putPlan(admin, `plan-${place}`, { ...PLAN, price })
    const lab = await newLab()
    const plan = () => `plan-${oneOf([0, 2])}`
    const license = async () => idOf(await db.license.findMany({ where: { status: 'active' }, orderBy: { id: 'asc' } }))
    const invoice = async (status?: 'open') =>
      idOf(await db.invoice.findMany({ where: { status }, orderBy: { id: 'asc' } }))
    const payment = async () => idOf(await db.payment.findMany({ orderBy: { id: 'asc' } }))
    const some = () => oneOf([{}, {}, { amount: '17.77' }])
    let giftMicros = 0n

    const pay = async () => recordTransfer(admin, await invoice('open'), oneOf([{}, some(), { amount: '1500' }]))
    const change = async () =>
      changePlan(admin, await license(), { plan: `plan-${oneOf([0, 0, 1, 2])}`, at_once: true })
    const acts: Record<string, () => unknown> = {
      pay,
      payMore: pay,
      payStillMore: pay,
      grant: () => grantLicense(admin, { customer_id: lab.id, plan: plan() }),
      grantYearly: () => grantLicense(admin, { customer_id: lab.id, plan: 'plan-1' }),
      wait: () => clock.advance(oneOf([11, 32]) * DAY_MS),
      change,
      changeAgain: change,
      end: async () => endLicense(admin, await license()),
      topUp: async () => topUpCredit(lab.owner, await license(), { amount: '200' }),
      credit: async () => createCreditNote(admin, await invoice(), { ...some(), reason }),
      refund: async () =>
        refundPayment(admin, await payment(), { ...some(), reason, from_balance: oneOf([true, false]) }),
      reverse: async () => reverseTransfer(admin, await payment(), { reason }),
      void: async () => voidInvoice(admin, await invoice('open'), { reason, reissue: oneOf([true, false]) }),
      async give() {
        await adjustBalance(admin, lab.id, { amount: '150', currency: 'USD', description: 'Sample' })
        giftMicros += 150_000_000n
      },
    }

    async function checkBooks(story: string) {
      const invoices = await db.invoice.findMany({ where: { status: { not: 'void' } } })
      const [notes, lots] = [await db.creditNote.findMany(), await db.rewardLot.findMany()]
      const receivedMicros =
        totalOf(await db.payment.findMany({ where: { reversedAt: null } })) - totalOf(await db.refund.findMany())
      const spentMicros = totalOf(await db.rewardUse.findMany())
      const ofLots = (sum: 'earnedMicros' | 'leftMicros' | 'expiredMicros') => sumOf(lots.map((lot) => lot[sum]))

      const billedMicros = sumOf(invoices.map((one) => one.totalMicros)) - sumOf(notes.map((one) => one.totalMicros))
      const owedMicros = sumOf(invoices.map((one) => one.dueMicros)) - totalOf(await db.balanceEntry.findMany())
      expect(receivedMicros + giftMicros + spentMicros + owedMicros, story).toBe(billedMicros)
      expect(ofLots('leftMicros') + ofLots('expiredMicros') + spentMicros, story).toBe(ofLots('earnedMicros'))
      expect(totalOf(await db.rewardEntry.findMany()), story).toBe(ofLots('leftMicros'))
      expect(lots.some((lot) => lot.leftMicros < 0n) && lots.some((lot) => lot.leftMicros > 0n), story).toBe(false)

      // Rewards that paid more than a license cost would have become money. With both an invoice below zero and a
      // credit note, a fee can be given back twice whatever paid it.
      for (const id of new Set(invoices.map(({ licenseId }) => licenseId))) {
        const own = invoices.filter(({ licenseId }) => licenseId === id)
        const ownNotes = notes.filter(({ invoiceId }) => own.some((one) => one.id === invoiceId))
        if (ownNotes.length > 0 && own.some((one) => one.totalMicros < 0n)) continue
        const inMoneyMicros =
          sumOf(own.map((one) => one.totalMicros - one.rewardsMicros)) -
          sumOf(ownNotes.map((one) => one.totalMicros - one.toRewardsMicros))
        expect(inMoneyMicros, story).toBeGreaterThanOrEqual(0n)
      }

      // Each invoice is rounded by itself.
      const mostMicros = (receivedMicros * 100n) / 119n + BigInt(invoices.length) * 2n * CENT
      expect(fromDecimal((await getStanding(admin, lab.id)).volume.USD ?? '0'), story).toBeLessThanOrEqual(mostMicros)
      expect((ofLots('earnedMicros') * 100n) / HIGHEST_REWARD_PERCENT, story).toBeLessThanOrEqual(mostMicros)
    }

    const story: string[] = []
    for (let step = 0; step < STEPS; step++) {
      const name = OPENING[step] ?? oneOf(Object.keys(acts))
      clock.advance(1)
      try {
        await acts[name]!()
      } catch (error) {
        if (isWayleaveError(error)) continue
        throw error
      }
      story.push(name)
      await work()
      await checkBooks(story.join())
    }
    expect(await db.rewardEntry.count({ where: { kind: 'earned' } })).toBeGreaterThan(0)
  },
)
