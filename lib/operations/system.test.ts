import { rmSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { Logger, runOnce } from 'graphile-worker'
import { afterAll, afterEach, expect, onTestFinished, test, vi } from 'vitest'
import { runInvoicing } from '@/lib/billing/passes'
import { recordDelivery, saveState } from '@/lib/billing/stripe/records'
import { answerStripeWebhook } from '@/lib/billing/stripe/webhook'
import { UNREADABLE_FILE } from '@/lib/ledger/journal/shipping'
import { change } from '@/lib/platform/change'
import { HOUR_MS, MINUTE_MS } from '@/lib/platform/clock'
import type { Config } from '@/lib/platform/config'
import { newId } from '@/lib/platform/ids'
import { createRedis } from '@/lib/platform/redis'
import { DEFAULT_POLICY } from '@/lib/policy/default-policy'
import { savePolicy } from '@/lib/policy/versions'
import { deliverOutbox } from '@/lib/runtime/mail/outbox'
import { startGateReporter, startReporter } from '@/lib/runtime/watch/reporter'
import { Passes } from '@/lib/runtime/worker/passes'
import { times } from '@/test/gate/client'
import { startNode } from '@/test/gate/node'
import { startOrigin } from '@/test/gate/origin'
import { licenseLab, putQuay } from '@/test/gate/publisher'
import { linkTo } from '@/test/gate/store-link'
import { listerPolicy, startRangeServer } from '@/test/range-server'
import { forTest } from '@/test/scoped'
import { createTestServices } from '@/test/services'
import { REDIS_KINDS, startTestRedis } from '@/test/stores'
import { findSeriousWarnings, getSystem } from './system'

const services = await createTestServices({ config: { smtpUrl: 'smtp://127.0.0.1:1' } })
const { system, pool, db, clock } = services
const [origin, lists, redisLink] = await Promise.all([
  startOrigin(),
  startRangeServer(),
  linkTo(services.config.redisUrl),
])
await putQuay(system, origin.url)
const node = await startNode(services, { redisUrl: redisLink.url })
const passes = new Passes(services)
const startGateway = () => startGateReporter(node.gate, { ...services.config, dataDir: node.dataDir }, 'gateway')
const startWorker = () =>
  startReporter({
    ...services,
    now: Date.now,
    id: newId('node'),
    role: 'worker',
    readOwn: async () => ({ gate: null, failing_passes: passes.failing }),
  })
let [gateway, worker] = [startGateway(), startWorker()]
let aheadMs = 0

function advance(ms: number) {
  aheadMs += ms
  clock.advance(ms)
}

/** `code severity` of each warning, from the reports as they stand. Those that are serious must also mark the panel. */
async function stored(config: Partial<Config> = {}, context = system) {
  const asking = { ...context, config: { ...system.config, ...config } }
  const { warnings } = await getSystem(asking)
  expect(await findSeriousWarnings(asking)).toEqual(warnings.filter(({ severity }) => severity === 'serious'))
  return warnings.map(({ code, severity }) => `${code} ${severity}`)
}

async function found(config?: Partial<Config>) {
  await Promise.all([gateway.runNow(), worker.runNow()])
  return stored(config)
}

const warningFor = async (code: string) => (await getSystem(system)).warnings.find((warning) => warning.code === code)
const editReports = (path: string, value: unknown) =>
  pool.query(`UPDATE process_reports SET state = jsonb_set(state, $1, $2) WHERE state->>'role' = 'gateway'`, [
    path.split('.'),
    JSON.stringify(value),
  ])

// Each test ends what it has brought about, and the warning must then go.
afterEach(async () => {
  advance(-aheadMs)
  await Promise.all([gateway.stop(), worker.stop()])
  gateway = startGateway()
  worker = startWorker()
  await expect.poll(found).toEqual([])
})
afterAll(async () => {
  await Promise.all([gateway.stop(), worker.stop()])
  await node.stop()
  for (const server of [origin, lists, redisLink]) server.close()
  await services.close()
})

test('a sound install is calm, and only staff may ask', async () => {
  await found()
  expect(await getSystem(system)).toMatchObject({
    status: 'ok',
    processes: [
      { role: 'gateway', status: 'running', pid: process.pid, gate: { journal: { is_writable: true } } },
      { role: 'worker', gate: null },
    ],
  })
  const member = { ...system, caller: { kind: 'user', staffRole: null, memberships: [] } }
  for (const ask of [getSystem, findSeriousWarnings])
    await expect(ask(member)).rejects.toMatchObject({ code: 'forbidden' })
})

test('a role that has stopped, or has gone silent with its journal', async () => {
  await worker.stop()
  expect(await found()).toEqual(['no_worker serious'])
  await pool.query(`UPDATE process_reports SET seen_at = seen_at - interval '1 minute'`)
  expect(await stored()).toEqual(['no_gateway serious', 'no_worker serious', 'journal_left warning'])
  await pool.query('UPDATE gate_nodes SET recovered_at = now()')
  expect(await stored()).toEqual(['no_gateway serious', 'no_worker serious'])
  await pool.query('UPDATE gate_nodes SET recovered_at = NULL')
})

test('a node of another version, even if its report has another shape', async () => {
  await editReports('version', '9.0.0')
  await editReports('gate', { reshaped: true })
  expect(await stored()).toEqual(['mixed_versions warning'])
})

test('a clock that is off, by a little or a lot', async () => {
  const cases = [
    [2000, []],
    [20_000, ['clock_skew warning']],
    [-5 * MINUTE_MS, ['clock_skew serious']],
  ] as const
  for (const [ms, expected] of cases) {
    advance(ms - aheadMs)
    expect(await found()).toEqual(expected)
  }
})

test('a disk that is nearly full, for its size', async () => {
  const cases = [
    [100e6, 1e9, ['disk_low serious']],
    [4e9, 100e9, ['disk_low warning']],
    [40e9, 1000e9, []],
  ] as const
  for (const [free_bytes, total_bytes, expected] of cases) {
    await editReports('gate.journal.disk', { free_bytes, total_bytes })
    expect(await stored()).toEqual(expected)
  }
})

test('a journal that cannot be written', async () => {
  const { journal } = node.gate
  await journal.ship()
  const folder = join(node.dataDir, 'journal', journal.nodeId)
  rmSync(folder, { recursive: true })
  writeFileSync(folder, '')
  await node.crawl('/')
  expect(await found()).toEqual(['journal_unwritable serious'])
  rmSync(folder)
})

test('a record that Postgres refuses', async () => {
  const tally = { at_ms: Date.now(), site_id: 'site_1', license_id: null, crawler: '', crawler_class: 'ai' }
  node.gate.journal.append({ ...tally, decision: 'passed', reason: null, bytes: 'damaged', requests: 1 })
  await node.gate.journal.ship()
  expect(await found()).toEqual(['damaged_records warning'])
  rmSync(join(node.dataDir, 'journal', UNREADABLE_FILE))
})

test('Redis out of reach', async () => {
  redisLink.cut()
  await expect.poll(found).toEqual(['redis_down serious'])
  redisLink.restore()
})

test.runIf(REDIS_KINDS.includes('real'))('a Redis that evicts, once it has a limit', async () => {
  const { url } = await forTest(startTestRedis('real'))
  const redis = createRedis({ ...services.config, redisUrl: url }, services.log)
  onTestFinished(() => redis.disconnect())
  await redis.firstAttempt
  await redis.config('SET', 'maxmemory-policy', 'allkeys-lru')
  expect(await stored({}, { ...system, redis })).toEqual([])
  await redis.config('SET', 'maxmemory', '100mb')
  expect(await stored({}, { ...system, redis })).toEqual(['redis_evicts warning'])
})

test('a pass that has failed for a minute, with its error but not its password', async () => {
  const task = vi.fn().mockRejectedValue(new Error('no way to smtp://user:hunter2@host\0'))
  const pass = passes.keepDoing('invoicing', HOUR_MS, task)
  await pass.runNow()
  expect(await found()).toEqual([])
  advance(MINUTE_MS)
  await worker.runNow()
  expect(await warningFor('pass_failing')).toMatchObject({
    severity: 'serious',
    detail: 'no way to smtp://user:redacted@host',
  })
  task.mockResolvedValue(undefined)
  await pass.runNow()
  await pass.stop()
})

test('work that no worker takes up', async () => {
  await licenseLab(system, { price: { base: '10' } })
  expect(await stored()).toEqual([])
  advance(HOUR_MS)
  expect((await warningFor('job_backlog'))?.meaning).toContain('invoices')
  await runInvoicing(system)
  await db.outboxMessage.deleteMany()
})

test('a scheduled job that fails', async () => {
  const options = {
    connectionString: services.config.databaseUrl,
    logger: new Logger(() => () => {}),
    noHandleSignals: true,
  }
  const taskList = { prune_all: () => Promise.reject(new Error('out of shears')) }
  await runOnce(options, taskList)
  await pool.query(
    `SELECT graphile_worker.add_job('prune_all', max_attempts => 1, run_at => now() - interval '1 hour')`,
  )
  expect(await stored()).toEqual(['job_backlog warning'])
  await runOnce(options, taskList)
  await expect.poll(stored).toEqual(['jobs_failed warning'])
  expect((await warningFor('jobs_failed'))?.detail).toBe('out of shears')
  await pool.query(`UPDATE graphile_worker._private_jobs SET run_at = now() - interval '2 days'`)
})

test('mail that is refused, or has no server', async () => {
  await change(system, ({ notify }) => notify({ to: 'lab@lab.example', subject: 'Hello', text: '' }))
  advance(HOUR_MS)
  expect(await stored({ smtpUrl: null })).toEqual(['mail_unset notice'])
  await deliverOutbox({ ...services, mailer: { send: () => Promise.reject(new Error('550 no')) } })
  expect(await warningFor('mail_failing')).toMatchObject({ detail: '550 no' })
  advance(MINUTE_MS)
  await deliverOutbox({ ...services, mailer: { send: async () => {} } })
})

test('an address list that is not refreshed', async () => {
  await savePolicy(system, 'quay', { text: listerPolicy([lists.publish('/list', ['203.0.113.0/24'])]) })
  advance(HOUR_MS / 2)
  expect(await warningFor('address_lists_stale')).toBeUndefined()
  advance(HOUR_MS)
  expect((await warningFor('address_lists_stale'))?.meaning).toContain('Lister')
  await savePolicy(system, 'quay', { text: DEFAULT_POLICY })
})

test('an origin that fails some requests, or most', async () => {
  const broken = origin.serve((_, response) => response.writeHead(500).end())
  await times(3, () => node.read(broken))
  expect(await found()).toEqual(['origin_failing serious'])
  await times(7, () => node.read('/'))
  expect(await found()).toEqual(['origin_failing warning'])
})

test('a proxy that is not trusted, but not a few clients that claim to be one', async () => {
  const forwarded = () => node.read('/', { headers: { 'x-forwarded-for': '203.0.113.9' } })
  await times(3, forwarded)
  expect(await found()).toEqual([])
  await times(7, forwarded)
  expect(await found()).toEqual(['untrusted_proxy warning'])
  expect((await warningFor('untrusted_proxy'))?.advice).toContain('`127.0.0.1`')
})

test("Stripe's webhooks: a wrong secret, an event that fails, and news that none brought", async () => {
  const stripe = { secretKey: 'sk_test_a', webhookSecret: 'whsec_a', apiUrl: origin.url }
  const context = { ...system, config: { ...system.config, stripe } }
  const titles = async () => (await getSystem(context)).warnings.map(({ title }) => title).join()
  const headers = { 'stripe-signature': 't=1,v1=00' }
  await answerStripeWebhook(context, new Request('http://localhost/', { method: 'POST', headers, body: '{}' }))
  expect(await titles()).toContain('wrong signature')
  const delivery = { eventId: 'evt_1', type: 'invoice.paid', objectId: null, failure: null }
  await recordDelivery(services, { ...delivery, outcome: 'failed' })
  expect(await titles()).toContain('could not be acted on')
  await recordDelivery(services, { ...delivery, outcome: 'handled' })
  expect(await titles()).toBe('')
  await saveState(services, { reconciliationFinds: 1 })
  expect(await titles()).toContain('no webhook brought')
})

test('a portal on plain HTTP, if its host is public', async () => {
  const cases = [
    ['http://licensing.example.com', true],
    ['http://203.0.113.9:3000', true],
    ['https://licensing.example.com', false],
    ['http://[::1]:3000', false],
    ['http://10.0.0.5', false],
    ['http://portal.internal', false],
  ] as const
  for (const [portalUrl, isUnsafe] of cases) {
    expect(await stored({ portalUrl }), portalUrl).toEqual(isUnsafe ? ['portal_not_https serious'] : [])
  }
})

test('an admin without two-step sign-in, but not a viewer', async () => {
  const { id } = await db.user.create({
    data: {
      id: newId('usr'),
      email: 'a@publisher.example',
      name: 'Sample',
      staffRole: 'viewer',
      createdAt: new Date(),
    },
  })
  expect(await stored()).toEqual([])
  await db.user.update({ where: { id }, data: { staffRole: 'admin' } })
  expect(await stored()).toEqual(['two_step_missing notice'])
  await db.user.update({ where: { id }, data: { twoStepSince: new Date() } })
})

test('a node that can report, but can neither read the licenses nor ship its journal', async () => {
  await pool.query('ALTER TABLE gate_state RENAME TO state_away; ALTER TABLE shipped_journals RENAME TO marks_away')
  await node.crawl('/')
  await node.gate.follower.catchUp()
  const now = performance.now.bind(performance)
  const later = vi.spyOn(performance, 'now').mockImplementation(() => now() + MINUTE_MS)
  await gateway.runNow()
  later.mockRestore()
  await pool.query('ALTER TABLE state_away RENAME TO gate_state; ALTER TABLE marks_away RENAME TO shipped_journals')
  expect(await stored()).toEqual(['node_behind serious', 'ledger_lag warning'])
})
