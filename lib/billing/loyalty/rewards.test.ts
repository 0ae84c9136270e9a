import { Readable } from 'node:stream'
import { text } from 'node:stream/consumers'
import { expect, test } from 'vitest'
import { creditNoteContent } from '@/lib/documents/credit-note'
import { invoiceContent } from '@/lib/documents/invoice'
import { grantLicense, putOverrides } from '@/lib/licensing/license-grants'
import { endLicense } from '@/lib/licensing/license-status'
import { changePlan } from '@/lib/licensing/plan-changes/requests'
import { putPlan } from '@/lib/licensing/plan-editing'
import { DAY_MS } from '@/lib/platform/clock'
import { eraseRecords } from '@/lib/privacy/erasure/records'
import { recordFiles } from '@/lib/privacy/export/account-files'
import { newBillingMarket } from '@/test/billing'
import { joinProgramme } from '@/test/loyalty'
import { PLAN } from '@/test/market'
import { createCreditNote } from '../invoices/credit-notes'
import { getInvoice } from '../invoices/invoices'
import { voidInvoice } from '../invoices/voiding'
import { recordTransfer } from '../payments/payments'
import { refundPayment } from '../payments/refunds'
import { reverseTransfer } from '../payments/reversal'
import { getBillingProfile } from '../profile'
import { getLoyaltySummary, listRewardEntries } from './reports'
import { getStanding } from './standing'

const reason = 'Sample.'
/** Any payment earns a tenth, and no discount blurs the figures. */
const TENTH = { tiers: [{ name: 'Member', minimum_paid: { USD: '0' }, reward_percent: '10' }] }

/** A lab that has earned 100.00, on a license that has since ended. */
async function newEarner(changes: object = {}) {
  const market = await newBillingMarket()
  const { admin } = market
  const lab = await market.newLab()
  const { license, payment, invoice } = await joinProgramme(market, lab, { ...TENTH, ...changes })
  await endLicense(admin, license.id)
  let serial = 0
  return {
    ...market,
    lab,
    payment,
    invoice,
    rewards: async () => (await getStanding(admin, lab.id)).rewards[0]!,
    balances: async () => (await getBillingProfile(admin, lab.id)).balances,
    history: async () => (await listRewardEntries(lab.member, lab.id)).data.map((one) => `${one.kind} ${one.amount}`),
    /** The first invoice of one more license. */
    async bill(price: object) {
      const { slug } = await putPlan(admin, `plan-${++serial}`, { ...PLAN, price })
      const license = await grantLicense(admin, { customer_id: lab.id, plan: slug })
      await market.work()
      return market.latestInvoice({ id: lab.id, license })
    },
  }
}

function sumsOf({ sections: [items] }: Awaited<ReturnType<typeof invoiceContent>>) {
  return items?.kind === 'items' ? items.sums.slice(3).map(({ label, amount }) => `${label} ${amount}`) : []
}

test('rewards wait, then pay the next invoice in their currency, soonest to expire first, and the rest expires', async () => {
  const { admin, lab, bill, rewards, history, advance, workAt, mails } = await newEarner({
    pending_days: 10,
    expiry_months: 2,
  })
  expect((await mails(lab.email)).map(({ body }) => body).join()).toContain('earned you $100.00 in rewards')
  advance(5 * DAY_MS)
  const early = await bill({ base: '500', interval: 'year' })
  expect(early.rewards).toBe('0.00')
  await recordTransfer(admin, early.id)
  advance(5 * DAY_MS)
  expect(await rewards()).toMatchObject({ pending: '50.00', available: '100.00', expiring: '0.00' })

  advance(5 * DAY_MS)
  expect((await bill({ base: '30', interval: 'year', currency: 'EUR' })).rewards).toBe('0.00')
  const covered = await bill({ base: '30', interval: 'year' })
  expect(covered).toMatchObject({ rewards: '-30.00', balance: '0.00', status: 'paid', rewards_earned: '0.00' })
  expect(sumsOf(await invoiceContent(admin, covered.id))).toEqual(['Paid with rewards -$30.00', 'Amount due $0.00'])
  expect((await mails(lab.email)).at(-1)?.body).toContain(
    'Your rewards have paid $30.00 of it. There is nothing to pay.',
  )

  await workAt('2030-03-11T12:00:00Z')
  await workAt('2030-03-12T12:00:00Z')
  expect(await rewards()).toMatchObject({ available: '120.00', expiring: '70.00' })
  const warnings = (await mails(lab.email)).filter(({ subject }) => subject === 'Your rewards expire soon')
  expect(warnings.map(({ body }) => body)).toEqual([expect.stringContaining('$70.00 on 2030-04-10 at 12:00 UTC')])
  await workAt('2030-04-10T12:00:00Z')
  expect(await history()).toEqual(['expired -70.00', 'spent -30.00', 'earned 50.00', 'earned 100.00'])
  expect((await getLoyaltySummary(admin)).rewards).toMatchObject([{ owed: '50.00', spent: '30.00', expired: '70.00' }])

  const exported: Record<string, string> = {}
  for await (const { name, content } of recordFiles(lab.owner, lab.id))
    exported[name] = await text(Readable.from(content))
  expect(JSON.parse(exported['rewards.json']!)).toHaveLength(4)
  expect(JSON.parse(exported['profile.json']!).loyalty.tier.name).toBe('Member')

  await eraseRecords(admin.db, lab.id)
  await admin.db.customer.update({ where: { id: lab.id }, data: { erasedAt: new Date() } })
  await workAt('2030-04-10T12:00:01Z')
  expect(await getStanding(admin, lab.id)).toMatchObject({ tier: null, rewards: [{ available: '0.00' }] })
})

