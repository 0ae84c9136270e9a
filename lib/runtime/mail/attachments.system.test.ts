import { expect, test } from 'vitest'
import { startMailServer } from '@/test/mail-server'
import { pdfText } from '@/test/pdf'
import { forTest } from '@/test/scoped'
import { startWayleave } from '@/test/wayleave'

test('the built worker finds its fonts, and mails an invoice with its PDF', async () => {
  const server = await forTest(startMailServer())
  const wayleave = await forTest(startWayleave({ env: { SMTP_URL: server.url, MAIL_FROM: 'from@publisher.example' } }))
  const { plan } = await wayleave.license({ name: 'Стандарт', price: { base: '10' } })
  const { attachments } = await server.take(`${plan}@lab.example`, /^Invoice/)
  expect(await pdfText(attachments[0]!.bytes)).toContain('Стандарт: base fee')
})
