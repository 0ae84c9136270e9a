import type { Page } from '@playwright/test'
import { numberedWords } from '@/test/catalog'
import { bodyRows, expectFieldError, expectToast, field } from '../admin/panel'
import { expect, expectAccessible, type Install } from '../support'
import { expectHeading, OWNER, press, signIn } from '../support/accounts'

const TITLE = 'Écluses <b>by night</b>'
const BODY = `${numberedWords(20)} zebrafish`

/** Needs the install's owner, and a page that is signed in as that owner or as nobody. */
export async function searchSteps(page: Page, { wayleave }: Install): Promise<void> {
  const site = { name: 'Sample Locks', hosts: ['locks.example'], origin: 'sample', mode: 'enforce' }
  await wayleave.api('PUT', '/sites/locks', site)
  const limits = { allowed_paths: ['/locks/'], rate_limit: { requests: 100, seconds: 60 } }
  await wayleave.api('PUT', '/plans/keeper', { name: 'Keeper', sites: ['locks'], ...limits, price: { base: '7' } })
  const posts = Array.from({ length: 11 }, (_, index) => ({ url: `/weirs/${index}`, title: `Sample weir ${index}` }))
  await wayleave.api('POST', '/sites/locks/posts/batch', { posts })

  await page.goto('/admin/catalog/posts/new')
  if (page.url().includes('/sign-in')) await signIn(page, OWNER)
  await field(page, 'Site').selectOption('locks')
  await field(page, 'URL or path').fill('/weirs/1')
  await field(page, 'Title').fill(TITLE)
  await field(page, 'Body').fill(BODY)
  await press(page, 'Add post')
  await expectFieldError(field(page, 'URL or path'), /already has a post/)
  await field(page, 'URL or path').fill('/locks/night')
  await press(page, 'Add post')
  await expectHeading(page, TITLE)

  const teaser = page.getByRole('textbox', { name: 'Teaser' })
  await press(page, 'Edit teaser')
  await teaser.fill(BODY)
  await press(page, 'Save teaser')
  await expectFieldError(teaser, /whole post.*21 words/)
  await expectAccessible(page)
  await teaser.fill('After dark at the lock.')
  await press(page, 'Save teaser')
  await expect(page.getByText('5 words, written by hand.')).toBeVisible()

  await page.goto('/catalog?site=locks')
  const entries = page.getByRole('list', { name: 'Posts' }).getByRole('listitem')
  await expect(entries).toHaveCount(10)
  await page.getByRole('link', { name: 'Next' }).click()
  await expect(entries).toHaveCount(2)
  await field(page, 'Search the catalog').fill('ECLUSE zebrafish')
  await expect(entries).toHaveText([/Écluses <b>by night<\/b>.*After dark at the lock\.Plan: Keeper · \$7\.00 a month/])
  await expectAccessible(page)
  await entries.getByRole('link', { name: 'Plan: Keeper' }).click()
  await expect(page.getByRole('region', { name: 'Keeper' })).toBeVisible()

  await page.goto('/admin/catalog?site=locks&plan=keeper')
  await expect(bodyRows(page, 'Posts')).toHaveText([/21 words.*Keeper/])
  await page.getByRole('link', { name: TITLE }).click()
  await press(page, 'Hide')
  await expectToast(page, 'Hid the post.')
  const publicPage = await (await page.request.get('/catalog?site=locks&search=zebrafish')).text()
  expect(publicPage).toContain('Nothing matches')
  await press(page, 'Remove')
  await press(page, 'Remove post')
  await expectToast(page, 'Removed the post.')

  await page.getByRole('navigation', { name: 'Catalog' }).getByRole('link', { name: 'Settings' }).click()
  await expect(field(page, 'MCP URL')).toHaveText(`${wayleave.portalUrl}/mcp`)
  await field(page, 'Words in an automatic teaser').fill('501')
  await press(page, 'Save')
  await expectFieldError(field(page, 'Words in an automatic teaser'), /from 0 to 500/)
}
