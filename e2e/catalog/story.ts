import type { Page } from '@playwright/test'
import type { SearchResults } from '@/lib/protocols/ucap/catalog/search'
import { connectMcp } from '@/test/mcp-clients'
import type { Wayleave } from '@/test/wayleave'
import { expect, expectAccessible, type Install } from '../support'
import { expectHeading, type Login, press, sampleLogin } from '../support/accounts'
import { SAMPLE_FEED } from './sample-feed'
import { startSigningAgent } from './signing-agent'

const SITE = 'story'
const PLAN = 'story-monthly'

export interface Feed {
  bytes: Buffer
  /** A search for it must find a post that has a body. */
  word: string
}

interface Paywall {
  teaser: { text: string }
  offers: { tier_id: string; checkout_url: string }[]
}

/** Needs a mail server and no Stripe. It makes a site, a plan and two readers of its own. */
export async function storySteps(page: Page, install: Install, feed: Feed = SAMPLE_FEED): Promise<void> {
  await importFeed(install.wayleave, feed)
  await overMcp(page, install, feed.word)
  await overUcap(page, install, feed.word)
}

async function importFeed(wayleave: Wayleave, { bytes }: Feed) {
  const site = { name: 'Sample Story', hosts: ['story.example'], origin: 'sample', mode: 'enforce' }
  await wayleave.api('PUT', `/sites/${SITE}`, site)
  await wayleave.api('PUT', `/plans/${PLAN}`, {
    name: 'Story monthly',
    sites: [SITE],
    allowed_paths: ['*'],
    rate_limit: { requests: 60, seconds: 60 },
    price: { base: '9' },
    terms: 'Sample terms.',
  })
  const headers = { authorization: `Bearer ${wayleave.env.ADMIN_TOKEN}` }
  const upload = await wayleave.portal(`/api/v1/sites/${SITE}/imports`, { method: 'POST', headers, body: bytes })
  const { id } = JSON.parse(upload.text)
  await expect.poll(() => wayleave.api('GET', `/imports/${id}`), { timeout: 60_000 }).toMatchObject({ status: 'done' })
}

async function overMcp(page: Page, { wayleave, mail }: Install, query: string) {
  const reader = sampleLogin('Listener')
  const host = { redirectUrl: backOf(wayleave), browse: (url: URL) => allow(page, url) }
  const mcp = await connectMcp('client, 2026-07-28', `${wayleave.portalUrl}/mcp/guest`, host)
  await mcp.tools()
  const { post, publication } = ownPost(await mcp.call('search_catalog', { query }))
  const place = { publisher_id: publication.id, post_id: post.id }
  const paywall = await mcp.call('read_content', place)
  expect(paywall.status).toBe('payment_required')

  await page.context().clearCookies()
  await page.goto(checkoutUrlOf(paywall))
  await expect(page.getByRole('main')).toContainText('$9.00 a month')
  await expectAccessible(page)
  await orderAsNewcomer(page, mail, reader)
  const licenseId = await payByTransfer(page, wayleave, reader)

  expect((await mcp.call('list_entitlements')).entitlements).toMatchObject([{ id: licenseId, status: 'active' }])
  expectWhole(await mcp.call('read_content', place), paywall)
  expect((await mcp.tools()).map(({ name }) => name)).toContain('cancel_entitlement')
  expect(await mcp.call('cancel_entitlement', { id: licenseId })).toMatchObject({ status: 'cancelled' })

  // The older client links as it connects, and reads on what is left of the period.
  const older = await connectMcp('sdk', `${wayleave.portalUrl}/mcp`, host)
  expectWhole(await older.call('read_content', place), paywall)
  await Promise.all([mcp.close(), older.close()])
  await expectBilled(wayleave, licenseId, ['agent', 'agent'])
}

