import fs from 'node:fs'
import { join } from 'node:path'
import { pathToFileURL } from 'node:url'
import { afterAll, expect, test } from 'vitest'
import { loadProcesses } from '@/lib/operations/processes'
import { WAYLEAVE } from '@/test/command'
import { clientsOf, tally, times } from '@/test/gate/client'
import { licenseLab, putQuay } from '@/test/gate/publisher'
import { linkTo } from '@/test/gate/store-link'
import { readReply } from '@/test/http'
import { logOf } from '@/test/log-lines'
import { sumOf } from '@/test/metrics'
import { createTestServices } from '@/test/services'
import { startSlowOrigin } from '@/test/slow-origin'
import { createWayleave } from '@/test/wayleave'
import { PACKAGE_ROOT } from '../package-root'
import { identifyProcess } from '../processes/process-identity.mjs'

const services = await createTestServices()
const origin = await startSlowOrigin()
await putQuay(services.system, origin.url)
const lab = await licenseLab(services.system, { allowed_paths: ['*'] })
const postgres = await linkTo(services.config.databaseUrl)
const SECRETS = {
  METRICS_TOKEN: 'a-metrics-token-for-tests',
  STRIPE_SECRET_KEY: 'sk_test_sampleSampleSample',
  STRIPE_WEBHOOK_SECRET: 'whsec_sampleSampleSample',
  OIDC_CLIENT_SECRET: 'a sample client secret',
}
const wayleave = await createWayleave({
  env: {
    ...SECRETS,
    DATABASE_URL: postgres.url,
    SMTP_URL: 'smtp://user:sh0rt@127.0.0.1:1',
    OIDC_ISSUER: 'http://127.0.0.1:1',
    OIDC_CLIENT_ID: 'sample',
    LOG_LEVEL: 'debug',
    ACCESS_LOG: 'on',
    NODE_OPTIONS: `--import=${pathToFileURL(join(PACKAGE_ROOT, 'test/noisy.mjs')).href}`,
  },
})
const { crawl, open, read } = clientsOf(wayleave.gatewayPort)
afterAll(async () => {
  await Promise.all([wayleave.close(), origin.close()])
  postgres.close()
  await services.close()
})

const PATIENT = { timeout: 30_000 }
const start = () =>
  wayleave.spawn([...WAYLEAVE, 'start', '--role', 'gateway', '--workers', '2']).waitForOutput(/ is running\./)
const pidOf = (member: number) => wayleave.pidsOf(`gateway ${member}`).at(-1)!
const journals = () => fs.readdirSync(join(wayleave.dataDir, 'journal')).filter((name) => name.startsWith('node_'))

/** The other is frozen meanwhile, so only this one can take a connection. */
async function through<Result>(member: number, ask: () => Promise<Result>) {
  const other = pidOf(3 - member)
  process.kill(other, 'SIGSTOP')
  return ask().finally(() => process.kill(other, 'SIGCONT'))
}

const holdAt = (member: number) => through(member, () => open('/slow', { headers: lab.auth }))

const scrape = async () =>
  (await crawl('/.wayleave/metrics', { authorization: `Bearer ${SECRETS.METRICS_TOKEN}` })).text
const licensedIn = (text: string) => sumOf(text, 'wayleave_requests_total', { decision: 'licensed', site: 'quay' })

async function expectDrain(signal: NodeJS.Signals) {
  const before = (await lab.usage()).requests
  const held = [await holdAt(1), await holdAt(2)]
  process.kill(wayleave.command.pid, signal)
  await expect.poll(() => crawl('/.wayleave/healthz').catch(String), PATIENT).toMatch(/ECONNREFUSED/)
  for (const response of origin.held.splice(0)) response.end('ended')
  for (const response of held) expect((await readReply(response)).text).toBe('begun, ended')
  await expect.poll(() => [pidOf(1), pidOf(2)].filter(identifyProcess), PATIENT).toEqual([])
  expect([(await lab.usage()).requests, journals()]).toEqual([before + 2, []])
  expect(await loadProcesses(services.pool)).toEqual([])
}

test('each process serves on the one port, with a journal of its own', async () => {
  await start()
  for (const member of [1, 2]) expect((await through(member, () => crawl('/', lab.auth))).status).toBe(200)
  expect(journals()).toHaveLength(2)
  expect(wayleave.command.stdout()).toContain('(2 processes)')
})

