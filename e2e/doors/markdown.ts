import type { Page } from '@playwright/test'
import { expect, expectAccessible, type Install } from '../support'
import { expectHeading, OWNER, press, signIn } from '../support/accounts'

/** Needs the install's owner. It makes a site, a plan and a lab of its own. */
export async function watermarkSteps(page: Page, { wayleave }: Install): Promise<void> {
  const host = 'marked.example'
  await wayleave.api('PUT', '/sites/marked', { name: 'Marked Mail', hosts: [host], origin: 'sample', mode: 'enforce' })
  const lab = await wayleave.license({ listing: 'private', sites: ['marked'], delivery: { watermark: true } })

  // Each role starts conversion threads of its own, from the bundle.
  const headers = { ...lab.auth, accept: 'text/markdown' }
  const [atGateway, atPortal] = await Promise.all([
    wayleave.gateway('/blog/spring-tides', { headers: { ...headers, host } }),
    wayleave.portal('/licensed-content/blog/spring-tides?site=marked', { headers }),
  ])
  expect(atGateway.text).toContain('title: "Why spring tides come all year"')
  expect(atGateway.text).toContain('| Tide | Moon | High water |\n| --- | --- | --- |')
  expect(atPortal.text).toBe(atGateway.text)
  for (const name of ['content-type', 'etag', 'vary', 'content-signal', 'x-markdown-tokens']) {
    expect(atPortal.headers[name], name).toBe(atGateway.headers[name])
  }

  await page.goto('/admin/watermarks')
  if (page.url().includes('/sign-in')) await signIn(page, OWNER)
  await expectHeading(page, 'Watermarks')
  const field = page.getByLabel('Text', { exact: true })
  await field.fill('Words that no license was given.')
  await press(page, 'Look for marks')
  await expect(page.getByText('No license’s mark was found')).toBeVisible()

  await field.fill(atGateway.text.split('\n\n').find((paragraph) => paragraph.startsWith('The name')) ?? '')
  await field.press('ControlOrMeta+a')
  await field.press('ControlOrMeta+x')
  await field.press('ControlOrMeta+v')
  await press(page, 'Look for marks')
  await expect(page.getByText(`This text carries the mark of Lab on ${lab.plan}`)).toBeVisible()
  const link = page.getByRole('table', { name: 'Licenses found' }).getByRole('link')
  await expect(link).toHaveAttribute('href', `/admin/licenses/${lab.id}`)
  await expectAccessible(page)
}