test('rewards that paid an invoice come back as rewards, never as money', async () => {
  const { admin, lab, bill, rewards, balances, work } = await newEarner({ pending_days: 0 })
  const voided = await bill({ base: '400' })
  const { replaced_by } = await voidInvoice(admin, voided.id, { reason, reissue: true })
  expect(await getInvoice(admin, replaced_by!.id)).toMatchObject({ rewards: '-100.00', due: '300.00' })
  await voidInvoice(admin, replaced_by!.id, { reason })
  expect((await rewards()).available).toBe('100.00')

  const refunded = await bill({ base: '400' })
  const payment = await recordTransfer(admin, refunded.id)
  await refundPayment(admin, payment.id, { amount: '100', reason })
  expect((await rewards()).available).toBe('20.00')
  await expect(refundPayment(admin, payment.id, { amount: '201', reason })).rejects.toThrow('At most $200.00')
  await refundPayment(admin, payment.id, { reason })
  const [, last] = (await getInvoice(admin, refunded.id)).credit_notes
  expect(last).toMatchObject({ total: '300.00', refunded: '200.00', to_rewards: '100.00', off_due: '0.00' })
  expect(sumsOf(await creditNoteContent(admin, last!.id))).toEqual([
    'Returned to your rewards $100.00',
    'Paid back $200.00',
  ])

  // A yearly fee, of which an upgrade gives back all, less the new fee of 20.00.
  const yearly = await bill({ base: '150', interval: 'year' })
  const paid = await recordTransfer(admin, yearly.id)
  await putPlan(admin, 'monthly', { ...PLAN, price: { base: '20' } })
  // With a debt on it, the credit would be open, and a reissue would give the rewards back again as money.
  const debt = { customerId: lab.id, currency: 'USD', amountMicros: -70_000_000n, description: reason }
  await admin.db.balanceEntry.create({ data: { id: 'bal_debt', createdAt: new Date(), ...debt } })
  await changePlan(admin, yearly.license_id, { plan: 'monthly' })
  await work()
  await admin.db.balanceEntry.delete({ where: { id: 'bal_debt' } })
  const credit = await admin.db.invoice.findFirstOrThrow({ where: { kind: 'change' } })
  expect(await getInvoice(admin, credit.id)).toMatchObject({
    total: '-130.00',
    rewards: '80.00',
    balance: '50.00',
    status: 'paid',
  })
  const note = await createCreditNote(admin, yearly.id, { reason })
  expect(note).toMatchObject({ to_balance: '0.00', to_rewards: '20.00' })
  await refundPayment(admin, paid.id, { from_balance: true, reason })
  await work()
  expect([(await rewards()).available, await balances()]).toEqual(['100.00', []])
})

test('a fee that is given back undoes the invoice that charged it, through later invoices and reissues', async () => {
  const { admin, lab, bill, rewards, balances, crawl, closeMonth, latestInvoice, work } = await newEarner()
  const price = { base: '120', interval: 'year', per_request: '50' }
  const yearly = await bill(price)
  const holder = { id: lab.id, license: { id: yearly.license_id } }
  const reprice = async (base: string) => {
    await putOverrides(admin, yearly.license_id, { price: { ...price, base } })
    await work()
    return latestInvoice(holder)
  }
  expect(await reprice('105')).toMatchObject({ total: '-15.00', rewards: '0.00' })

  // Of its 120.00, 15.00 has been given back, so more rewards on the reissue would push that into the balance.
  await recordTransfer(admin, (await bill({ base: '300', interval: 'year' })).id)
  await voidInvoice(admin, yearly.id, { reason, reissue: true })
  expect(await latestInvoice(holder)).toMatchObject({ rewards: '-100.00', balance: '-15.00', due: '5.00' })

  await crawl(holder, 4)
  await closeMonth(holder)
  const usage = await latestInvoice(holder)
  // 337 days of 105.00 a year, of which money was to pay 5.00.
  expect(await reprice('0')).toMatchObject({ total: '-96.95', rewards: '91.95' })
  await voidInvoice(admin, usage.id, { reason })
  expect([(await rewards()).available, await balances()]).toEqual(['121.95', []])
})

test('rewards that were spent are taken back from later ones, and those that expired are not taken twice', async () => {
  const { admin, payment, invoice, bill, rewards, balances, history, workAt } = await newEarner({ expiry_months: 1 })
  await bill({ base: '60', interval: 'year' })
  await workAt('2030-03-01T00:00:00Z')
  await reverseTransfer(admin, payment.id, { reason })
  expect(await rewards()).toMatchObject({ available: '0.00', shortfall: '60.00' })
  expect(await balances()).toEqual([])

  const next = await bill({ base: '800', interval: 'year' })
  expect(next.due).toBe('800.00')
  await recordTransfer(admin, next.id)
  expect(await rewards()).toMatchObject({ available: '20.00', shortfall: '0.00' })
  await recordTransfer(admin, invoice.id)
  await createCreditNote(admin, invoice.id, { amount: '250', reason })
  expect(await history()).toEqual([
    'taken_back -25.00',
    'earned 100.00',
    'earned 80.00',
    'taken_back -60.00',
    'expired -40.00',
    'spent -60.00',
    'earned 100.00',
  ])
})