test('one scrape covers them all, and a process that does not answer keeps its counts', async () => {
  await expect.poll(async () => sumOf(await scrape(), 'wayleave_process_up'), PATIENT).toBe(2)
  const [whole, partial] = [await scrape(), await through(1, scrape)]
  expect([licensedIn(whole), licensedIn(partial)]).toEqual([2, 2])
  expect(sumOf(whole, 'wayleave_gate_duration_seconds_bucket', { le: '+Inf' })).toBe(2)
  expect(sumOf(partial, 'wayleave_process_up', { process: '2' })).toBe(0)
  expect(sumOf(partial, 'process_resident_memory_bytes', { process: '2' })).toBeUndefined()
})

test('one that is killed takes only its own connections with it, and is started again', async () => {
  const lost = readReply(await holdAt(1)).catch(String)
  const kept = readReply(await holdAt(2))
  process.kill(pidOf(1), 'SIGKILL')
  expect(await lost).toMatch(/aborted/)
  expect(tally(await times(10, () => crawl('/', lab.auth)))).toEqual({ 200: 10 })
  origin.held.splice(0)[1]?.end('ended')
  expect((await kept).text).toBe('begun, ended')

  await expect.poll(() => wayleave.pidsOf('gateway 1'), PATIENT).toHaveLength(2)
  expect((await through(1, () => crawl('/', lab.auth))).status).toBe(200)
  await expect.poll(lab.usage, PATIENT).toMatchObject({ requests: 14 })
})

test('no count falls when a process is replaced, and the system page lists only its successor', async () => {
  await expect.poll(async () => licensedIn(await scrape()), PATIENT).toBe(14)
  const listed = async () => (await loadProcesses(services.pool)).map(({ member, pid }) => [member, pid])
  await expect.poll(listed, PATIENT).toEqual([
    [1, pidOf(1)],
    [2, pidOf(2)],
  ])
})

test('metrics answer while Postgres is down, and tell of the lag', async () => {
  postgres.cut()
  await crawl('/', lab.auth)
  await expect.poll(async () => sumOf(await scrape(), 'wayleave_journal_backlog_bytes'), PATIENT).toBeGreaterThan(0)
  expect(sumOf(await scrape(), 'wayleave_ledger_lag_seconds')).toBeGreaterThan(0)
  postgres.restore()
  await expect.poll(lab.usage, PATIENT).toMatchObject({ requests: 15 })
})

test("the access log names each request's id and decision, and nobody's address", async () => {
  const refused = await crawl(`/blog/${lab.key.secret}?page=private`)
  const relayed = await read('/by-a-person?page=private')
  expect(relayed.headers['x-request-id']).toBeUndefined()
  const lineFor = (start: string) => logOf(wayleave.command).lines.find(({ path }) => path?.startsWith(start))
  await expect.poll(() => lineFor('/by-a-person')).toMatchObject({ status: 200, decision: 'passed', site: 'quay' })
  await expect
    .poll(() => lineFor('/blog/'))
    .toMatchObject({
      request_id: refused.headers['x-request-id'],
      path: '/blog/lic_redacted',
      reason: 'license_required',
      crawler: 'ClaudeBot',
    })
  expect(JSON.stringify([lineFor('/by-a-person'), lineFor('/blog/')])).not.toMatch(/127\.0\.0\.1|Firefox|private/)
})

test('what a library prints, a warning and a crash are lines of JSON, with no secret in them', async () => {
  process.kill(pidOf(2), 'SIGUSR2')
  await expect.poll(() => wayleave.pidsOf('gateway 2'), PATIENT).toHaveLength(2)
  const { text, lines } = logOf(wayleave.command)
  const stray = lines
    .filter(({ source, err }) => source || err)
    .toSorted((one, other) => one.msg.localeCompare(other.msg))
  expect(stray).toMatchObject([
    { level: 'fatal', err: { message: 'rejected redacted', stack: expect.stringContaining('noisy.mjs') } },
    { level: 'warn', msg: expect.stringMatching(/^careless with postgresql:\/\/wayleave:redacted@/) },
    { level: 'warn', msg: expect.stringMatching(/^plain /) },
    { level: 'info', msg: expect.stringMatching(/^settings \{.+METRICS_TOKEN: 'redacted'/) },
  ])
  const { ADMIN_TOKEN, SECRET_KEY, DATABASE_URL, REDIS_URL } = wayleave.env
  const passwords = [DATABASE_URL!, REDIS_URL!].map((url) => new URL(url).password)
  for (const secret of [...Object.values(SECRETS), ADMIN_TOKEN, SECRET_KEY, ...passwords, 'sh0rt', lab.key.secret]) {
    expect(text).not.toContain(secret)
  }
})

test('SIGTERM drains them all', async () => {
  await expectDrain('SIGTERM')
  expect(await wayleave.command.status).toBe(0)
})

test('they drain and end if the launcher is killed', async () => {
  await start()
  await expectDrain('SIGKILL')
})
