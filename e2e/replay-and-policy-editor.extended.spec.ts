import { randomBytes } from 'node:crypto'
import { gzipSync } from 'node:zlib'
import type { Page } from '@playwright/test'
import { DEFAULT_POLICY } from '@/lib/policy/default-policy'
import { SAMPLE_USER_AGENTS } from '@/lib/policy/sample-clients'
import { AGENTS, combinedLine, logOf, visits } from '@/test/logs'
import { ruleOf } from '@/test/policies'
import { bodyRows, expectFieldError, expectToast, field, usePanel } from './admin/panel'
import { expect, expectAccessible, test } from './support'
import { expectHeading, press } from './support/accounts'

const panel = usePanel()
const PLAN = {
  name: 'By the page',
  allowed_paths: ['*'],
  rate_limit: { requests: 100, seconds: 1 },
  price: { per_request: '0.01' },
}

function file(name: string, content: string | Uint8Array) {
  return { name, mimeType: 'application/octet-stream', buffer: Buffer.from(content) }
}

const HOST = 'harbour.example'
const CLOSED = `rules:\n${ruleOf('close_archive', 'request.path.within("/archive")', '{ type: block, reason: closed }')}`

const editor = (page: Page) => page.getByRole('textbox', { name: 'Policy in YAML' })
const explanation = (page: Page) => page.getByRole('region', { name: 'Explanation' })
const readArchive = async () =>
  (await panel.wayleave.gateway('/archive/a', { headers: { host: HOST, 'user-agent': SAMPLE_USER_AGENTS.chrome } }))
    .status

