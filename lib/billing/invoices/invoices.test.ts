import { expect, test } from 'vitest'
import { getLicense } from '@/lib/licensing/licenses'
import { changePlan } from '@/lib/licensing/plan-changes/requests'
import { putPlan } from '@/lib/licensing/plan-editing'
import { DAY_MS } from '@/lib/platform/clock'
import { amountsOf, newBillingMarket } from '@/test/billing'
import { PLAN } from '@/test/market'
import { adjustBalance, listBalanceEntries } from '../adjustments'
import { getPayment, listPayments, recordTransfer } from '../payments/payments'
import { refundPayment } from '../payments/refunds'
import { getBillingProfile, updateBillingProfile } from '../profile'
import { updateBillingSettings } from '../settings'
import { getCharges } from '../statement'
import { createCreditNote } from './credit-notes'
import { getInvoice, listInvoices } from './invoices'
import { sendReminders } from './reminders'
import { voidInvoice } from './voiding'

const reason = 'As agreed.'

/** A lab with an open invoice of 100.00 and 19% tax. */
async function newDebtor(price: object = { base: '100', per_request: '0.01' }) {
  const market = await newBillingMarket()
  const seller = {
    legal_name: 'Harbour Press Ltd',
    address: '1 Quay\nPortsmouth',
    tax_id: 'GB123',
    bank_instructions: 'IBAN GB00 TEST',
  }
  await updateBillingSettings(market.admin, { ...seller, tax_name: 'VAT', default_tax_rate: '19' })
  const lab = await market.billedLab({ price })
  const { id } = await market.latestInvoice(lab)
  const balances = async () =>
    (await getBillingProfile(market.admin, lab.id)).balances.map(({ amount, currency }) => `${amount} ${currency}`)
  const subjects = async () => (await market.mails(lab.email)).map(({ subject }) => subject)
  return { ...market, lab, id, balances, subjects, read: () => getInvoice(market.admin, id) }
}

test('an invoice has both parties and the tax as they were that day, and the database refuses to edit it', async () => {
  const { admin, system, lab, read, closeMonth, latestInvoice, mails } = await newDebtor()
  const issued = await read()
  expect(issued).toMatchObject({
    subtotal: '100.00',
    tax_name: 'VAT',
    tax: '19.00',
    total: '119.00',
    seller: { name: 'Harbour Press Ltd', tax_id: 'GB123' },
  })
  expect((await mails(lab.email)).at(-1)).toMatchObject({
    attachment: `invoice:${issued.id}`,
    body: expect.stringContaining('IBAN GB00 TEST'),
  })

  await updateBillingProfile(lab.owner, lab.id, { legal_name: 'Ερευνητικό ΑΕ', address: 'Αθήνα', tax_id: 'EL999' })
  await updateBillingProfile(admin, lab.id, { tax_rate: '8.875' })
  await updateBillingSettings(admin, { legal_name: 'Renamed', invoice_prefix: 'hp' })
  expect(await read()).toEqual(issued)
  await closeMonth(lab)
  expect(await latestInvoice(lab)).toMatchObject({
    number: 'HP-00002',
    tax: '8.88',
    buyer: { name: 'Ερευνητικό ΑΕ', tax_id: 'EL999' },
  })

  await createCreditNote(admin, issued.id, { reason })
  const edits = [
    'UPDATE invoices SET total_micros = 0',
    'DELETE FROM invoices',
    'UPDATE invoice_lines SET amount_micros = 0',
    'DELETE FROM credit_notes',
  ]
  for (const edit of edits) await expect(system.pool.query(edit)).rejects.toThrow('never edited')
})

