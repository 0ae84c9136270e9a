import { once } from 'node:events'
import { createServer } from 'node:http'
import type { AddressInfo } from 'node:net'
import { freePort } from '@/lib/runtime/ports'
import { expect, expectAccessible, test, useInstall } from './support'
import { createOwner, expectHeading, press, signIn } from './support/accounts'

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

test('only the printed link makes the first admin, and only once', async ({ page, newPage }) => {
  const stranger = await newPage()
  await stranger.goto(`/setup?token=wll_${'0'.repeat(64)}`)
  await expectHeading(stranger, 'Open the set-up link')
  await expectAccessible(stranger)

  await page.goto(install.wayleave.setupLink)
  await press(page, 'Create account')
  await expect(page.getByLabel('Your name')).toHaveAccessibleDescription('Required.')
  await expectAccessible(page)
  await createOwner(page, install.wayleave)
  await expectHeading(page, 'Name the publisher')
  await expectAccessible(page)
  await page.getByLabel('Publisher’s name').fill('Sample <b>Press</b>')
  await press(page, 'Continue')
  await expectHeading(page, 'Add your site')

  await stranger.goto(install.wayleave.setupLink)
  await expectHeading(stranger, 'Sign in')
  await expect(stranger.getByRole('link', { name: 'Sample <b>Press</b>' })).toBeVisible()
})

test('the wizard resumes in another browser, tests the origin, and lets the site be changed', async ({ page }) => {
  await signIn(page)
  await expectHeading(page, 'Add your site')
  await page.goto('/setup/done')
  await expectHeading(page, 'Add your site')

  await page.getByLabel('Host names').fill('WWW.Example.com')
  await page.getByLabel('Origin').fill(`http://127.0.0.1:${await freePort()}`)
  await press(page, 'Test connection')
  await expect(page.getByText('Nothing is listening at')).toBeVisible()
  await expectAccessible(page)

  const origin = createServer(({ headers }, response) =>
    response.writeHead(headers.host === 'www.example.com' ? 200 : 404).end(),
  )
  await once(origin.listen(0, '127.0.0.1'), 'listening')
  await page.getByLabel('Origin').fill(`http://127.0.0.1:${(origin.address() as AddressInfo).port}`)
  await press(page, 'Test connection')
  await expect(page.getByText('It may expect another Host header.')).toBeVisible()
  await page.getByLabel('Send the visitor’s Host header').check()
  await press(page, 'Test connection')
  await expect(page.getByText('The origin answered 200.')).toBeVisible()
  origin.close().closeAllConnections()
  await press(page, 'Continue')
  await expectHeading(page, 'Choose your plans')

  await page.getByRole('link', { name: 'Back' }).click()
  await expect(page.getByLabel('Host names')).toHaveValue('www.example.com')
  await expect(page.getByLabel('Send the visitor’s Host header')).toBeChecked()
  await page.getByRole('radio', { name: 'The sample site' }).check()
  await press(page, 'Continue')
  await expectHeading(page, 'Choose your plans')
  expect(await install.wayleave.api('GET', '/sites')).toMatchObject({
    data: [{ hosts: ['localhost'], origin: 'sample', mode: 'shadow' }],
  })
})

test('the starter plans are saved as edited, and the panel then opens', async ({ page }) => {
  await signIn(page)
  const standard = page.getByRole('group', { name: 'Standard' })
  await standard.getByLabel('Price a month').fill(' $1,250.00 ')
  await standard.getByLabel('Requests an hour').fill('0')
  await press(page, 'Finish set-up')
  await expect(standard.getByLabel('Requests an hour')).toHaveAccessibleDescription(/Use a whole number from 1/)
  await expectAccessible(page)
  await standard.getByLabel('Requests an hour').fill('100')
  await press(page, 'Finish set-up')
  await expectHeading(page, 'Your portal is ready')
  await expectAccessible(page)

  for (const [slug, requests, allowed_paths, base] of [
    ['free', 10, ['/blog/', '/docs/intro/'], 0],
    ['standard', 100, ['/blog/', '/docs/'], 1250],
    ['premium', 1000, ['*'], 2000],
  ] as const) {
    const plan = await install.wayleave.api<{ price: { base: string } }>('GET', `/plans/${slug}`)
    expect(plan).toMatchObject({
      rate_limit: { requests, seconds: 3600 },
      allowed_paths,
      price: { currency: 'USD', interval: 'month' },
    })
    expect(Number(plan.price.base)).toBe(base)
  }
  await expect(page.getByText(`curl -i -A GPTBot http://localhost:${install.wayleave.gatewayPort}/`)).toBeVisible()
  expect((await install.wayleave.gateway('/', { headers: { 'user-agent': 'GPTBot' } })).status).toBe(200)

  await page.getByRole('link', { name: 'Open the admin panel' }).click()
  await expectHeading(page, 'Overview')
  await page.goto('/setup/site')
  await expectHeading(page, 'Your portal is ready')
})
