import type { Page } from '@playwright/test'
import { createUser } from '@/lib/identity/users'
import { stock } from '@/test/catalog'
import { aisystem, postComp } from '@/test/comp'
import { createTestServices } from '@/test/services'
import { bodyRows, expectFieldError, expectToast, field } from '../admin/panel'
import { expect, expectAccessible, type Install } from '../support'
import { expectHeading, OWNER, press, sampleLogin, signIn } from '../support/accounts'
import { giveSignInCookie } from '../support/sign-in-cookie'

const HOST = 'almanac.example'
const MEMBER = { ...sampleLogin('Reporter'), email: 'reporter@lab.example' }
const MARKUP = '<img src=x onerror=alert(1)>'

/** Needs the install's owner, and a page that is signed in as that owner or as nobody. It leaves the page as it was. */
export async function compSteps(page: Page, { wayleave }: Install): Promise<void> {
  const services = await createTestServices({ config: { databaseUrl: wayleave.env.DATABASE_URL } })
  try {
    await wayleave.api('PUT', '/sites/almanac', {
      name: 'Sample Almanac',
      hosts: [HOST],
      origin: 'sample',
      mode: 'enforce',
    })
    const limits = { allowed_paths: ['*'], rate_limit: { requests: 100, seconds: 60 } }
    await wayleave.api('PUT', '/plans/almanac', { name: 'Almanac', sites: ['almanac'], listing: 'private', ...limits })
    const customer = await wayleave.api<Record<string, string>>('POST', '/customers', {
      name: 'Reporting Lab',
      email: MEMBER.email,
    })
    const license = await wayleave.api<Record<string, string>>('POST', '/licenses', {
      customer_id: customer.id,
      plan: 'almanac',
    })
    const key = await wayleave.api<Record<string, string>>('POST', `/licenses/${license.id}/keys`, { name: 'Reports' })
    await createUser(services.system, { ...MEMBER, customer_id: customer.id })
    await stock(
      services.system,
      'almanac',
      { url: '/moons/harvest', title: 'The harvest moon', text: 'Sample text.', published_at: '2024-09-18T00:00:00Z' },
      { url: '/winds/mistral', title: 'The mistral', text: 'Sample text.' },
    )
    const comp = (path: string, body: object) =>
      postComp(`${wayleave.portalUrl}/comp/v1/${path}`, body, { 'x-api-key': key.secret! })

    await makeCollection(page)
    const listed = await (await fetch(`${wayleave.portalUrl}/comp/v1/collections`)).json()
    expect(listed.collections).toContainEqual({ slug: 'night-skies', name: 'Night skies', description: '' })
    const { body } = await comp('packages', aisystem({ lid: license.id, scope: 5, ext: { collection: 'night-skies' } }))
    expect(body.package.scope.text).toMatchObject([{ title: 'The harvest moon' }, { title: 'The mistral' }])

    const use = { at: new Date().toISOString(), shown_in: MARKUP, shown_url: 'https://lab.example/answers/1' }
    const uses = [
      { ...use, id: 'one', kind: 'citation', url: `https://${HOST}/moons/harvest`, count: 12 },
      { ...use, id: 'two', kind: 'grounding', url: `https://${HOST}/gone`, count: 5 },
    ]
    expect((await comp(`reports?lid=${license.id}`, { uses })).body).toMatchObject({ stored: 2 })
    await page.goto(`/admin/catalog/uses?customer_id=${customer.id}`)
    await expect(bodyRows(page, 'Reports')).toContainText([MARKUP, MARKUP])
    await expect(page.locator('a[href*="lab.example"]')).toHaveCount(0)
    await page.getByRole('link', { name: 'The harvest moon' }).click()
    await expect(bodyRows(page, 'Reports')).toHaveCount(1)
    await expectAccessible(page)

    const cookies = await page.context().cookies()
    await page.context().clearCookies()
    await giveSignInCookie(page, services.system, wayleave.portalUrl, MEMBER.email)
    await page.goto('/dashboard/uses')
    await expect(page.getByRole('link', { name: 'Reported uses' })).toBeVisible()
    await page.getByLabel('Kind of use').selectOption('grounding')
    await expect(bodyRows(page, 'Reports')).toHaveText([/gone.*Not matched to a post.*two/])
    await page.context().addCookies(cookies)
  } finally {
    await services.close()
  }
}

async function makeCollection(page: Page): Promise<void> {
  await page.goto('/admin/catalog/collections')
  if (page.url().includes('/sign-in')) await signIn(page, OWNER)
  await press(page, 'New collection')
  await field(page, 'Name').fill('Night skies')
  await field(page, 'Paths').fill('moons')
  await press(page, 'Make collection')
  await expectFieldError(field(page, 'Paths'), /Start a path with/)
  await expectAccessible(page)
  await field(page, 'Paths').fill('/moons/')
  await press(page, 'Make collection')
  await expectHeading(page, 'Night skies')
  await expect(bodyRows(page, 'Posts')).toHaveText([/harvest moon.*The rule/])

  await page.getByRole('link', { name: 'Pick posts' }).click()
  await expect(page.getByRole('heading', { name: 'Posts to pick from' })).toBeVisible()
  await page.getByLabel('Search posts').fill('mistral')
  await expect(page).toHaveURL(/search=mistral/)
  await press(page, 'Add The mistral')
  await expectToast(page, 'Added the post.')
  await page.getByRole('link', { name: 'Done picking' }).click()
  await expect(bodyRows(page, 'Posts')).toHaveText([/harvest moon/, /mistral.*Your pick/])
}