test('a lab sets neither its own tax nor its way of paying, sees no other lab, and settles nothing itself', async () => {
  const { admin, viewer, anonymous, lab, id, newLab } = await newDebtor()
  const payment = await recordTransfer(admin, id, { amount: '10' })
  for (const fields of [{ tax_rate: '0' }, { pays_by_transfer: true }, { tax_note: 'Exempt' }]) {
    await expect(updateBillingProfile(lab.owner, lab.id, fields)).rejects.toMatchObject({ code: 'forbidden' })
  }
  await expect(updateBillingProfile(lab.member, lab.id, { address: 'x' })).rejects.toMatchObject({ code: 'forbidden' })
  for (const caller of [lab.owner, viewer]) {
    const calls = [
      () => recordTransfer(caller, id),
      () => voidInvoice(caller, id, { reason }),
      () => createCreditNote(caller, id, { reason }),
      () => refundPayment(caller, payment.id, { reason }),
      () => adjustBalance(caller, lab.id, { amount: '5', currency: 'USD', description: reason }),
      () => updateBillingSettings(caller, { grace_days: 90 }),
    ]
    for (const call of calls) await expect(call()).rejects.toMatchObject({ code: 'forbidden' })
  }
  const { owner } = await newLab()
  for (const [caller, code] of [
    [owner, 'not_found'],
    [anonymous, 'unauthenticated'],
  ] as const) {
    const calls = [
      () => getInvoice(caller, id),
      () => getPayment(caller, payment.id),
      () => getCharges(caller, lab.license.id),
      () => getBillingProfile(caller, lab.id),
      () => listBalanceEntries(caller, lab.id),
      () => listInvoices(caller, { customer_id: lab.id }),
    ]
    for (const call of calls) await expect(call()).rejects.toMatchObject({ code })
  }
  expect([
    (await listInvoices(owner, { license_id: lab.license.id })).total,
    (await listPayments(owner)).total,
  ]).toEqual([0, 0])
  expect([(await listInvoices(lab.member)).total, (await listPayments(lab.member)).total]).toEqual([1, 1])
})

test('a transfer gets a receipt, is recorded once, and what is over comes off the next invoice in that currency', async () => {
  const { admin, lab, id, read, balances, closeMonth, latestInvoice, mails } = await newDebtor()
  await recordTransfer(admin, id, { amount: '100', reference: 'TX-1' })
  await expect(recordTransfer(admin, id, { amount: '100', reference: 'TX-1' })).rejects.toThrow(
    'recorded on this invoice already',
  )
  await expect(recordTransfer(admin, id, { amount: '0.001' })).rejects.toThrow('USD has 2 decimals')
  const twice = await Promise.allSettled([
    recordTransfer(admin, id, { amount: '50' }),
    recordTransfer(admin, id, { amount: '50' }),
  ])
  expect(twice.map(({ status }) => status).toSorted()).toEqual(['fulfilled', 'rejected'])
  expect(await read()).toMatchObject({ status: 'paid', due: '0.00' })
  expect((await mails(lab.email)).at(-1)).toMatchObject({
    subject: 'Receipt for $50.00, invoice INV-00001',
    attachment: expect.stringMatching(/^receipt:pay_/),
  })

  await adjustBalance(admin, lab.id, { amount: '500', currency: 'EUR', description: 'Goodwill' })
  expect(await balances()).toEqual(['500.00 EUR', '31.00 USD'])
  await closeMonth(lab)
  expect(await latestInvoice(lab)).toMatchObject({ total: '119.00', balance: '-31.00', due: '88.00' })
  expect(await balances()).toEqual(['500.00 EUR'])
})

test('a void invoice keeps its number and gives back what it took, and its charges are let go', async () => {
  const { admin, lab, id, crawl, balances, closeMonth, latestInvoice, invoicesOf } = await newDebtor()
  await recordTransfer(admin, id, { amount: '129' })
  await expect(voidInvoice(admin, id, { reason })).rejects.toThrow('Issue a credit note instead')
  await crawl(lab, 100)
  await closeMonth(lab)
  await voidInvoice(admin, (await latestInvoice(lab)).id, { reason })
  expect([await balances(), (await getLicense(admin, lab.license.id)).unpaid_from]).toEqual([['10.00 USD'], null])
  await closeMonth(lab)
  expect((await invoicesOf(lab)).map(({ number, status, subtotal }) => `${number} ${status} ${subtotal}`)).toEqual([
    'INV-00001 paid 100.00',
    'INV-00002 void 101.00',
    'INV-00003 open 100.00',
  ])
})

test('an upgrade pays nothing back of a fee that was let go', async () => {
  const { admin, lab, id, advance, work, latestInvoice } = await newDebtor()
  await voidInvoice(admin, id, { reason })
  await putPlan(admin, 'premium', { ...PLAN, price: { base: '200' } })
  advance(14 * DAY_MS)
  await changePlan(admin, lab.license.id, { plan: 'premium' })
  await work()
  expect(amountsOf(await latestInvoice(lab))).toEqual(['base 100.00'])
})

