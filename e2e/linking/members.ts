import type { Page } from '@playwright/test'
import { createUser } from '@/lib/identity/users'
import { DAY_MS } from '@/lib/platform/clock'
import { send } from '@/test/http'
import { MEMBER_CLIENT, type MembershipProvider, startMembershipProvider, TIER_CLAIM } from '@/test/membership-provider'
import { expectFieldError, field, type Panel } from '../admin/panel'
import { expect, expectAccessible } from '../support'
import { OWNER, press } from '../support/accounts'
import { giveSignInCookie } from '../support/sign-in-cookie'

const HOST = 'members.example'
const READER = { ...OWNER, name: 'Sample Member', email: 'member@readers.example' }

/** `linkAgent` gives an access token for whoever is signed in. It makes a site, a plan and a reader of its own. */
export async function membershipSteps(page: Page, panel: Panel, linkAgent: (page: Page) => Promise<string>) {
  const { wayleave } = panel
  const provider = await startMembershipProvider(wayleave.portalUrl)
  const paidUntil = new Date(Date.now() + 30 * DAY_MS).toISOString()
  provider.accounts.set('sample-member', { [TIER_CLAIM]: 'Gold', paid_until: paidUntil })
  await wayleave.api('PUT', '/sites/members', {
    name: 'Members’ Post',
    hosts: [HOST],
    origin: 'sample',
    mode: 'enforce',
  })
  await wayleave.api('PUT', '/plans/members', {
    name: 'For members',
    listing: 'private',
    sites: ['members'],
    allowed_paths: ['/blog/'],
    rate_limit: { requests: 100, seconds: 60 },
  })
  try {
    await setUpSteps(page, panel, provider)
    await readerSteps(page, panel, provider, linkAgent)
  } finally {
    await provider.close()
  }
}

async function setUpSteps(page: Page, panel: Panel, provider: MembershipProvider) {
  await panel.open(page, '/admin/subscribers/system/edit')
  await press(page, 'Add a rule')
  await press(page, 'Remove rule 1')
  const typed = {
    Name: 'Sample Club',
    Issuer: `${provider.url}/nothing`,
    'Client id': MEMBER_CLIENT.client_id,
    'Client secret': MEMBER_CLIENT.client_secret,
    Scopes: 'openid, offline_access membership',
    Field: TIER_CLAIM,
    'Values 1': 'gold\nplatinum',
    'Expiry field': 'paid_until',
    'Page for managing a membership': `${provider.url}/account`,
    'Page for buying one': `${provider.url}/join`,
  }
  for (const [label, value] of Object.entries(typed)) await field(page, label).fill(value)
  await field(page, 'Plan 1').selectOption('members')
  await press(page, 'Save membership system')
  await expectFieldError(field(page, 'Issuer'), /discovery document answered 404/)
  await field(page, 'Issuer').fill(provider.url)
  await press(page, 'Save membership system')

  await press(page, 'Try it with an account')
  await page.getByRole('link', { name: 'sample-member' }).click()
  await expect(page.getByText('A member: the rule for members matches.')).toBeVisible()
  await press(page, 'Test the connection')
  await expect(page.getByText('Client id and secret: in order')).toBeVisible()
  await expectAccessible(page)
}

async function readerSteps(
  page: Page,
  panel: Panel,
  provider: MembershipProvider,
  linkAgent: (page: Page) => Promise<string>,
) {
  const { wayleave, services } = panel
  const customer = await wayleave.api<{ id: string }>('POST', '/customers', { name: READER.name, email: READER.email })
  await services.db.customer.update({ where: { id: customer.id }, data: { kind: 'reader' } })
  await createUser(services.system, { ...READER, customer_id: customer.id })
  const state = (name: string | RegExp) => page.getByRole('heading', { name, level: 2 })

  await panel.openAs(page, '/dashboard/membership', READER)
  await expect(state('Not linked')).toBeVisible()
  await press(page, 'Link my membership')
  await page.getByRole('link', { name: 'cancel' }).click()
  await expect(page.getByText('The link failed. Access was declined.')).toBeVisible()
  await expectAccessible(page)
  await press(page, 'Link my membership')
  await page.getByRole('link', { name: 'sample-member' }).click()
  await expect(state(/^Linked, and active until/)).toBeVisible()

  const headers = { host: HOST, 'user-agent': 'GPTBot/1.2', authorization: `Bearer ${await linkAgent(page)}` }
  async function agentGets() {
    const { status, code } = await send(wayleave.gatewayPort, '/blog/spring-tides', { headers })
    return code ?? status
  }
  expect(await agentGets()).toBe(200)

  if (!page.url().includes('/dashboard/membership')) await page.goto('/dashboard/membership')
  provider.accounts.set('sample-member', {})
  await press(page, 'Check again')
  await expect(state('Linked, but lapsed')).toBeVisible()
  await expect(page.getByRole('link', { name: 'Renew membership' })).toHaveAttribute('href', `${provider.url}/account`)
  expect(await agentGets()).toBe('license_inactive')
  await expectAccessible(page)

  // The real worker finds the renewal, once the reader signs in somewhere.
  provider.accounts.set('sample-member', { [TIER_CLAIM]: ['platinum'] })
  await giveSignInCookie(page, services.system, wayleave.portalUrl, READER.email)
  await expect.poll(agentGets).toBe(200)

  await press(page, 'Unlink')
  await press(page, 'Unlink membership')
  await expect(state('Not linked')).toBeVisible()
  expect(await agentGets()).toBe('license_inactive')
}
