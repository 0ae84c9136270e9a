import { type DnsServer, startDnsServer } from '@/test/dns-server'
import { AGENTS, logOf, visits } from '@/test/logs'
import { bodyRows, expectToast, field, usePanel } from './admin/panel'
import { expect, test } from './support'
import { expectHeading, press } from './support/accounts'

const [GOOGLES_ADDRESS, STRANGERS_ADDRESS] = ['203.0.113.1', '203.0.113.2']
const PLAN = {
  name: 'By the page',
  allowed_paths: ['*'],
  rate_limit: { requests: 100, seconds: 1 },
  price: { per_request: '0.01' },
}
/** A publisher who so far only turns impostors away. */
const POLICY = 'rules:\n  - { id: refuse_impostors, when: bot.impostor, action: { type: block } }\n'

let dns: DnsServer
const panel = usePanel(async () => {
  dns = await startDnsServer()
  dns.register(GOOGLES_ADDRESS, 'crawl-1.googlebot.com')
  return { env: { DNS_SERVERS: dns.address, TRUSTED_PROXIES: '127.0.0.1' } }
})
test.afterAll(() => dns?.close())

async function answers() {
  const ask = async (userAgent: string, address: string) => {
    const headers = { 'user-agent': userAgent, 'x-forwarded-for': address }
    const { status, code } = await panel.wayleave.gateway('/blog/spring-tides', { headers })
    return code ?? status
  }
  return {
    crawler: await ask(AGENTS.gptbot, '198.51.100.1'),
    otherCrawler: await ask(AGENTS.bytespider, '198.51.100.2'),
    searchEngine: await ask(AGENTS.googlebot, GOOGLES_ADDRESS),
    impostor: await ask(AGENTS.googlebot, STRANGERS_ADDRESS),
  }
}

test('a publisher replays a log, licenses a crawler, sees it in the shadow report, and enforces', async ({
  page,
  newPage,
}) => {
  const { wayleave } = panel
  await wayleave.api('PUT', '/sites/news', {
    name: 'Sample News',
    hosts: ['localhost'],
    origin: 'sample',
    mode: 'shadow',
  })
  await wayleave.api('POST', '/sites/news/policy/versions', { text: POLICY })
  await wayleave.api('PUT', '/plans/by-the-page', PLAN)

  await test.step('the log says what GPTBot would have paid, and enters no ledger', async () => {
    await panel.open(page, '/admin/replays')
    const buffer = Buffer.from(logOf([...visits(420), ...visits(80, { userAgent: AGENTS.person })]))
    await field(page, 'Access log').setInputFiles({ name: 'access.log', mimeType: 'text/plain', buffer })
    await press(page, 'Replay log')
    await expect(page.getByRole('region', { name: 'Estimate' })).toContainText('$4.20')
    expect(await wayleave.api('GET', '/traffic/by-day')).toMatchObject({ totals: { requests: 0 } })
  })

  await test.step('GPTBot is set to "license"', async () => {
    await page.getByRole('link', { name: 'GPTBot' }).click()
    await expectHeading(page, 'Crawlers')
    await press(page, 'License GPTBot')
    await expectToast(page, 'GPTBot now needs a license.')
  })

  await test.step('in shadow mode that is only reported', async () => {
    expect(await answers()).toEqual({ crawler: 200, otherCrawler: 200, searchEngine: 200, impostor: 200 })
    await expect.poll(() => panel.services.db.event.count()).toBe(4)
    await page.getByRole('link', { name: 'Shadow report' }).first().click()
    await expect(bodyRows(page, 'AI crawlers')).toHaveText([/GPTBot/])
    await expect(bodyRows(page, 'Impostors')).toHaveText([/Googlebot/])
    await expect(page.getByText('Nobody who looks like a person would be refused')).toBeVisible()
  })

  await test.step('once enforced it is refused, and so is an impostor; a browser and Googlebot pass', async () => {
    await press(page, 'Start enforcing')
    await press(page, 'Enforce')
    await expectToast(page, 'is now in enforce mode.')
    expect(await answers()).toEqual({
      crawler: 'payment_required',
      otherCrawler: 200,
      searchEngine: 200,
      impostor: 'blocked',
    })
    const reader = await newPage()
    await reader.setExtraHTTPHeaders({ 'user-agent': AGENTS.person })
    expect((await reader.goto(`http://localhost:${wayleave.gatewayPort}/blog/spring-tides`))?.status()).toBe(200)
    await expect(reader.getByRole('heading', { level: 1 })).toContainText(/tides/i)
  })
})
