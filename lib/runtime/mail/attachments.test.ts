import { expect, test } from 'vitest'
import { createCreditNote } from '@/lib/billing/invoices/credit-notes'
import { recordTransfer } from '@/lib/billing/payments/payments'
import { change } from '@/lib/platform/change'
import type { Mailer } from '@/lib/platform/mailer'
import { createOutbound } from '@/lib/platform/outbound'
import { newBillingMarket } from '@/test/billing'
import { startMailServer } from '@/test/mail-server'
import { pdfText } from '@/test/pdf'
import { forTest } from '@/test/scoped'
import { createMailer } from './mailer'
import { deliverOutbox } from './outbox'

async function withMailServer() {
  const server = await forTest(startMailServer())
  const outbound = createOutbound({ outbound: 'loopback', dnsServers: [] })
  const mailer = createMailer({ smtpUrl: server.url, mailFrom: 'from@publisher.example' }, outbound)!
  return { ...(await newBillingMarket({ mailer })), server, mailer }
}

test('an invoice, a credit note and a receipt each arrive with their PDF', async () => {
  const { system, server, billedLab, latestInvoice } = await withMailServer()
  const lab = await billedLab()
  const invoice = await latestInvoice(lab)
  await createCreditNote(system, invoice.id, { amount: '500', reason: 'Goodwill.' })
  const payment = await recordTransfer(system, invoice.id)
  await deliverOutbox(system)

  for (const [subject, fileName, words] of [
    [/^Invoice/, 'invoice-INV-00001.pdf', 'Amount due $2,500.00'],
    [/^Credit note/, 'credit-note-CN-00001.pdf', '$500.00 credited'],
    [/^Receipt/, `receipt-${payment.id}.pdf`, 'Amount paid $2,000.00'],
  ] as const) {
    const { attachments } = await server.take(lab.email, subject)
    expect(attachments).toMatchObject([{ fileName, mediaType: 'application/pdf' }])
    expect(await pdfText(attachments[0]!.bytes)).toContain(words)
  }
  expect((await server.take(lab.email, /license is active/)).attachments).toEqual([])
})

test('a document that cannot be rendered does not lose its mail', async () => {
  const { system, server } = await withMailServer()
  const notice = { to: 'lab@lab.example', subject: 'Invoice', text: 'Please pay.\n', attachment: 'invoice:inv_gone' }
  await change(system, ({ notify }) => notify(notice))
  await deliverOutbox(system)
  expect(server.mails).toMatchObject([
    { attachments: [], text: expect.stringMatching(/^Please pay\.\s+The PDF could not be attached.+inv_gone\/html/s) },
  ])
})

test('a notice that is withdrawn while it is being sent does not stop the next', async () => {
  const { system, server, mailer, advance } = await withMailServer()
  for (const topic of ['first', 'second']) {
    await change(system, ({ notify }) => notify({ to: 'lab@lab.example', subject: topic, text: 'Text', topic }))
    advance(1)
  }
  const withdrawing: Mailer = {
    async send(mail) {
      await system.db.outboxMessage.deleteMany({ where: { topic: 'first' } })
      await mailer.send(mail)
    },
  }
  await deliverOutbox({ ...system, mailer: withdrawing })
  expect(server.mails.map(({ subject }) => subject)).toEqual(['first', 'second'])
  expect(await system.db.outboxMessage.findMany()).toMatchObject([{ topic: 'second', sentAt: expect.any(Date) }])
})
