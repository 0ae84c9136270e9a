import { readFile } from 'node:fs/promises'
import { strFromU8, unzipSync } from 'fflate'
import { billLicense, SETTLE_MS } from '@/lib/billing/closing'
import { applyRetention } from '@/lib/privacy/retention'
import { pdfText } from '@/test/pdf'
import { bodyRows, expectFieldError, expectToast, field, usePanel } from './admin/panel'
import { expect, expectAccessible, test } from './support'
import { press, signIn, takeSecret } from './support/accounts'

const panel = usePanel()
const PLAN = { name: 'Standard', allowed_paths: ['/blog/'], rate_limit: { requests: 100, seconds: 1 } }
const AUDITED = {
  ...PLAN,
  contract: { retention_days: 90, sublicensing_permitted: true },
  terms: 'Условия και όροι.',
}
const SITE = { name: 'Harbour News', hosts: ['harbour.example'], origin: 'sample', mode: 'enforce' }

test('an admin changes how long addresses are kept, and sees what the last run did', async ({ page }) => {
  const { system } = panel.services
  await applyRetention(system)
  const longAgo = new Date(0)
  await system.db.ledgerHorizon.create({
    data: { scope: 'lcn_old', closedTo: longAgo, ignoredRequests: 2, ignoredAt: longAgo },
  })
  await panel.open(page, '/admin/settings/privacy')
  await expect(page.getByRole('region', { name: 'Last run' })).toContainText('0 requests from before')
  await expect(page.getByText('2 billable requests came too late for the ledger')).toBeVisible()
  await press(page, 'Change retention')
  await field(page, 'Days for addresses').fill('1,000')
  await press(page, 'Save periods')
  await expectFieldError(field(page, 'Days for addresses'), /cannot be kept longer/)
  await field(page, 'Days for addresses').fill('3')
  await press(page, 'Save periods')
  await expect(page.getByRole('region', { name: 'Retention' })).toContainText('keyed hash after 3 days')
})

test('a lab makes a token, exports its data and asks for erasure, which the publisher carries out', async ({
  page,
  newPage,
}) => {
  const { wayleave } = panel
  await wayleave.api('PUT', '/sites/harbour', SITE)
  await wayleave.api('PUT', '/plans/standard', PLAN)
  const { id, customerId, login } = await panel.labAsks('Sample Lab', 'standard', 'Answering questions.')
  const key = await wayleave.api<{ secret: string }>('POST', `/licenses/${id}/keys`, { name: 'Crawler' })
  const lab = await newPage()
  await panel.openAs(lab, '/dashboard/settings/tokens', login)
  await press(lab, 'New token')
  await field(lab, 'Name').fill('Reports')
  await press(lab, 'Create token')
  const headers = { authorization: `Bearer ${await takeSecret(lab)}` }
  await expect(bodyRows(lab, 'API tokens')).toContainText(login.email)
  await expectAccessible(lab)
  const statusOf = async (path: string, sent = headers) => (await wayleave.portal(path, { headers: sent })).status
  expect([await statusOf(`/api/v1/licenses/${id}/usage`), await statusOf('/licensed-content/blog/')]).toEqual([
    200, 401,
  ])

  await lab.getByRole('link', { name: 'Your data' }).click()
  const [download] = await Promise.all([lab.waitForEvent('download'), press(lab, 'Download export')])
  const files = unzipSync(await readFile(await download.path()))
  expect(JSON.parse(strFromU8(files['licenses.json']!))).toMatchObject([{ id, terms_accepted_by: login.email }])

  await press(lab, 'Ask for erasure')
  await expect(lab.getByRole('dialog')).toContainText('Kept as accounting records')
  await press(lab, 'Send request')
  await expectFieldError(lab.getByRole('checkbox'), /^Confirm/)
  await lab.getByRole('checkbox').check()
  await press(lab, 'Send request')
  await expect(lab.getByRole('region', { name: 'Erasure' })).toContainText('The Standard license is active.')
  await expectAccessible(lab)

  await panel.open(page, '/admin/customers/erasures')
  await bodyRows(page, 'Erasure requests').getByRole('link').click()
  await expect(page.getByRole('region', { name: 'Erasure was asked for' })).toContainText('It must end first.')
  await expectAccessible(page)
  await wayleave.api('POST', `/licenses/${id}/end`, {})
  // The worker closes a license a minute after its end. It looks first, or its earlier clock could undo the closing.
  await expect.poll(() => panel.services.db.license.count({ where: { id, billAt: { lte: new Date() } } })).toBe(0)
  await billLicense({ ...panel.services.system, now: () => Date.now() + 2 * SETTLE_MS }, id)
  await page.reload()
  await press(page, 'Erase customer')
  await page.getByRole('checkbox').check()
  await press(page, 'Erase for good')
  await expectToast(page, 'The erasure has begun.')
  await expect(page.getByText('This customer has been erased')).toBeVisible({ timeout: 15_000 })

  expect(await wayleave.api('GET', `/customers/${customerId}`)).toMatchObject({ name: 'Erased customer', members: 0 })
  expect(await statusOf('/api/v1/licenses')).toBe(401)
  const refusal = await wayleave.portal('/licensed-content/blog/', { headers: { 'x-api-key': key.secret } })
  expect(refusal.json()).toMatchObject({ error: { code: 'invalid_key' } })
  await lab.reload()
  await expect(lab).toHaveURL(/\/sign-in/)
})

test('a lab downloads its agreement and answers an audit, which the publisher questions and closes', async ({
  page,
  newPage,
}) => {
  await panel.wayleave.api('PUT', '/plans/audited', AUDITED)
  const { id, login } = await panel.labAsks('Sample Lab', 'audited', 'Answering questions.')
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
  expect(await pdfText(await readFile(await download.path()))).toContain(AUDITED.terms)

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
