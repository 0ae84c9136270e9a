import { expect, expectAccessible, test, useInstall } from './support'

const install = useInstall()

test('the link printed at a first start opens the form for the first admin, with its scripts running', async ({
  page,
}) => {
  await page.goto(install.wayleave.setupLink)
  await expect(page.locator('button[type=submit]')).toBeEnabled()
  await expectAccessible(page)
})

test('the accessibility check can fail', async ({ page }) => {
  await page.goto('/sign-in')
  await expect(page.locator('button[type=submit]')).toBeEnabled()
  await page.evaluate(() => document.body.append(document.createElement('button')))
  await expect(expectAccessible(page)).rejects.toThrow('button-name')
})
