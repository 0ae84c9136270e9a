import { crc32, deflateSync } from 'node:zlib'
import { describe, expect, test } from 'vitest'
import { addToBalance } from '@/lib/billing/entries'
import { createCreditNote } from '@/lib/billing/invoices/credit-notes'
import { voidInvoice } from '@/lib/billing/invoices/voiding'
import { recordTransfer } from '@/lib/billing/payments/payments'
import { refundPayment } from '@/lib/billing/payments/refunds'
import { updateBillingProfile } from '@/lib/billing/profile'
import { updateBillingSettings } from '@/lib/billing/settings'
import { changeGate } from '@/lib/licensing/gate-change'
import { putLogo } from '@/lib/licensing/logo'
import { putPublisher } from '@/lib/licensing/publisher'
import type { Context } from '@/lib/platform/context'
import { newBillingMarket } from '@/test/billing'
import { PNG } from '@/test/market'
import { pdfPages, pdfText } from '@/test/pdf'
import { documentPdf, documentResponse } from './documents'
import { DOCUMENT_FORMATS, type DocumentKind } from './links'

const SETTINGS = {
  legal_name: 'Harbour News Ltd',
  address: '1 Quay Street\nBristol',
  tax_id: 'GB123456789',
  tax_name: 'VAT',
  default_tax_rate: '20',
  bank_instructions: 'IBAN GB00 SAMP 0000',
  invoice_footer: 'Registered in England',
}
const PLAN = { quota: { requests: 500, on_exceed: 'overage' }, price: { base: '100', overage_per_1000: '5' } }

/** A lab whose second invoice, of 132.00, has overage on it. */
async function invoiced(profile: object = {}, plan: object = PLAN) {
  const market = await newBillingMarket()
  const { system } = market
  await putPublisher(system, { name: 'Harbour News' })
  await updateBillingSettings(system, SETTINGS)
  const lab = await market.billedLab(plan)
  await updateBillingProfile(system, lab.id, { legal_name: 'Sample Lab GmbH', ...profile })
  await market.crawl(lab, 1623)
  await market.closeMonth(lab)
  const invoice = await market.latestInvoice(lab)
  const pdf = async (id = invoice.id, kind: DocumentKind = 'invoices') =>
    (await documentPdf(lab.member, { kind, id })).bytes
  const html = async (id = invoice.id, kind: DocumentKind = 'invoices') =>
    (await documentResponse(lab.member, { kind, id }, 'html')).text()
  /** The words of the PDF and of the HTML. */
  const both = async (id?: string, kind?: DocumentKind) => [
    await pdfText(await pdf(id, kind)),
    (await html(id, kind)).replace(/<[^>]+>/g, ' ').replace(/\s+/g, ' '),
  ]
  return { ...market, lab, invoice, pdf, html, both }
}

function expectAll(texts: string[], phrases: string[]) {
  for (const text of texts) for (const phrase of phrases) expect(text).toContain(phrase)
}

