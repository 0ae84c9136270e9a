import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { afterAll, expect, test } from 'vitest'
import { MAX_SITES, OTHER_SITES, traffic } from '@/lib/gate/traffic/counts'
import { savePolicy } from '@/lib/policy/versions'
import { borrowDataStore } from '@/test/data-store'
import { startNode } from '@/test/gate/node'
import { PAGE, startOrigin } from '@/test/gate/origin'
import { licenseLab, putQuay } from '@/test/gate/publisher'
import { sumOf } from '@/test/metrics'
import { listerPolicy, startRangeServer } from '@/test/range-server'
import { createTestServices } from '@/test/services'
import { PACKAGE_ROOT } from '../package-root'
import { parseSettings } from '../settings/settings'
import { installMetrics } from './install-metrics'
import { createScrape } from './scrape'

const [metricsToken, adminToken] = ['a-metrics-token-for-tests', 'an-admin-token-for-tests']
const services = await createTestServices({ config: { metricsToken, adminToken } }, borrowDataStore)
const [origin, lists] = await Promise.all([startOrigin(), startRangeServer()])
await putQuay(services.system, origin.url)
const lab = await licenseLab(services.system)
const node = await startNode(services)
// Other files share this process, and so its counters.
for (const times of [traffic.gateTimes, traffic.answerTimes]) times.fill(0)
traffic.sites.clear()
afterAll(async () => {
  traffic.sites.clear()
  await node.stop()
  for (const server of [origin, lists]) server.close()
  await services.close()
})

const bearer = { authorization: `Bearer ${metricsToken}` }
const scrape = async () => (await node.crawl('/.wayleave/metrics', bearer)).text

test('only the metrics token opens them, and it never reaches the origin', async () => {
  for (const authorization of [undefined, metricsToken, `Bearer ${metricsToken}x`, `Bearer ${adminToken}`]) {
    const reply = await node.crawl(`/.wayleave/metrics?token=${metricsToken}`, { authorization })
    expect([reply.code, reply.headers['x-request-id']]).toEqual(['unauthenticated', expect.stringMatching(/^req_/)])
  }
  expect((await node.read('/.wayleave/metrics', { method: 'POST', headers: bearer })).status).toBe(405)
  expect((await node.read('/metrics', { headers: bearer })).text).toBe(PAGE)
  expect(origin.last().rawHeaders.join()).not.toContain(metricsToken)
  expect(createScrape({ ...services.config, metricsToken: null }, async () => [])).toBeUndefined()
  expect(() => parseSettings({ METRICS_TOKEN: adminToken, ADMIN_TOKEN: adminToken })).toThrow('must differ')
})

test('each request is counted once, by decision and reason, and timed', async () => {
  await node.crawl('/blog/a', lab.auth)
  await node.crawl('/docs/a', lab.auth)
  await node.crawl('/blog/a')
  await node.read(origin.serve((_, response) => response.destroy()))
  const text = await scrape()
  expect(text.match(/(?<=^wayleave_requests_total).+/gm)).toEqual([
    '{host="gateway",decision="licensed",site="quay",reason="none"} 1',
    '{host="gateway",decision="passed",site="quay",reason="none"} 1',
    '{host="gateway",decision="passed",site="quay",reason="origin_unavailable"} 1',
    '{host="gateway",decision="refused",site="quay",reason="license_required"} 1',
    '{host="gateway",decision="refused",site="quay",reason="not_licensed"} 1',
  ])
  const names = [
    'response_bytes_total',
    'origin_requests_total',
    'origin_failures_total',
    'gate_duration_seconds_count',
  ]
  expect(names.map((name) => sumOf(text, `wayleave_${name}`))).toEqual([2 * PAGE.length, 3, 1, 5])
  expect(sumOf(text, 'wayleave_request_duration_seconds_bucket', { le: '60' })).toBe(5)
  const [gate, whole] = ['gate', 'request'].map((name) => sumOf(text, `wayleave_${name}_duration_seconds_sum`)!)
  expect([gate! > 0, whole! > gate!]).toEqual([true, true])
})

test("an address list's age is told, without the query of its URL", async () => {
  const url = lists.publish('/list?key=private', ['203.0.113.0/24'])
  await savePolicy(services.system, 'quay', { text: listerPolicy([url]) })
  services.clock.advance(3_600_000)
  const text = await scrape()
  expect(sumOf(text, 'wayleave_address_list_age_seconds', { list: `${new URL(url).host}/list` })).toBeGreaterThan(3599)
  expect(text).not.toContain('private')
})

test('every metric that the alert rules and the docs name is there', async () => {
  const families = await installMetrics(services)()
  const known = `${await scrape()} ${families.map(({ name }) => `${name} `).join('')} wayleave_process_up `
  for (const file of ['deploy/prometheus/alerts.yml', 'docs/operations.md']) {
    const named = readFileSync(join(PACKAGE_ROOT, file), 'utf8').match(/\bwayleave_\w+/g)!
    expect(named.filter((name) => !new RegExp(`${name}[ {]`).test(known))).toEqual([])
  }
})

test("the install's metrics say so when Postgres is away", async () => {
  const pool = { query: () => Promise.reject(new Error('down')) }
  expect(await installMetrics({ ...services, pool })()).toMatchObject([
    { name: 'wayleave_system_checked', values: [{ value: 0 }] },
  ])
})

test('sites past the limit share one label', async () => {
  const counts = traffic.sites.get('quay')!
  traffic.sites.clear()
  for (let site = 0; site < MAX_SITES; site += 1) traffic.sites.set(`site-${site}`, counts)
  await node.read('/')
  expect([traffic.sites.has('quay'), traffic.sites.get(OTHER_SITES)?.originCalls]).toEqual([false, 1])
})
