import { expect, test } from 'vitest'
import { getInvoice, listInvoices } from '@/lib/billing/invoices/invoices'
import { SMALL_INVOICE_REQUESTS } from '@/lib/billing/invoices/seal-queue'
import { voidInvoice } from '@/lib/billing/invoices/voiding'
import { documentPdf, documentResponse } from '@/lib/documents/documents'
import { exportInvoiceEvents } from '@/lib/documents/events-csv'
import { newBillingMarket } from '@/test/billing'
import { METERED_PRICE, newClosedMonth, statementOf, verifyInvoice } from '@/test/evidence'
import { pdfText } from '@/test/pdf'
import { LeaseLost, SealLease } from './seal-lease'
import { SEAL_RETRY_MS, sealInvoices } from './sealing'
import { getSeal, retrySeal } from './seals'
import { BATCH_ROWS } from './statement/billed-events'
import { writeChunk } from './statement/chunks'

test('a worker that stops midway leaves nothing that counts, and two at once then seal each invoice once', async () => {
  const { system, lab, invoice } = await newClosedMonth(BATCH_ROWS + 2)
  let batches = 0
  const stopping = {
    aborted: false,
    throwIfAborted() {
      this.aborted = ++batches > 1
      if (this.aborted) throw new Error('Stopped.')
    },
  }
  await sealInvoices(system, stopping as AbortSignal)
  expect([batches, await system.db.statementChunk.count()]).toEqual([2, 1])
  expect(await getSeal(system, invoice.id)).toMatchObject({ status: 'waiting', merkle_root: null })

  await Promise.all([sealInvoices(system), sealInvoices(system), statementOf(lab.member, invoice)])
  expect([await system.db.invoiceSeal.count(), await system.db.publisherKey.count()]).toEqual([2, 1])
  expect(await verifyInvoice(lab.member, invoice)).toMatchObject({ ok: true, seal: { requests: BATCH_ROWS + 2 } })
})

test('a worker that freezes is taken over when its lease ends, and can then change nothing', async () => {
  const { system, lab, invoice } = await newClosedMonth(3)
  const frozen = (await SealLease.take(system.pool, invoice.id, false))!
  await writeChunk(frozen, 0, ['evt_a'], ['{}'])
  await sealInvoices(system)
  expect((await getSeal(system, invoice.id)).status).toBe('waiting')

  await system.db.pendingSeal.updateMany({ data: { leasedUntil: new Date(0) } })
  await sealInvoices(system)
  await expect(writeChunk(frozen, 1, ['evt_a'], ['{}'])).rejects.toThrow(LeaseLost)
  expect(await verifyInvoice(lab.member, invoice)).toMatchObject({ ok: true, seal: { requests: 3 } })
})

test('pages that the origin priced are one line of the invoice, which its statement bears out', async () => {
  const { billedLab, record, closeMonth, latestInvoice } = await newBillingMarket()
  const lab = await billedLab({ price: { per_request: '0.01' } })
  await record(lab, ...['4000', '4100', '4200', '4300'].map((price_micros) => ({ price_micros, price_path: 'origin' })))
  await closeMonth(lab)
  const invoice = await latestInvoice(lab)
  expect(invoice.lines).toMatchObject([{ kind: 'requests', quantity: 4, amount: '0.02' }])
  expect(await verifyInvoice(lab.member, invoice)).toMatchObject({ ok: true })
})

