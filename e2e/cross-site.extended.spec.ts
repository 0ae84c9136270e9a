import { once } from 'node:events'
import { readFileSync } from 'node:fs'
import { createServer } from 'node:http'
import type { AddressInfo } from 'node:net'
import type { Page } from '@playwright/test'
import { expect, test, useInstall } from './support'
import { expectHeading, sampleLogin, signUp } from './support/accounts'

// The browser stands in for the proxy: it treats localhost as secure.
const install = useInstall({ role: 'portal', env: { PORTAL_URL: 'https://localhost' } })
const site = createServer((_, response) => response.setHeader('content-type', 'text/html').end('<h1>Another page</h1>'))
const portal = () => `http://localhost:${install.wayleave.port}`
/** On `localhost` it is the publisher's own site on another port, which gets the portal's cookies sent along. */
const siteAt = (host: string) => `http://${host}:${(site.address() as AddressInfo).port}/`

test.beforeAll(() => once(site.listen(0, '127.0.0.1'), 'listening'))
test.afterAll(() => site.close().closeAllConnections())

async function join(page: Page, name: string) {
  await page.goto(`${portal()}/sign-up`)
  await signUp(page, sampleLogin(name))
  await expectHeading(page, 'Overview')
}

test("a page elsewhere, even on the portal's own host, cannot use a browser's sign-in", async ({ page }) => {
  await join(page, 'Member')
  const actions = JSON.parse(readFileSync('.next/server/server-reference-manifest.json', 'utf8')).node
  const signOut = Object.keys(actions).find((id) => actions[id].exportedName === 'signOutAction')
  const post = (path: string) =>
    `<form method="post" enctype="multipart/form-data" action="${portal()}${path}"><button name="$ACTION_ID_${signOut}">Go</button></form>`
  const link = `<a href="${portal()}/dashboard/settings/data/export">Go</a>`
  const noReferrer = '<meta name="referrer" content="no-referrer">'

  for (const host of ['localhost', '127.0.0.1']) {
    for (const markup of [post('/dashboard'), noReferrer + post('/dashboard'), post('/device/decision'), link]) {
      await page.goto(siteAt(host))
      await page.setContent(markup)
      await page.getByText('Go').click()
      await expect(page.locator('body'), `${host} ${markup}`).toContainText('"cross_site"')
    }
  }
  await page.goto(`${portal()}/dashboard`)
  await expectHeading(page, 'Overview')

  // The same form works from the portal's own page.
  await page.evaluate((markup) => void (document.body.innerHTML = markup), post('/dashboard'))
  await page.getByText('Go').click()
  await expect(page).toHaveURL(/\/sign-in/)
})

test("an agent's page can call the portal, and keeps hold of its popup until that leaves the way in", async ({
  page,
}) => {
  await join(page, 'Popup')
  await page.goto(siteAt('127.0.0.1'))
  const statuses = await page.evaluate(async (url) => {
    const json = { method: 'POST', headers: { 'content-type': 'application/json' }, body: '{}' }
    const calls = [fetch(`${url}/.well-known/oauth-authorization-server`), fetch(`${url}/mcp`, json)]
    return (await Promise.all(calls)).map(({ status }) => status)
  }, portal())
  expect(statuses).toEqual([200, 401])

  for (const [path, hasOpener] of Object.entries({ '/oauth/authorize': true, '/device': true, '/dashboard': false })) {
    const opening = page.waitForEvent('popup')
    await page.evaluate((url) => void window.open(url), portal() + path)
    const popup = await opening
    await expect(popup.getByRole('heading', { level: 1 })).toBeVisible()
    expect(await popup.evaluate(() => window.opener !== null), path).toBe(hasOpener)
    await popup.close()
  }
})

test('markup that gets into a page can run no script, add no style sheet and post nowhere', async ({
  page,
  pageFaults,
}) => {
  const injected = `<script>window.hasRun = true</script><script src="/licensed-content/a.js"></script>
    <style>h1 { display: none }</style><form id="out" method="post" action="${siteAt('localhost')}"></form>`
  await page.route('**/sign-in', async (route) => {
    const response = await route.fetch()
    await route.fulfill({ response, body: (await response.text()).replace('</body>', `${injected}</body>`) })
  })
  await page.goto(`${portal()}/sign-in`)
  await expect(page.getByRole('heading', { level: 1 })).toBeVisible()
  expect(await page.evaluate('window.hasRun')).toBeUndefined()
  await page.evaluate("document.getElementById('out').submit()")
  for (const fault of [
    'script-src-elem blocked inline',
    'a.js',
    'style-src-elem blocked inline',
    'form-action blocked',
  ]) {
    await expect.poll(() => pageFaults.join('\n')).toContain(fault)
  }
  // Any other test would have failed on these.
  pageFaults.length = 0
})