test.describe('log replay, before there is a site', () => {
  test('a publisher uploads logs in several parts, reads the estimate, and deletes it', async ({ page }) => {
    await panel.wayleave.api('PUT', '/plans/by-the-page', PLAN)
    await panel.open(page, '/admin/replays')
    await press(page, 'Replay log')
    await expectFieldError(field(page, 'Access log'), /Choose a log first/)
    await expectAccessible(page)

    // Random paths do not compress, so this takes two parts.
    const readers = visits(1200).map((visit) => ({
      ...visit,
      userAgent: AGENTS.person,
      path: `/${randomBytes(900).toString('hex')}`,
    }))
    await field(page, 'Access log').setInputFiles([
      file('access.log', `${logOf([...readers, ...visits(300)])}<b>torn</b> 203.0.113.9`),
      file('access.log.1.gz', gzipSync(logOf(visits(50, { userAgent: AGENTS.bytespider }), 'caddy'))),
    ])
    let hasFailed = false
    await page.route('**/parts/2', (route) => {
      if (hasFailed) return route.continue()
      hasFailed = true
      return route.abort()
    })
    await press(page, 'Replay log')
    await expect(page.getByRole('progressbar', { name: 'Uploading the log' })).toBeAttached()

    await expect(page.getByRole('region', { name: 'Estimate' })).toContainText('$3.50')
    await expect(page.getByRole('heading', { level: 1 })).toHaveText('access.log and 1 more')
    await expect(bodyRows(page, 'Estimate by operator')).toHaveText([/OpenAI.*300.*\$3\.00/, /ByteDance.*50.*\$0\.50/])
    await expect(bodyRows(page, 'Refusals by rule')).toHaveText([/license_ai_crawlers.*350/])
    await expect(bodyRows(page, 'Everyone else')).toHaveText([/Person.*1,200/])
    await expect(page.getByRole('region', { name: 'Skipped lines' })).toContainText('line 1,501<b>torn</b> [address]')
    await expect(page.getByRole('link', { name: 'GPTBot' })).toHaveAttribute('href', '/admin/crawlers?search=GPTBot')
    await expectAccessible(page)

    await press(page, 'Delete')
    await press(page, 'Delete replay')
    await expectToast(page, 'Deleted the replay.')
    await expect(page.getByText('No replays yet')).toBeVisible()
  })

  test('a dropped log with no user agents gets the reason, and a viewer only reads', async ({ page }) => {
    await panel.open(page, '/admin/replays')
    const dataTransfer = await page.evaluateHandle(
      (line) => {
        const dropped = new DataTransfer()
        dropped.items.add(new File([line], 'common.log'))
        return dropped
      },
      combinedLine().replace(/ "https.*/, ''),
    )
    await expect(field(page, 'Access log')).toBeEnabled()
    await field(page, 'Access log').dispatchEvent('drop', { dataTransfer })
    // The first try hangs and is cancelled, which leaves nothing behind and keeps the file chosen.
    await page.route('**/parts/1', () => {}, { times: 1 })
    await Promise.all([page.waitForRequest('**/parts/1'), press(page, 'Replay log')])
    await press(page, 'Cancel')
    await press(page, 'Replay log')
    await expect(page.getByRole('main')).toContainText('common.log has no user agent field')

    await panel.open(page, '/admin/replays', 'viewer')
    await expect(bodyRows(page, 'Replays')).toHaveText([/common\.log.*Failed/])
    await expect(field(page, 'Access log')).toHaveCount(0)
  })

  test('a part is taken only from an admin, and only from the panel’s own pages', async ({ page }) => {
    const { portalUrl } = panel.wayleave
    const { id } = await panel.wayleave.api('POST', '/replays', {})
    const send = async (headers: Record<string, string>) =>
      (await page.request.put(`/admin/replays/${id}/parts/1`, { headers, data: combinedLine() })).status()

    expect(await send({ origin: portalUrl })).toBe(401)
    await panel.open(page, '/admin/replays', 'viewer')
    expect(await send({ origin: portalUrl })).toBe(403)
    await panel.open(page, '/admin/replays')
    expect(await send({ origin: 'https://elsewhere.example' })).toBe(403)
    expect(await send({})).toBe(403)
    expect(await send({ origin: portalUrl })).toBe(204)
  })
})

test.describe('the policy editor', () => {
  test.beforeAll(() =>
    panel.wayleave.api('PUT', '/sites/harbour', {
      name: 'Harbour News',
      hosts: [HOST],
      origin: 'sample',
      mode: 'enforce',
    }),
  )

  test('a publisher is stopped by an error, warned of a risk, tries a draft, saves it and rolls back', async ({
    page,
  }) => {
    await panel.open(page, '/admin/policy')
    await expect(editor(page)).toHaveValue(DEFAULT_POLICY)
    const broken = CLOSED.replace('request.path', 'request.pth')
    await editor(page).fill(broken)
    await press(page, 'Save')
    await expect(page.getByRole('main')).toContainText('Not saved: it has 1 error.')
    await expect(page.getByRole('list', { name: 'Problems' })).toContainText('Did you mean "path"?')
    await press(page, 'Line 3')
    await expect(editor(page)).toBeFocused()
    const selected = await editor(page).evaluate((area: HTMLTextAreaElement) =>
      area.value.slice(area.selectionStart, area.selectionEnd),
    )
    expect(selected).toBe(broken.split('\n')[2])
    await page.keyboard.press('Tab')
    await expect(editor(page)).not.toBeFocused()

    const asNotepadSavesIt = Buffer.from(`\uFEFF${CLOSED.replaceAll('\n', '\r\n')}`, 'utf16le')
    await field(page, 'Policy file').setInputFiles({
      name: 'policy.yaml',
      mimeType: 'text/plain',
      buffer: asNotepadSavesIt,
    })
    await expect(editor(page)).toHaveValue(CLOSED)
    await field(page, 'Client').selectOption({ label: 'A browser' })
    await field(page, 'Path or URL').fill(`https://${HOST}/archive/a`)
    await press(page, 'Explain')
    await expect(explanation(page)).toContainText('It is refused with 403 (closed).')
    await expect(explanation(page)).toContainText('Your unsaved text')

    await field(page, 'Note').fill('Close the archive')
    await press(page, 'Save')
    await expect(page.getByRole('list', { name: 'Problems' })).toContainText('refuses ordinary browsers')
    await expectAccessible(page)
    expect(await readArchive()).not.toBe(403)
    await press(page, 'Save anyway')
    await expectToast(page, 'Saved version 1.')
    expect(await readArchive()).toBe(403)

    await page.getByRole('link', { name: 'Versions' }).click()
    await expect(bodyRows(page, 'Versions')).toHaveText([/Version 1.*In force.*Close the archive/])
    await page.getByRole('link', { name: 'The default policy' }).click()
    await expect(bodyRows(page, 'Changes').filter({ hasText: 'close_archive' })).toContainText('Removed')
    await expectAccessible(page)
    await press(page, 'Roll back to this')
    await press(page, 'Roll back')
    await expectHeading(page, 'Rules')
    await expect(editor(page)).toHaveValue(DEFAULT_POLICY)
    expect(await readArchive()).not.toBe(403)
  })

  test('a draft outlasts a save by someone else, and a look at what they changed', async ({ page }) => {
    await panel.open(page, '/admin/policy?site=harbour')
    await press(page, 'Templates')
    await page.getByRole('button', { name: /^License some paths/ }).click()
    await panel.wayleave.api('POST', '/sites/harbour/policy/versions', { text: CLOSED })
    await press(page, 'Save')
    await expect(page.getByRole('main')).toContainText('Version 3 was saved while you were editing version 2.')
    await page.getByRole('link', { name: 'See what changed' }).click()
    await expectHeading(page, 'Version 3')
    await page.goBack()
    await expect(editor(page)).toHaveValue(/licensed_paths/)
    await press(page, 'Let my text replace it')
    await press(page, 'Save')
    await expectToast(page, 'Saved version 4.')
  })

  test('a viewer can read the policy and use the tester, and change nothing', async ({ page }) => {
    await panel.open(page, '/admin/policy', 'viewer')
    await field(page, 'Path or URL').fill('/archive/a')
    await press(page, 'Explain')
    await expect(explanation(page)).toContainText('It is refused with 401')
    await field(page, 'Verification').selectOption({ label: 'Check an address' })
    await field(page, 'Address').fill('nowhere')
    await press(page, 'Explain')
    await expectFieldError(field(page, 'Address'), /IPv4 or IPv6/)
    await expect(editor(page)).not.toBeEditable()
    await expect(page.getByRole('button', { name: 'Save' })).toHaveCount(0)
    await page.goto('/admin/policy/harbour/versions/1')
    await expectHeading(page, 'Version 1')
    await expect(page.getByRole('button', { name: /Roll back/ })).toHaveCount(0)
  })
})
