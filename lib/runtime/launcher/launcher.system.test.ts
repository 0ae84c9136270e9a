import { randomBytes } from 'node:crypto'
import fs from 'node:fs'
import { join } from 'node:path'
import { afterAll, beforeAll, describe, expect, test } from 'vitest'
import { runCommand, WAYLEAVE } from '@/test/command'
import { runSql } from '@/test/databases'
import type { Reply } from '@/test/http'
import { logOf } from '@/test/log-lines'
import { sumOf } from '@/test/metrics'
import { type SlowOrigin, startSlowOrigin } from '@/test/slow-origin'
import { type LicensedLab, startWayleave, type Wayleave } from '@/test/wayleave'
import { readEmbeddedStores } from '../data-dir'
import { PACKAGE_ROOT } from '../package-root'
import { identifyProcess } from '../processes/process-identity.mjs'

const PROCESSES = ['portal', 'gateway', 'worker', 'embedded Postgres', 'embedded Redis'] as const
const PATIENT = { timeout: 60_000 }
const METRICS_TOKEN = 'a-metrics-token-for-tests'
const NPM_START = ['npm', '--prefix', PACKAGE_ROOT, 'start']

describe('one install with embedded stores', () => {
  let wayleave: Wayleave
  let origin: SlowOrigin
  let lab: LicensedLab

  beforeAll(async () => {
    origin = await startSlowOrigin()
    wayleave = await startWayleave({ isEmbedded: true, env: { METRICS_TOKEN, ACCESS_LOG: 'on', LOG_LEVEL: 'debug' } })
    await wayleave.api('PUT', '/sites/news', {
      name: 'News',
      hosts: ['a.example'],
      origin: origin.url,
      mode: 'enforce',
    })
    lab = await wayleave.license()
  })
  afterAll(() => Promise.all([wayleave?.close(), origin?.close()]))

  const statusOf = (reply: Promise<Reply>) => reply.then(({ status }) => status, String)
  const stillRunning = () => PROCESSES.flatMap((name) => wayleave.pidsOf(name)).filter(identifyProcess)
  const billed = async () => (await wayleave.api<{ requests: number }>('GET', `/licenses/${lab.id}/usage`)).requests
  const health = () => runCommand([...WAYLEAVE, 'health', '--json'], wayleave.env, wayleave.cwd)

  test('prints its URLs and a working link, and no warning', async () => {
    const output = wayleave.command.output()
    expect(output).toContain(`Portal   ${wayleave.portalUrl}`)
    expect(output).toContain(`Gateway  http://127.0.0.1:${wayleave.gatewayPort}`)
    expect(logOf(wayleave.command).lines.filter(({ level }) => level !== 'info' && level !== 'debug')).toEqual([])
    expect((await wayleave.portal(wayleave.setupLink.slice(wayleave.portalUrl.length))).text).toContain(
      'type="password"',
    )
  })

  test('keeps its secrets to itself', () => {
    for (const name of ['secret-key', 'postgres-password']) {
      const file = join(wayleave.dataDir, 'secrets', name)
      expect(fs.statSync(file).mode & 0o777).toBe(0o600)
      expect(wayleave.command.output()).not.toContain(fs.readFileSync(file, 'utf8').trim())
    }
  })

  test("the portal's metrics and the system's state show all three roles", async () => {
    const system = await wayleave.api<{ processes: object[]; warnings: object[] }>('GET', '/system')
    expect(system.processes).toMatchObject([{ role: 'gateway' }, { role: 'portal' }, { role: 'worker' }])
    expect(system.warnings).toContainEqual(expect.objectContaining({ code: 'redis_embedded' }))
    const { text } = await wayleave.portal('/metrics', { headers: { authorization: `Bearer ${METRICS_TOKEN}` } })
    expect([sumOf(text, 'wayleave_processes'), sumOf(text, 'wayleave_store_up')]).toEqual([3, 2])
    expect(sumOf(text, 'wayleave_jobs_due', { queue: 'mail' })).toBeGreaterThan(0)
  })

  test("a page's and the API's errors are logged as JSON under the answer's id, and no secret is", async () => {
    const { databaseUrl = '', redisUrl = '' } = readEmbeddedStores(wayleave.dataDir)
    const [cookie, offer] = [randomBytes(32).toString('hex'), randomBytes(60).toString('base64url')]
    const headers = { cookie: `wayleave.session=${cookie}`, authorization: `Bearer ${wayleave.env.ADMIN_TOKEN}` }
    await wayleave.portal(`/checkout/offer/${offer}`, { headers })
    await wayleave.portal(`/api/auth/${lab.key.secret}?code=${cookie}`, { headers })
    await wayleave.portal('/oauth/token', { method: 'POST', body: `client_secret=${cookie}` })
    await runSql(databaseUrl, 'ALTER TABLE plans RENAME TO plans_away')
    const failed = [await wayleave.portal('/', { headers }), await wayleave.portal('/api/v1/plans', { headers })]
    await runSql(databaseUrl, 'ALTER TABLE plans_away RENAME TO plans')

    for (const reply of failed) {
      const id = String(reply.headers['x-request-id'])
      expect([reply.status, reply.text]).toEqual([500, expect.stringContaining(id)])
      await expect
        .poll(() => logOf(wayleave.command).lines.filter(({ request_id }) => request_id === id))
        .toEqual(
          expect.arrayContaining([
            expect.objectContaining({ level: 'error', err: expect.any(Object) }),
            expect.objectContaining({ status: 500 }),
          ]),
        )
    }
    const { text } = logOf(wayleave.command)
    const passwords = [databaseUrl, redisUrl].map((url) => new URL(url).password)
    const given = [
      cookie,
      offer,
      lab.key.secret,
      wayleave.setupLink.split('=')[1],
      wayleave.env.ADMIN_TOKEN,
      METRICS_TOKEN,
    ]
    for (const secret of [...passwords, ...given]) expect(text).not.toContain(secret)
    expect(text).not.toContain('already executing')
  })

  test('refuses a second start on its data, and is not disturbed by it', async () => {
    const second = runCommand([...WAYLEAVE, 'start'], wayleave.env, wayleave.cwd)
    expect(await second.status).toBe(1)
    expect(second.output()).toMatch(/^wayleave: Wayleave is already running on .+\n$/)
    const check = health()
    expect([await check.status, JSON.parse(check.stdout())]).toMatchObject([0, { ready: true }])
  })

  test('holds each request until the end of a drain, bills it, and leaves no process: by any way of stopping', async () => {
    const ways: Record<string, (pid: number) => void> = {
      'Ctrl-C, to the whole group': (pid) => process.kill(-pid, 'SIGINT'),
      'SIGKILL to the whole group': (pid) => process.kill(-pid, 'SIGKILL'),
      'SIGTERM to npm alone': (pid) => process.kill(pid, 'SIGTERM'),
      'SIGKILL to npm alone': (pid) => process.kill(pid, 'SIGKILL'),
    }
    for (const [way, stop] of Object.entries(ways)) {
      const before = await billed()
      const headers = lab.auth
      const replies = [wayleave.gateway('/slow', { headers }), wayleave.portal('/licensed-content/slow', { headers })]
      await expect.poll(() => origin.held.length).toBe(2)
      expect(stillRunning(), way).toHaveLength(PROCESSES.length)

      stop(wayleave.command.pid)
      await expect.poll(() => statusOf(wayleave.gateway('/.wayleave/healthz'))).toMatch(/ECONNREFUSED/)
      await expect.poll(() => statusOf(wayleave.portal('/healthz'))).toMatch(/ECONNREFUSED/)
      for (const response of origin.held.splice(0)) response.end('ended')
      for (const reply of replies) expect((await reply).text, way).toBe('begun, ended')

      await expect.poll(stillRunning, PATIENT).toEqual([])
      const status = await wayleave.command.status
      // Signalled alone, npm ends by that signal whatever its child does.
      if (way.startsWith('Ctrl-C')) expect(status, way).toBe(0)
      // Empty only if the roles could still ship to Postgres as they stopped.
      expect(fs.readdirSync(join(wayleave.dataDir, 'journal')), way).toEqual([])

      await wayleave.spawn(NPM_START).waitForOutput(/ is running\./)
      expect(await billed(), way).toBe(before + 2)
    }
  }, 300_000)

  test('starts each process again when it is killed', async () => {
    for (const name of PROCESSES) process.kill(wayleave.pidsOf(name)[0]!, 'SIGKILL')
    await expect.poll(() => PROCESSES.filter((name) => wayleave.pidsOf(name).length < 2), PATIENT).toEqual([])
    await expect.poll(() => statusOf(wayleave.gateway('/', { headers: lab.auth })), PATIENT).toBe(200)
    await expect.poll(() => statusOf(wayleave.portal('/licensed-content/', { headers: lab.auth })), PATIENT).toBe(200)
    await expect.poll(() => health().status, PATIENT).toBe(0)
  })

  test('once stopped, its health check fails for every role', async () => {
    await wayleave.stop()
    // npm may end before the roles have drained. Its output closes when the last of them has gone.
    await wayleave.command.status
    const check = health()
    expect(await check.status).toBe(1)
    expect(JSON.parse(check.stdout()).roles).toMatchObject([{ ready: false }, { ready: false }, { ready: false }])
  })

  test('a stop in the middle of starting leaves nothing behind', async () => {
    await wayleave.spawn().waitForOutput(/embedded Postgres/)
    await wayleave.stop()
    expect(await wayleave.command.status).toBe(0)
    expect(stillRunning()).toEqual([])
    expect(fs.existsSync(join(wayleave.dataDir, 'postgres/cluster/postmaster.pid'))).toBe(false)
  })

  test('people can read even if its Postgres will not start', async () => {
    fs.appendFileSync(join(wayleave.dataDir, 'postgres/cluster/postgresql.conf'), 'nonsense\n')
    await wayleave.spawn().waitForOutput(/The embedded Postgres did not start/)
    await expect.poll(() => statusOf(wayleave.gateway('/')), PATIENT).toBe(200)
  })
})
