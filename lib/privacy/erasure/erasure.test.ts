import { expect, test } from 'vitest'
import { adjustBalance } from '@/lib/billing/adjustments'
import { manageCards } from '@/lib/billing/payments/paying'
import { recordTransfer } from '@/lib/billing/payments/payments'
import { refundPayment } from '@/lib/billing/payments/refunds'
import { getBillingProfile, updateBillingProfile } from '@/lib/billing/profile'
import { answerAudit, closeAudit, openAudit } from '@/lib/contracts/audit-steps'
import { documentResponse } from '@/lib/documents/documents'
import { getRequestReceipt } from '@/lib/evidence/receipts/receipts'
import { sealInvoices } from '@/lib/evidence/sealing'
import { renameAccount } from '@/lib/identity/account'
import { callerOf } from '@/lib/identity/identity-change'
import { acceptInvitationAsNewcomer } from '@/lib/identity/invitation-acceptance'
import { inviteMember } from '@/lib/identity/invitations'
import { createLabToken } from '@/lib/identity/lab-tokens'
import { removeMember } from '@/lib/identity/members'
import { signUp } from '@/lib/identity/sign-up'
import { createClient } from '@/lib/licensing/clients/changes'
import { updateCustomer } from '@/lib/licensing/customers'
import { createKey } from '@/lib/licensing/key-changes'
import { grantLicense } from '@/lib/licensing/license-grants'
import { requestLicense } from '@/lib/licensing/license-requests'
import { approveLicense, endLicense } from '@/lib/licensing/license-status'
import { putPlan } from '@/lib/licensing/plan-editing'
import { createBinding } from '@/lib/licensing/signing-keys/changes'
import { DAY_MS, MINUTE_MS } from '@/lib/platform/clock'
import type { Context } from '@/lib/platform/context'
import type { Mail } from '@/lib/platform/mailer'
import { hashSecret } from '@/lib/platform/secrets'
import { linkAgent } from '@/test/agents'
import { newBillingMarket } from '@/test/billing'
import { reportUse } from '@/test/comp'
import { ASK, PLAN, REFUSED } from '@/test/market'
import { outcomesOf, PASSWORD, tokenIn } from '@/test/people'
import { newStripeMarket } from '@/test/stripe-market'
import { watchKeys } from '../misuse/watch'
import { CLAIM_MS, runPrivacyRequests } from '../passes'
import { BATCH_ROWS } from '../walk'
import { approveErasure } from './approval'
import { askForErasure, countWaitingErasures, declineErasure, getErasureRequest, withdrawErasure } from './requests'

const YES = { confirm: true }
type Market = Awaited<ReturnType<typeof newBillingMarket>>

async function blockersOf(context: Context, requestId: string) {
  return (await getErasureRequest(context, requestId)).blockers.map(({ kind }) => kind)
}

async function endAndBill({ system, advance, work }: Market, licenseId: string, reason = '') {
  advance(MINUTE_MS)
  await endLicense(system, licenseId, { reason })
  for (const _pass of [1, 2]) {
    advance(2 * MINUTE_MS)
    await work()
  }
  await sealInvoices(system)
}

