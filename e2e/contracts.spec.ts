import { readFile } from 'node:fs/promises'
import { pdfText } from '@/test/pdf'
import { bodyRows, expectFieldError, expectToast, field, usePanel } from './admin/panel'
import { expect, expectAccessible, test } from './support'
import { press, signIn } from './support/accounts'

const panel = usePanel()
const PLAN = {
  name: 'Standard',
  allowed_paths: ['/blog/'],
  rate_limit: { requests: 100, seconds: 1 },
  contract: { retention_days: 90, sublicensing_permitted: true },
  terms: 'Условия και όροι.',
}

test('a lab downloads its agreement and answers an audit, which the publisher questions and closes', async ({
  page,
  newPage,
}) => {
  await panel.wayleave.api('PUT', '/plans/standard', PLAN)
  const { id, login } = await panel.labAsks('Sample Lab', 'standard', 'Answering questions.')
  await panel.open(page, `/admin/audits?license_id=${id}`)
  await press(page, 'Open an audit')
  await field(page, 'Note').fill('A spot check.')
  await press(page, 'Open audit')
  await expectToast(page, 'Opened an audit of Sample Lab.')
  await page.waitForURL('**/admin/audits/*')

  const lab = await newPage()
  await lab.goto(`/documents/agreements/${id}/html`)
  await signIn(lab, login)
  await expect(lab.getByRole('main')).toContainText(`${login.email} accepted version 1 of Standard`)
  await expectAccessible(lab)
  await lab.goto('/dashboard/audits')
  await bodyRows(lab, 'Audits').getByRole('link').click()
  const [download] = await Promise.all([lab.waitForEvent('download'), lab.getByRole('link', { name: 'PDF' }).click()])
  expect(await pdfText(await readFile(await download.path()))).toContain(PLAN.terms)

  await lab
    .getByRole('group', { name: /^Permitted uses/ })
    .getByLabel('Complied')
    .check()
  await lab
    .getByRole('group', { name: /^Retention/ })
    .getByLabel('Did not comply')
    .check()
  await press(lab, 'Send answer')
  await expectFieldError(field(lab, 'Comment on retention'), /^Explain/)
  await expectAccessible(lab)
  await field(lab, 'Comment on retention').fill('A <b>backup</b> was kept.')
  await press(lab, 'Send answer')
  await expectToast(lab, 'Sent your answer')

  await page.reload()
  await expect(page.getByRole('region', { name: 'Record' })).toContainText('A <b>backup</b> was kept.')
  await expectAccessible(page)
  await press(page, 'Send back')
  await field(page, 'Question').fill('Is it gone now?')
  await press(page, 'Send question')
  await expectToast(page, 'Sent the audit back')

  await lab.reload()
  await expect(lab.getByRole('region', { name: 'Your answer' })).toContainText('Is it gone now?')
  await field(lab, 'Reply to the question').fill('It is.')
  await press(lab, 'Send answer')
  await expectToast(lab, 'Sent your answer')

  await page.reload()
  await press(page, 'Close audit')
  await page.getByLabel('Compliant', { exact: true }).check()
  await press(page, 'Close with this finding')
  await expectToast(page, 'Closed the audit.')
  await page.goto('/admin/audits?status=closed')
  await expect(bodyRows(page, 'Audits')).toContainText('Compliant')
  await expectAccessible(page)
})