describe('an invoice', () => {
  test('names both parties, shows its arithmetic and says how to pay, in both forms', async () => {
    const { both } = await invoiced({ address: 'Hof 2\nBerlin', tax_id: 'DE999', tax_note: 'A tax note.' })
    expectAll(await both(), [
      'Harbour News Ltd 1 Quay Street Bristol Tax ID: GB123456789',
      'Sample Lab GmbH Hof 2 Berlin',
      'Tax ID: DE999',
      '$132.00 due on 30 March 2030',
      '1,623 less 500 included is 1,123: 2 × $5.00 for each started 1,000 2030-01-31 12:00 to 2030-02-28 12:00 $10.00',
      'Subtotal $110.00 VAT (20%) $22.00 Total $132.00 Amount due $132.00 A tax note.',
      'IBAN GB00 SAMP 0000 Reference: INV-00002',
      'Registered in England',
    ])
  })

  test('stays the same file when the settings change, and gains only a mark when it is paid', async () => {
    const { system, lab, invoice, pdf, both, advance } = await invoiced()
    const issued = await pdf()
    advance(5000)
    await updateBillingSettings(system, { legal_name: 'Renamed', bank_instructions: 'Other', default_tax_rate: '5' })
    await updateBillingProfile(system, lab.id, { legal_name: 'Renamed' })
    expect(Buffer.from(await pdf()).equals(issued)).toBe(true)

    await recordTransfer(system, invoice.id, { amount: '32' })
    expectAll(await both(), ['$100.00 is still to pay.', 'Amount due $132.00'])
    await recordTransfer(system, invoice.id)
    const paid = await pdfText(await pdf())
    expect(paid).toContain('PAID Settled on 28 February 2030.')
    expect(paid.replace(/PAID Settled on [^.]+\. | · Paid/g, '')).toBe(await pdfText(issued))
  })

  test('that is being charged to a card asks for no transfer, until the card is declined', async () => {
    const { system, invoice, both } = await invoiced()
    const charge = { id: 'chr_1', invoiceId: invoice.id, provider: 'stripe', amountMicros: 132_000_000n }
    await system.db.charge.create({ data: { ...charge, status: 'open', createdAt: new Date(system.now()) } })
    expectAll(await both(), ['$132.00 is being charged to the saved card'])
    await system.db.charge.updateMany({ data: { declines: 1 } })
    expect((await both()).join()).not.toContain('saved card')
  })

  test('that is void says so, and names the one that takes its place', async () => {
    const { system, invoice, both } = await invoiced()
    const { replaced_by } = await voidInvoice(system, invoice.id, { reason: 'Wrong address.', reissue: true })
    expectAll(await both(), ['Do not pay it. INV-00003 takes its place. Wrong address.'])
    expectAll(await both(replaced_by!.id), ['Replaces INV-00002'])
  })

  test.each([
    [20_000_000n, 'Total $120.00 Paid from your balance -$20.00 Amount due $100.00'],
    [-300_000n, 'Total $120.00 Brought forward $0.30 Amount due $120.30'],
    [500_000_000n, 'Nothing to pay'],
  ])('shows what a balance of %d did to it', async (amountMicros, phrase) => {
    const { system, lab, both, closeMonth, latestInvoice } = await invoiced()
    const entry = { amountMicros, description: 'Test', invoiceId: null }
    await changeGate(system, (step) => addToBalance(step, { customerId: lab.id, currency: 'USD' }, entry))
    await closeMonth(lab)
    expectAll(await both((await latestInvoice(lab)).id), [phrase])
  })

  test('of many pages loses no line, and numbers and heads each page', async () => {
    const paths = Array.from({ length: 60 }, (_, index) => ({
      path: `/blog/${'x'.repeat(index * 8)}/`,
      per_request: '1',
    }))
    const longName = `${'W'.repeat(190)} end`
    const { lab, crawl, closeMonth, latestInvoice, pdf } = await invoiced(
      { legal_name: longName },
      { price: { base: '1', paths } },
    )
    for (const { path } of paths) await crawl(lab, 1, { path })
    await closeMonth(lab)
    const pages = await pdfPages(await pdf((await latestInvoice(lab)).id))

    expect(pages.length).toBeGreaterThan(3)
    for (const [index, page] of pages.entries()) {
      expect(page).toContain(`Page ${index + 1} of ${pages.length}`)
      if (page.includes('requests for')) expect(page).toContain('Description Period (UTC) Amount')
    }
    const unspaced = pages.join('').replaceAll(' ', '')
    for (const { path } of paths) expect(unspaced).toContain(`requestsfor${path}1×$1.00`)
    expect(unspaced).toContain(longName.replace(' ', ''))
    expect(unspaced).toContain('Amountdue$73.20')
  })
})

test('a credit note and a receipt say what they are for, and a refund marks the receipt', async () => {
  const { system, invoice, both, work } = await invoiced()
  const note = await createCreditNote(system, invoice.id, { amount: '12', reason: 'An outage.' })
  expectAll(await both(note.id, 'credit-notes'), [
    'CN-00001',
    'Sample Lab GmbH',
    'Credit on invoice INV-00002 An outage. $10.00',
    'VAT (20%) $2.00 Total credited $12.00 Taken off the amount due $12.00',
  ])
  const payment = await recordTransfer(system, invoice.id, { reference: 'BANK-77' })
  expectAll(await both(payment.id, 'receipts'), [
    '$120.00 paid on 28 February 2030',
    'BANK-77',
    'Payment for invoice INV-00002',
  ])
  await refundPayment(system, payment.id, { amount: '20', reason: 'Goodwill.' })
  await work()
  expectAll(await both(payment.id, 'receipts'), ['$20.00 of this payment has since gone back', 'Amount paid $120.00'])
})