/** A lab that has left a trace wherever it can. All that is personal about it has `quill` in it, or is in 203.0.113/24. */
async function busyLab(market: Market) {
  const { system, admin, record, work, latestInvoice } = market
  const visitor: Context = { ...system, caller: { kind: 'anonymous', address: '203.0.113.1' } }
  const as = async (id: string): Promise<Context> => ({
    ...system,
    caller: callerOf(
      await system.db.user.findUniqueOrThrow({ where: { id }, include: { memberships: true } }),
      '203.0.113.2',
    ),
  })
  const { userId } = await signUp(visitor, {
    name: 'Quill One',
    email: 'one@quill.example',
    password: PASSWORD,
    lab_name: 'Quill (Old)',
  })
  const owner = await as(userId)
  const { customerId: id } = await system.db.membership.findFirstOrThrow({ where: { userId } })
  await renameAccount(owner, { name: 'Quill Renamed' })
  await inviteMember(owner, id, { email: 'never@quill.example' })
  const { url } = await inviteMember(owner, id, { email: 'two@quill.example' })
  const former = await acceptInvitationAsNewcomer(visitor, tokenIn(url), { name: 'Quill Two', password: PASSWORD })
  await createLabToken(owner, id, { name: 'Quill token' })
  await system.db.twoStep.create({ data: { userId, key: 'quill', lastStep: 0, recoveryHashes: [] } })
  await system.db.pendingSignIn.create({ data: { userId, secretHash: 'quill', method: 'link', expiresAt: new Date() } })

  await putPlan(system, 'standard', { ...PLAN, approval: 'manual', price: { per_request: '1' } })
  const license = await requestLicense(await as(former.userId), id, { ...ASK, intended_use: 'For Quill.' })
  await removeMember(owner, id, former.userId)
  await updateCustomer(owner, id, { name: 'Quill Labs', email: 'contact@quill.example' })
  await updateBillingProfile(owner, id, { legal_name: 'Quill Ltd', address: '1 Quill Street', tax_id: 'QUILL1' })
  await approveLicense(admin, license.id)
  const key = await createKey(owner, license.id, { name: 'Quill laptop', address_ranges: ['203.0.113.0/24'] })
  await createClient(owner, license.id, { name: 'Quill client' })
  await createBinding(owner, license.id, { name: 'Quill agent', directory: 'https://quill.example' })
  const agent = await linkAgent(system, { customerId: id, userId })
  const lab = { id, owner, license, key } as NonNullable<Parameters<typeof record>[0]>
  const client = { address: '203.0.113.3', user_agent: 'QuillBot' }
  await record(
    lab,
    { ...client, price_micros: '1000000', url_origin: 'https://a.example', url_tail: '?page=2' },
    { ...client, ...REFUSED, key_id: agent.id },
    { ...client, ...REFUSED, url_origin: 'https://a.example', url_tail: '?by=quill' },
  )

  for (const networks of [1, 1, 1, 20]) {
    market.advance(DAY_MS)
    await record(lab, ...Array.from({ length: networks }, (_, net) => ({ ...REFUSED, address: `198.18.${net}.1` })))
  }
  await watchKeys(system)
  expect(await system.db.keyFlag.count()).toBe(1)
  market.advance(1)

  await reportUse(system, license.id, { shown_in: 'Quill Chat' })
  const audit = await openAudit(admin, license.id, { note: 'Dear Quill' })
  const statements = audit.terms.map(({ key: term }) => ({ term, answer: 'complied', comment: 'Ask Quill.' }))
  await answerAudit(owner, audit.id, { statements, text: 'Yours, Quill' })
  await closeAudit(admin, audit.id, { finding: 'compliant' })
  await work()
  await endAndBill(market, license.id, 'Quill asked.')
  await recordTransfer(admin, (await latestInvoice(lab)).id, { amount: '1' })
  return lab
}

test("nothing of a lab's people is left outside its invoices, and another lab is untouched", async () => {
  const market = await newBillingMarket()
  const { system, admin, dump, invoicesOf } = market
  const other = await market.billedLab()
  await market.record(other, { price_micros: '0' })
  await createLabToken(other.owner, other.id, { name: 'Reports' })
  await reportUse(system, other.license.id)
  const lab = await busyLab(market)
  await declineErasure(admin, (await askForErasure(lab.owner, lab.id, YES)).id, { reason: 'Later, Quill.' })
  const { id } = await askForErasure(lab.owner, lab.id, { ...YES, note: 'Regards, Quill' })
  const books = async () =>
    (await invoicesOf(lab)).map(({ total, buyer, lines, payments }) => [total, buyer, lines, payments.length])
  const marks = [other.id, other.license.id, other.email, other.owner.caller.email, other.member.caller.email]
  const ofOther = async () => (await dump()).split('\n(').filter((row) => marks.some((mark) => row.includes(mark)))
  const billed = await system.db.event.findFirstOrThrow({ where: { licenseId: lab.license.id, billable: true } })
  const receipt = await getRequestReceipt(admin, billed.id)
  const before = { books: await books(), ofOther: await ofOther() }

  await approveErasure(admin, id, YES)
  await runPrivacyRequests(system)
  expect(await getErasureRequest(admin, id)).toMatchObject({ status: 'done', fault: null })

  const { rows: tables } = await system.pool.query(`SELECT tablename FROM pg_tables WHERE schemaname = 'public'`)
  const holding: string[] = []
  for (const { tablename } of tables) {
    const { rowCount } = await system.pool.query(
      `SELECT FROM "${tablename}" t WHERE t::text ~* 'quill|203\\.0\\.113\\.'`,
    )
    if (rowCount) holding.push(tablename)
  }
  await expect(reportUse(system, lab.license.id)).rejects.toMatchObject({ code: 'license_inactive' })
  expect(holding.toSorted()).toEqual(['invoice_seals', 'invoices'])
  expect(await dump()).not.toContain(hashSecret(lab.key.secret))
  expect([await system.db.agentLink.count(), await system.db.agentDay.count()]).toEqual([0, 0])
  expect({ books: await books(), ofOther: await ofOther() }).toEqual(before)
  expect(await getRequestReceipt(admin, billed.id)).toEqual(receipt)
  const agreement = await documentResponse(admin, { kind: 'agreements', id: lab.license.id }, 'html')
  expect(await agreement.text()).toContain('Erased customer')
})