async function overUcap(page: Page, { wayleave, mail }: Install, query: string) {
  const reader = sampleLogin('Follower')
  const discovery = await wayleave.gateway('/.well-known/ucap.json', { headers: { host: 'story.example' } })
  const agent = await startSigningAgent(JSON.parse(discovery.text).ucap_server)
  try {
    const { post } = ownPost((await agent.ask('POST', '/v1/catalog/search', { query })).body)
    const read = () => agent.ask('GET', post.content_url)
    const { status, body: paywall } = await read()
    expect(status).toBe(402)

    await page.context().clearCookies()
    await page.goto(checkoutUrlOf(paywall))
    await orderAsNewcomer(page, mail, reader)
    const licenseId = await payByTransfer(page, wayleave, reader)

    expect((await read()).status).toBe(402)
    await press(page, 'Let the agent use it')
    await expectAccessible(page)
    await press(page, 'Allow')
    await expect(page.getByRole('heading', { name: 'The agent can use this license' })).toBeVisible()
    expectWhole((await read()).body, paywall)
    const cancel = () => agent.ask('DELETE', `/v1/entitlements/${licenseId}`)
    expect((await cancel()).status).toBe(403)

    await agent.link(backOf(wayleave), (url) => allow(page, url))
    expectWhole((await read()).body, paywall)
    expect((await cancel()).body).toMatchObject({ status: 'cancelled' })
    expect((await agent.ask('GET', '/v1/entitlements')).body.entitlements).toMatchObject([{ status: 'cancelled' }])
    await expectBilled(wayleave, licenseId, ['agent', 'signature'])
  } finally {
    agent.close()
  }
}

/** Any page that answers will do as an agent's own. */
function backOf({ portalUrl }: Wayleave) {
  return `${portalUrl}/healthz`
}

function ownPost({ results }: SearchResults) {
  const found = results.find(({ type, publication }) => type === 'post' && publication.slug === SITE)
  if (found?.type !== 'post') throw new Error('The search found no post of the feed.')
  return found
}

function checkoutUrlOf({ offers }: Paywall) {
  return offers.find(({ tier_id }) => tier_id === PLAN)!.checkout_url
}

/** The link that confirms the address leads back to the checkout. */
async function orderAsNewcomer(page: Page, mail: Install['mail'], { name, email, password }: Login) {
  await page.getByRole('link', { name: 'Create an account' }).click()
  await page.getByLabel('Your name').fill(name)
  await page.getByLabel('E-mail address').fill(email)
  await page.getByLabel('Password').fill(password)
  await press(page, 'Create account')
  await press(page, 'Review the order')
  await page.getByLabel('I accept these terms').check()
  await press(page, 'Place the order')
  await expect(page.getByText('Confirm your e-mail address', { exact: true })).toBeVisible()
  await page.goto((await mail.take(email, /confirm/i)).links[0]!)
  await page.getByRole('button', { name: /^Confirm/ }).click()
}

async function licenseOf(wayleave: Wayleave, { email }: Login) {
  const { data } = await wayleave.api<{ data: { id: string }[] }>('GET', `/licenses?plan=${PLAN}&search=${email}`)
  return data[0]!.id
}

/** Gives the license's id. The page follows by itself once the publisher has the money. */
async function payByTransfer(page: Page, wayleave: Wayleave, reader: Login) {
  await press(page, 'Get the invoice')
  await expectHeading(page, 'Story monthly')
  await expect(page.getByRole('heading', { name: '$9.00 to pay' })).toBeVisible()
  const licenseId = await licenseOf(wayleave, reader)
  expect(await wayleave.api('GET', `/licenses/${licenseId}`)).toMatchObject({ awaiting: 'payment' })
  const { data } = await wayleave.api<{ data: { id: string }[] }>('GET', `/invoices?license_id=${licenseId}`)
  await wayleave.api('POST', `/invoices/${data[0]!.id}/payments`, {})
  await expect(page.getByText('Your license has started')).toBeVisible()
  return licenseId
}

async function allow(page: Page, authorizationUrl: URL) {
  await page.goto(authorizationUrl.href)
  await press(page, 'Allow')
  await page.waitForURL('**/healthz?*')
  return new URL(page.url())
}

function expectWhole({ content }: { content: { text: string } }, { teaser }: Paywall) {
  const wordsOf = (text: string) => text.match(/[\p{L}\p{N}]+/gu) ?? []
  const [whole, start] = [wordsOf(content.text), wordsOf(teaser.text)]
  expect(whole.slice(0, start.length)).toEqual(start)
  expect(whole.length).toBeGreaterThan(start.length)
}

/** Newest first. */
async function expectBilled(wayleave: Wayleave, licenseId: string, credentials: string[]) {
  const billed = () => wayleave.api('GET', `/requests?license_id=${licenseId}&billable=true`)
  const data = credentials.map((key_kind) => ({ key_kind, host: 'catalog', site: SITE, status: 200 }))
  await expect.poll(billed).toMatchObject({ data })
}
