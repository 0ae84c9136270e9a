import { STARTER_PLANS } from '@/lib/licensing/starter-plans'
import { ERRORS } from '@/lib/platform/errors'
import { LANGUAGES, runSnippet } from '@/test/snippet-runners'
import { expect, expectAccessible, test, useInstall } from './support'
import { expectHeading } from './support/accounts'

const install = useInstall()
const MARKUP = '<b>Bold</b> & "Sons"'

test('before the set-up, the home page says how to finish it', async ({ page }) => {
  await page.goto('/')
  await expect(page.getByText('This portal is not set up yet')).toBeVisible()
  await expectAccessible(page)
  await page.goto('/guide')
  await expectHeading(page, 'Crawler guide')
})

test("the plans on offer are shown under the publisher's name, and its text stays text", async ({ page }) => {
  const { wayleave } = install
  await wayleave.api('PUT', '/publisher', { name: 'Sample Press', contact_email: 'rights@publisher.example' })
  await wayleave.api('PUT', '/sites/news', {
    name: 'Sample News',
    hosts: ['localhost'],
    origin: 'sample',
    mode: 'enforce',
  })
  for (const { slug, plan } of STARTER_PLANS) await wayleave.api('PUT', `/plans/${slug}`, plan)
  const premium = STARTER_PLANS[2]!.plan
  await wayleave.api('PUT', '/plans/premium', { ...premium, terms: MARKUP, price: { base: '2000', per_gb: '0.10' } })
  await wayleave.api('PUT', '/plans/bespoke', { ...premium, name: 'Bespoke', listing: 'private' })

  await page.goto('/')
  await expectHeading(page, 'License content from Sample Press')
  await expect(page.getByRole('link', { name: /^Choose / })).toHaveText([
    'Choose Free',
    'Choose Standard',
    'Choose Premium',
  ])
  await expect(page.getByRole('region', { name: 'Standard' })).toContainText(
    /\$500\.00 a month.*100 requests an hour.*\/docs\//,
  )
  await expect(page.getByRole('region', { name: 'Premium' })).toContainText('+ $0.10 a GB')
  await expectAccessible(page)
  await page.getByRole('button', { name: 'Read the terms of Premium' }).click()
  await expect(page.getByRole('dialog')).toContainText(MARKUP)
  await expectAccessible(page)
})

test("the guide's snippets run as they stand, through both ways in", async ({ page }) => {
  const { wayleave } = install
  const { key } = await wayleave.license({ listing: 'private' })
  await page.goto('/guide')
  for (const language of LANGUAGES) {
    await page.getByRole('tab', { name: language }).click()
    const code = await page.getByRole('tabpanel', { name: language }).locator('pre').innerText()
    expect(code).toContain(`${wayleave.portalUrl}/licensed-content/blog/?site=news`)
    expect(await runSnippet(language, code, key.secret), language).toContain('/blog/spring-tides')
  }
  const direct = await page.getByRole('region', { name: 'Two ways in' }).locator('pre').innerText()
  expect(direct).toContain(`http://localhost:${wayleave.gatewayPort}/blog/`)
  if (LANGUAGES.includes('curl'))
    expect(await runSnippet('curl', direct, key.secret)).toMatch(/x-ratelimit-remaining.*spring-tides/is)
  await expectAccessible(page)
})

test("a refusal's docs_url leads to its entry, and every code has one", async ({ page }) => {
  const refusal = await install.wayleave.portal('/licensed-content/blog/')
  await page.goto(refusal.json<{ error: { docs_url: string } }>().error.docs_url)
  await expect(page.locator(':target')).toContainText(ERRORS.license_required.help)
  for (const code of Object.keys(ERRORS)) await expect(page.locator(`#${code}`)).toBeVisible()
  await expectAccessible(page)
})

test('many plans get search and paging', async ({ page }) => {
  for (let count = 1; count <= 10; count++) {
    await install.wayleave.api('PUT', `/plans/extra-${count}`, { ...STARTER_PLANS[0]!.plan, name: `Extra ${count}` })
  }
  const choices = page.getByRole('link', { name: /^Choose / })
  await page.goto('/')
  await page.getByRole('link', { name: 'Next' }).click()
  await expect(choices).toHaveText(['Choose Extra 10'])
  await page.getByRole('searchbox').fill('premium')
  await expect(choices).toHaveText(['Choose Premium'])
})