test('people who belong elsewhere keep their accounts, and the rest get one last mail that is not stored', async () => {
  const sent: Mail[] = []
  const { system, admin, newLab, mails } = await newBillingMarket({
    mailer: { send: async (mail) => void sent.push(mail) },
  })
  const [lab, other] = [await newLab(), await newLab()]
  const seat = { customerId: lab.id, role: 'owner', createdAt: new Date() } as const
  await system.db.membership.createMany({
    data: [admin, other.owner].map(({ caller }) => ({ ...seat, userId: caller.id })),
  })
  await askForErasure(other.owner, other.id, YES)
  await approveErasure(admin, (await askForErasure(lab.owner, lab.id, YES)).id, YES)
  await runPrivacyRequests(system)

  const left = await system.db.user.findMany({
    where: { id: { in: [admin, other.owner, lab.owner, lab.member].map(({ caller }) => caller.id) } },
    include: { memberships: true },
    orderBy: { email: 'asc' },
  })
  expect(left).toMatchObject([
    { id: admin.caller.id, memberships: [] },
    { id: other.owner.caller.id, memberships: [{ customerId: other.id }] },
  ])
  expect((await mails(other.owner.caller.email)).map(({ body }) => body.includes(other.name))).toEqual([true])
  expect(sent.map(({ to }) => to)).toEqual(expect.arrayContaining([lab.email, lab.owner.caller.email]))
  expect(await mails(lab.email)).toEqual([])
})

test('each thing that is still open is named, and stops the erasure until it is settled', async () => {
  const market = await newBillingMarket()
  const { system, admin, billedLab, crawl, advance, work, latestInvoice } = market
  const lab = await billedLab({ price: { per_request: '1' } })
  await crawl(lab, 2)
  const audit = await openAudit(admin, lab.license.id, {})
  const { id } = await askForErasure(lab.owner, lab.id, YES)
  expect(await blockersOf(lab.member, id)).toEqual(['live_license', 'open_audit'])
  await expect(approveErasure(admin, id, YES)).rejects.toThrow('The Standard license is active. It must end first.')

  await closeAudit(admin, audit.id, { finding: 'withdrawn' })
  advance(MINUTE_MS)
  await endLicense(admin, lab.license.id, {})
  expect(await blockersOf(admin, id)).toEqual(['uninvoiced_usage'])
  advance(2 * MINUTE_MS)
  await work()
  await recordTransfer(admin, (await latestInvoice(lab)).id, { amount: '1' })
  advance(2 * MINUTE_MS)
  await work()
  expect(await blockersOf(admin, id)).toEqual(['uninvoiced_usage', 'unpaid_invoice'])
  await sealInvoices(system)
  await recordTransfer(admin, (await latestInvoice(lab)).id, { amount: '4' })
  await expect(approveErasure(admin, id, YES)).rejects.toThrow('The publisher owes a balance of $3.00.')
  await adjustBalance(admin, lab.id, { currency: 'USD', amount: '-3', description: 'Given up.' })
  expect((await approveErasure(admin, id, YES)).status).toBe('erasing')
})

test('a payment under way stops it, and afterwards the card is forgotten and staff see what is left at Stripe', async () => {
  const market = await newStripeMarket()
  const { system, admin, payingLab, hear, work } = market
  const lab = await payingLab()
  const { externalId } = await system.db.providerAccount.findFirstOrThrow()
  await market.crawl(lab, 500)
  await endAndBill(market, lab.license.id)
  await hear()
  await work()
  const { id } = await askForErasure(lab.owner, lab.id, YES)
  const payment = await system.db.payment.findFirstOrThrow()
  const disputed = { externalId: 'dp_1', amountMicros: 1n, reason: 'general', createdAt: new Date() }
  await system.db.dispute.create({ data: { id: 'dsp_1', paymentId: payment.id, status: 'open', ...disputed } })
  expect(await blockersOf(admin, id)).toContain('open_payment')
  await system.db.dispute.updateMany({ data: { status: 'won' } })
  for (const { currency, amount } of (await getBillingProfile(admin, lab.id)).balances) {
    await adjustBalance(admin, lab.id, { currency, amount: `-${amount}`, description: 'Given up.' })
  }

  await approveErasure(admin, id, YES)
  await runPrivacyRequests(system)
  await hear()
  expect(await getErasureRequest(admin, id)).toMatchObject({ status: 'done', stripe_customer_id: externalId })
  await expect(manageCards(admin, lab.id)).rejects.toThrow('has been erased')
  expect(await system.db.providerAccount.count()).toBe(0)
})