test('a statement names no address, is never edited, is for its lab alone, and outlasts its events', async () => {
  const { system, lab, invoice, newLab, anonymous } = await newClosedMonth(3)
  const statement = (await statementOf(lab.member, invoice)).toString()
  expect(statement).not.toMatch(/192\.0\.2\.1|GPTBot|[\u0080-\uffff]/)
  await expect(statementOf((await newLab()).owner, invoice)).rejects.toMatchObject({ code: 'not_found' })
  await expect(statementOf(anonymous, invoice)).rejects.toMatchObject({ code: 'unauthenticated' })
  for (const edit of [
    "UPDATE invoice_seals SET merkle_root = ''",
    'DELETE FROM invoice_seals',
    "UPDATE statement_chunks SET gzip = ''",
    'DELETE FROM statement_chunks',
    "UPDATE invoices SET workings = '[]'",
    'DELETE FROM publisher_keys',
  ])
    await expect(system.pool.query(edit), edit).rejects.toThrow('never edited')

  await system.db.event.deleteMany()
  expect((await statementOf(lab.member, invoice)).toString()).toBe(statement)
  const replacement = (await voidInvoice(system, invoice.id, { reason: 'Sample.', reissue: true })).replaced_by!
  const [was, is] = [await verifyInvoice(lab.member, invoice), await verifyInvoice(lab.member, replacement)]
  expect([was.ok, is.ok, is.seal?.number]).toEqual([true, true, replacement.number])
  expect(is.seal?.merkle_root).toBe(was.seal?.merkle_root)
  expect(await (await exportInvoiceEvents(lab.member, replacement.id)).text()).toContain(',/blog/dear/é,200,1000,0.25,')
})

test('an invoice whose events are lost or changed is not signed, holds up no other, and is shown to the admin', async () => {
  const market = await newClosedMonth(3)
  const { system, admin, viewer, lab, invoice, clock } = market
  const other = await market.billedLab({ price: METERED_PRICE })
  const lost = await system.db.event.findFirstOrThrow({ where: { pricePath: null } })
  await system.db.event.delete({ where: { at_id: { at: lost.at, id: lost.id } } })
  await sealInvoices(system)

  expect((await market.latestInvoice(other)).merkle_root).toMatch(/^[0-9a-f]{64}$/)
  expect((await getSeal(viewer, invoice.id)).error).toContain('the ledger now holds 2 of 2000 bytes')
  expect(await getSeal(lab.owner, invoice.id)).toMatchObject({ status: 'failed', error: null })
  expect((await listInvoices(viewer, { seal_failed: 'true' })).data).toMatchObject([{ id: invoice.id }])
  expect((await listInvoices(viewer, { seal_failed: 'false' })).total).toBe(2)
  await expect(statementOf(lab.owner, invoice)).rejects.toMatchObject({ code: 'conflict' })
  const page = await documentResponse(lab.owner, { kind: 'invoices', id: invoice.id }, 'html')
  expect(await page.text()).toContain('It had not been sealed')

  await system.db.event.create({ data: { ...lost, priceMicros: 20_000n } })
  for (const stranger of [viewer, lab.owner])
    await expect(retrySeal(stranger, invoice.id)).rejects.toMatchObject({ code: 'forbidden' })
  expect((await retrySeal(admin, invoice.id)).error).toContain('does not agree with its events')

  await system.db.event.update({
    where: { at_id: { at: lost.at, id: lost.id } },
    data: { priceMicros: lost.priceMicros },
  })
  await sealInvoices(system)
  expect((await getSeal(viewer, invoice.id)).status).toBe('failed')
  clock.advance(SEAL_RETRY_MS)
  await sealInvoices(system)
  expect((await verifyInvoice(lab.owner, invoice)).ok).toBe(true)
})

test("a small invoice's PDF has its root before any worker has run", async () => {
  const { system, invoice } = await newClosedMonth(3)
  const text = await pdfText((await documentPdf(system, { kind: 'invoices', id: invoice.id })).bytes)
  expect(text).toContain(`Merkle root: ${(await getInvoice(system, invoice.id)).merkle_root}`)
})

test('a large invoice is left to the worker, and its mail waits for the root', async () => {
  const { system, lab, invoice } = await newClosedMonth(SMALL_INVOICE_REQUESTS + 1)
  const heldMails = () => system.db.outboxMessage.count({ where: { retryAt: { gt: new Date(system.now()) } } })
  await expect(statementOf(lab.owner, invoice)).rejects.toMatchObject({ code: 'unavailable', retryAfterSeconds: 30 })
  expect(await heldMails()).toBeGreaterThan(0)
  await sealInvoices(system)
  expect([await heldMails(), (await getSeal(lab.owner, invoice.id)).status]).toEqual([0, 'sealed'])
})