test("a reissued invoice has the same lines and events, with today's details, and they are not billed again", async () => {
  const { admin, lab, crawl, closeMonth, latestInvoice } = await newDebtor()
  await crawl(lab, 100)
  await closeMonth(lab)
  const wrong = await latestInvoice(lab)
  await updateBillingProfile(admin, lab.id, { tax_rate: '0', tax_note: 'Reverse charge' })
  const voided = await voidInvoice(admin, wrong.id, { reason, reissue: true })
  const right = await latestInvoice(lab)
  expect(voided).toMatchObject({ status: 'void', replaced_by: { number: 'INV-00003' } })
  expect(right).toMatchObject({
    lines: wrong.lines,
    requests: 100,
    total: '101.00',
    buyer: { tax_note: 'Reverse charge' },
    replaces: { id: wrong.id },
  })
  await closeMonth(lab)
  expect(amountsOf(await latestInvoice(lab))).toEqual(['base 100.00'])
})

test('credit notes come off what is due and then go to the balance, and together give back exactly the tax', async () => {
  const { admin, id, read, balances } = await newDebtor()
  await recordTransfer(admin, id, { amount: '60' })
  await expect(createCreditNote(admin, id, { amount: '119.01', reason })).rejects.toThrow('At most $119.00')
  for (const amount of ['39.66', '39.66', undefined]) await createCreditNote(admin, id, { amount, reason })
  const invoice = await read()
  expect(
    invoice.credit_notes.map(({ number, tax, off_due, to_balance }) => [number, tax, off_due, to_balance]),
  ).toEqual([
    ['CN-00001', '6.33', '39.66', '0.00'],
    ['CN-00002', '6.33', '19.34', '20.32'],
    ['CN-00003', '6.34', '0.00', '39.68'],
  ])
  expect([invoice.status, await balances()]).toEqual(['paid', ['60.00 USD']])
  await expect(createCreditNote(admin, id, { reason })).rejects.toThrow('left to credit')
})

test('a refund returns an overpayment first, then credits the invoice, and never more than was paid', async () => {
  const { admin, id, read, balances } = await newDebtor()
  const payment = await recordTransfer(admin, id, { amount: '129' })
  await refundPayment(admin, payment.id, { amount: '30', reason })
  expect([(await read()).credit_notes.map(({ refunded }) => refunded), await balances()]).toEqual([['20.00'], []])

  await createCreditNote(admin, id, { amount: '9', reason })
  await expect(refundPayment(admin, payment.id, { amount: '10', reason, from_balance: true })).rejects.toThrow(
    'At most $9.00',
  )
  await refundPayment(admin, payment.id, { reason, from_balance: true })
  expect([(await read()).credit_notes.length, await balances()]).toEqual([2, []])
  await expect(refundPayment(admin, payment.id, { amount: '90.01', reason })).rejects.toThrow('At most $90.00')
  expect(await refundPayment(admin, payment.id, { reason })).toMatchObject({ refundable: '0.00' })
  expect(await read()).toMatchObject({ status: 'paid', creditable: '0.00' })
})

test('reminders go out once each, and those still unsent are dropped when the invoice is paid', async () => {
  const { admin, system, id, clock, subjects, mails } = await newDebtor({ base: '100', interval: 'year' })
  const before = (await subjects()).length
  for (let day = 1; day <= 45; day++) {
    clock.advance(DAY_MS)
    await Promise.all([sendReminders(system), sendReminders(system)])
    if (day < 37) await system.db.outboxMessage.updateMany({ data: { sentAt: new Date() } })
  }
  expect((await subjects()).slice(before)).toEqual([
    'Invoice INV-00001 is due on 2030-03-02 at 12:00 UTC',
    'Invoice INV-00001 is overdue',
    'Last reminder: invoice INV-00001 is overdue',
    'Your license is on hold until invoice INV-00001 is paid',
  ])
  expect((await mails(admin.caller.email)).at(-1)?.subject).toContain('has not paid INV-00001')
  expect([
    (await listInvoices(admin, { overdue: true })).total,
    (await listInvoices(admin, { overdue: false })).total,
  ]).toEqual([1, 0])
  await recordTransfer(admin, id)
  expect((await subjects()).slice(-2)).toEqual([
    'Last reminder: invoice INV-00001 is overdue',
    'Receipt for $119.00, invoice INV-00001',
  ])
})

test('after downtime only the latest reminder is sent', async () => {
  const { system, clock, subjects } = await newDebtor()
  const before = (await subjects()).length
  clock.advance(36 * DAY_MS)
  await sendReminders(system)
  await system.db.outboxMessage.updateMany({ data: { sentAt: new Date() } })
  await sendReminders(system)
  expect((await subjects()).slice(before)).toEqual(['Last reminder: invoice INV-00001 is overdue'])
})
