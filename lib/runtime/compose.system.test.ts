// No Docker engine is assumed. This runs the file's own commands, settings and health checks as plain processes.
import { spawnSync } from 'node:child_process'
import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { load } from 'js-yaml'
import { expect, onTestFinished, test } from 'vitest'
import { runCommand, WAYLEAVE } from '@/test/command'
import { runSql } from '@/test/databases'
import { startMailServer } from '@/test/mail-server'
import { forTest, tempDirForTest } from '@/test/scoped'
import { startTestPostgres, startTestRedis } from '@/test/stores'
import { ADMIN_TOKEN, SHORT_LIVED, Wayleave } from '@/test/wayleave'
import { PACKAGE_ROOT } from './package-root'
import { freePort } from './ports'
import { findOnPath } from './processes/find-on-path'
import { ROLE_NAMES, STOP_LIMIT_MS } from './roles/role'
import { SETTING_NAMES } from './settings/settings'

interface Service {
  user: string
  command: string[]
  environment: Record<string, string>
  healthcheck: { test: string[] }
  ports?: string[]
  volumes?: string[]
  stop_grace_period?: string
}

const FILE = readFileSync(join(PACKAGE_ROOT, 'docker-compose.yml'), 'utf8')
const SECRETS = { SECRET_KEY: 'k'.repeat(64), POSTGRES_PASSWORD: 'postgres-pw', REDIS_PASSWORD: 'redis-pw' }
const PATIENT = { timeout: 60_000, interval: 500 }

function readServices(variables: Record<string, string | undefined>, text = FILE): Record<string, Service> {
  const filled = JSON.stringify(load(text)).replace(/\$\{(\w+):([-?])([^}]*)\}/g, (_, name, kind, fallback) => {
    if (!variables[name] && kind === '?') throw new Error(`${name} is required`)
    return variables[name] ?? fallback
  })
  return JSON.parse(filled).services
}

test.each(Object.keys(SECRETS))('%s has no default', (name) => {
  expect(() => readServices({ ...SECRETS, [name]: undefined })).toThrow(`${name} is required`)
  expect(FILE).not.toContain(`{${name}:-`)
})

test('no service runs as root, the stores are not published, and each role has a volume and time to drain', () => {
  const services = readServices(SECRETS)
  expect(Object.values(services).map(({ user }) => user)).toEqual(['node', 'node', 'node', 'postgres', 'redis'])
  expect([services.postgres?.ports, services.redis?.ports]).toEqual([undefined, undefined])
  for (const role of ROLE_NAMES) {
    const { environment, volumes, stop_grace_period = '' } = services[role]!
    expect(Object.keys(environment).sort()).toEqual(SETTING_NAMES.toSorted())
    expect(volumes).toEqual([`${role}:${environment.DATA_DIR}`])
    expect(Number.parseInt(stop_grace_period, 10) * 1000).toBeGreaterThan(STOP_LIMIT_MS)
  }
})

const compose = [['docker', 'compose'], ['docker-compose']].find(
  ([program = '', ...args]) => findOnPath([program]) && spawnSync(program, [...args, 'version']).status === 0,
)

test.runIf(compose)('Compose accepts the file', async () => {
  const config = runCommand([...compose!, 'config', '-q'], SECRETS, PACKAGE_ROOT)
  expect(await config.status, config.output()).toBe(0)
})

test('its three roles, started at once on an empty database, do the job', async () => {
  const [postgres, mail] = await Promise.all([forTest(startTestPostgres()), forTest(startMailServer())])
  await runSql(postgres.url, 'CREATE DATABASE wayleave')
  const javaScriptRedis = findOnPath(['redis-server']) ? null : await forTest(startTestRedis('js'))
  const ports = {
    3000: await freePort(),
    8080: await freePort(),
    5432: postgres.port,
    6379: javaScriptRedis?.port ?? (await freePort()),
  }
  // What the container network would provide: its names and ports become this machine's.
  const local = FILE.replace(/@(postgres|redis):/g, '@127.0.0.1:')
    .replace('HOST: 0.0.0.0', 'HOST: 127.0.0.1')
    .replace(/\b(3000|8080|5432|6379)\b/g, (port) => String(ports[Number(port) as keyof typeof ports]))
  const passwords = {
    POSTGRES_PASSWORD: new URL(postgres.url).password,
    ...(javaScriptRedis && { REDIS_PASSWORD: new URL(javaScriptRedis.url).password }),
  }
  const services = readServices(
    { ...SECRETS, ...passwords, ADMIN_TOKEN, OUTBOUND: 'loopback', SMTP_URL: mail.url },
    local,
  )

  function container(name: string) {
    const { command, environment, healthcheck } = services[name]!
    const volume = tempDirForTest()
    const env = { ...environment, ...SHORT_LIVED, DATA_DIR: volume }
    const run = (words: string[]) =>
      runCommand(
        words.flatMap((word) => (word === 'wayleave' ? WAYLEAVE : word)),
        env,
        volume,
      )
    const [form, ...check] = healthcheck.test
    const isHealthy = async () => (await run(form === 'CMD' ? check : ['sh', '-c', ...check]).status) === 0
    const main = run(command)
    onTestFinished(() => main.stop())
    return { env, main, isHealthy }
  }

  if (!javaScriptRedis) await expect.poll(container('redis').isHealthy, PATIENT).toBe(true)
  const roles = ROLE_NAMES.map(container)
  await Promise.all(roles.map(({ main }) => main.waitForOutput(/is running/)))
  expect(await Promise.all(roles.map(({ isHealthy }) => isHealthy()))).toEqual([true, true, true])
  expect(roles[0]?.main.stdout()).toContain(`http://localhost:${ports[3000]}/setup?token=wll_`)

  const client = new Wayleave(roles[0]!.env, '', [], async () => {})
  await client.api('PUT', '/sites/news', { name: 'News', hosts: ['a.example'], origin: 'sample', mode: 'enforce' })
  const lab = await client.license()
  expect((await client.gateway('/blog/spring-tides', { headers: lab.auth })).status).toBe(200)
  await expect.poll(() => client.api('GET', `/licenses/${lab.id}/usage`)).toMatchObject({ requests: 1 })
  await client.api('DELETE', `/keys/${lab.key.id}`)
  expect((await mail.take(`${lab.plan}@lab.example`, /revoked/)).from).toBe('no-reply@localhost')

  await Promise.all(roles.map(({ main }) => main.stop()))
  expect(await Promise.all(roles.map(({ main }) => main.status))).toEqual([0, 0, 0])
  expect(await Promise.all(roles.map(({ isHealthy }) => isHealthy()))).toEqual([false, false, false])
})