test('an owner asks and withdraws, an admin decides, and each is told', async () => {
  const { admin, viewer, newLab, mails } = await newBillingMarket()
  const [lab, other] = [await newLab(), await newLab()]
  await expect(askForErasure(lab.owner, lab.id, {})).rejects.toMatchObject({ fields: { confirm: expect.any(String) } })
  const strangers = [lab.member, viewer, other.owner]
  const refusals = ['forbidden', 'forbidden', 'not_found']
  expect(await outcomesOf(strangers.map((one) => askForErasure(one, lab.id, YES)))).toEqual(refusals)
  expect(await outcomesOf([1, 2].map(() => askForErasure(lab.owner, lab.id, YES)))).toEqual(['conflict', 'ok'])
  expect([await countWaitingErasures(viewer), (await mails(admin.caller.email)).length]).toEqual([1, 1])

  const { id } = await admin.db.erasureRequest.findFirstOrThrow()
  expect(await outcomesOf(strangers.map((one) => withdrawErasure(one, id)))).toEqual(refusals)
  await expect(approveErasure(lab.owner, id, YES)).rejects.toMatchObject({ code: 'forbidden' })
  await declineErasure(admin, id, { reason: 'A court has asked us to keep it.' })
  expect((await mails(lab.email)).at(-1)?.body).toContain('A court has asked us')
  await expect(approveErasure(admin, id, YES)).rejects.toThrow('already been declined')

  const again = await askForErasure(lab.owner, lab.id, YES)
  expect(await outcomesOf([withdrawErasure(lab.owner, again.id), approveErasure(admin, again.id, YES)])).toEqual([
    'conflict',
    'ok',
  ])
  expect(await countWaitingErasures(viewer)).toBe(0)
})

test('a lab is not told which of the staff noted its request', async () => {
  const { admin, newLab } = await newBillingMarket()
  const lab = await newLab()
  const { id } = await askForErasure(admin, lab.id, YES)
  expect((await getErasureRequest(lab.member, id)).requested_by).toBe('The publisher')
})

test('an erasure that breaks off is finished by the next worker, and then nothing can be added to the customer', async () => {
  const market = await newBillingMarket()
  const { system, admin, billedLab, crawl, advance } = market
  const lab = await billedLab({ price: { base: '10' } })
  const payment = await recordTransfer(admin, (await market.latestInvoice(lab)).id, { amount: '10' })
  await crawl(lab, BATCH_ROWS + 1)
  await endAndBill(market, lab.license.id)
  for (const { currency, amount } of (await getBillingProfile(admin, lab.id)).balances) {
    await adjustBalance(admin, lab.id, { currency, amount: `-${amount}`, description: 'Given up.' })
  }
  const { id } = await askForErasure(lab.owner, lab.id, YES)
  await approveErasure(admin, id, YES)

  let updates = 0
  const query = (text: string, values: unknown[]) =>
    text.startsWith('UPDATE events') && ++updates === 2
      ? Promise.reject(new Error('Connection lost'))
      : system.pool.query(text, values)
  await runPrivacyRequests({ ...system, pool: { query } as Context['pool'] })
  await runPrivacyRequests(system)
  const named = () => system.db.event.count({ where: { userAgent: { not: '' } } })
  expect([await getErasureRequest(admin, id), await named()]).toMatchObject([
    { status: 'erasing', fault: 'Connection lost' },
    1,
  ])
  advance(CLAIM_MS)
  await Promise.all([runPrivacyRequests(system), runPrivacyRequests(system)])
  expect([await getErasureRequest(admin, id), await named()]).toMatchObject([{ status: 'done', fault: null }, 0])
  expect(await system.db.auditEntry.count({ where: { action: 'erasure.completed' } })).toBe(1)

  expect(
    await outcomesOf([
      grantLicense(admin, { customer_id: lab.id, plan: lab.license.plan }),
      inviteMember(admin, lab.id, { email: 'new@people.example' }),
      updateCustomer(admin, lab.id, { email: 'new@people.example' }),
      updateBillingProfile(admin, lab.id, { address: 'Somewhere' }),
      askForErasure(admin, lab.id, YES),
    ]),
  ).toEqual(Array(5).fill('conflict'))
  await crawl(lab, 1, { at: '2030-01-31T12:00:30Z' })
  await refundPayment(admin, payment.id, { amount: '1', reason: 'Goodwill.' })
  expect([await named(), await system.db.outboxMessage.count()]).toEqual([0, 0])
})