describe("users' text", () => {
  test('keeps its accents, Cyrillic and Greek', async () => {
    const name = 'Zażółć Société Nguyễn Журнал Їжак Ελληνικά'
    const { pdf } = await invoiced({ legal_name: name.normalize('NFD'), address: `${name}\n€ ₹` })
    const text = await pdfText(await pdf())
    expect(text).toContain(`${name} ${name} € ₹`)
    expect(text).not.toContain('HTML version')
  })

  test('that a PDF cannot set, or would set backwards, points to the HTML', async () => {
    const [japanese, hebrew, arabic] = ['東京研究所', 'שלום עולם', 'مختبر النور']
    const { pdf, html, invoice } = await invoiced({ legal_name: `A ${japanese} B ${hebrew} C ${arabic} D` })
    const text = await pdfText(await pdf())
    expect(text).toContain('A ????? B ???? ???? C ????? ????? D'.replaceAll('?', '\uFFFD'))
    expect(text).toMatch(new RegExp(`The HTML version has it all: http\\S+/documents/invoices/${invoice.id}/html`))
    expect(await html()).toContain(`<bdi>A ${japanese} B ${hebrew} C ${arabic} D</bdi>`)
  })

  test('is never markup', async () => {
    const name = `<script>alert("1")</script> ) Tj \\`
    const { pdf, html } = await invoiced({ legal_name: name, address: name, tax_id: name, tax_note: name })
    expect(await pdfText(await pdf())).toContain(name)
    expect(await html()).not.toContain('<script')
    expect(await html()).toContain('&#60;script&#62;alert(&#34;1&#34;)')
  })
})

test('a sound logo is embedded, and any other leaves the invoice whole', async () => {
  const chunk = (type: string, data: Buffer) => {
    const body = Buffer.concat([Buffer.from(type), data])
    const word = (value: number) => Buffer.from(value.toString(16).padStart(8, '0'), 'hex')
    return Buffer.concat([word(data.length), body, word(crc32(body))])
  }
  const withPixels = (data: Buffer) =>
    Buffer.concat([PNG.subarray(0, 33), chunk('IDAT', data), chunk('IEND', Buffer.alloc(0))])
  const { system, pdf } = await invoiced()
  const withLogo = async (logo: Buffer) => {
    await putLogo(system, logo)
    const bytes = await pdf()
    expect(await pdfText(bytes)).toContain('Amount due $132.00')
    return Buffer.from(bytes).includes('/Subtype /Image')
  }

  expect(await withLogo(withPixels(deflateSync(Buffer.alloc(5))))).toBe(true)
  const unusable = {
    cut: PNG.subarray(0, 45),
    notDeflated: withPixels(Buffer.from('noise')),
    unknownFilter: withPixels(deflateSync(Buffer.alloc(5, 9))),
    swelling: withPixels(deflateSync(Buffer.alloc(20_000_000))),
    jpeg: Buffer.from('ffd8ffe00010ffdaffd9', 'hex'),
    webp: Buffer.from('RIFF0000WEBPVP8 '),
  }
  for (const [name, logo] of Object.entries(unusable)) expect(await withLogo(logo), name).toBe(false)
})

test('a document is for staff and its own lab only', async () => {
  const { system, lab, invoice, viewer, anonymous, newLab } = await invoiced()
  const ids: Record<DocumentKind, string> = {
    invoices: invoice.id,
    'credit-notes': (await createCreditNote(system, invoice.id, { amount: '1', reason: 'Goodwill.' })).id,
    receipts: (await recordTransfer(system, invoice.id)).id,
    agreements: lab.license.id,
  }
  const stranger = (await newLab()).owner
  for (const [kind, id] of Object.entries(ids) as [DocumentKind, string][]) {
    for (const format of DOCUMENT_FORMATS) {
      const askAs = (context: Context) => documentResponse(context, { kind, id }, format)
      await expect(askAs(stranger)).rejects.toMatchObject({ code: 'not_found' })
      await expect(askAs(anonymous)).rejects.toMatchObject({ code: 'unauthenticated' })
      expect((await askAs(viewer)).headers.get('content-type')).toContain(format)
    }
  }
})
