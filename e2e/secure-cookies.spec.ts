import { expect, test, useInstall } from './support'
import { expectHeading, sampleLogin, signOut, signUp } from './support/accounts'

const install = useInstall({ role: 'portal', env: { PORTAL_URL: 'https://localhost' } })

test('behind HTTPS every cookie is secure and bound to the host', async ({ page }) => {
  // The browser stands in for the proxy: it treats localhost as secure.
  await page.goto(`http://localhost:${install.wayleave.port}/sign-up`)
  await signUp(page, sampleLogin('Member'))
  await expectHeading(page, 'Overview')
  const cookies = await page.context().cookies()
  expect(cookies.map(({ name }) => name)).toContain('__Host-wayleave.session')
  expect(cookies.filter(({ name, secure }) => !secure || !name.startsWith('__Host-wayleave.'))).toEqual([])

  await signOut(page)
  expect((await page.context().cookies()).map(({ name }) => name)).not.toContain('__Host-wayleave.session')
})
