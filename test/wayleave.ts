import { randomBytes } from 'node:crypto'
import { join } from 'node:path'
import { pathToFileURL } from 'node:url'
import { PACKAGE_ROOT } from '@/lib/runtime/package-root'
import { freePort } from '@/lib/runtime/ports'
import type { RoleName } from '@/lib/runtime/roles/role'
import type { Variables } from '@/lib/runtime/settings/env-file'
import { type Command, runCommand, WAYLEAVE } from './command'
import { createTestDatabase, sharedStores } from './databases'
import { type Reply, type SendOptions, send } from './http'
import { testConfig } from './services'
import { makeTempDir, removeDir } from './temp-dir'

export const ADMIN_TOKEN = 'an-admin-token-for-tests'
/** Among a command's settings, it makes the command start faster and run slower. An install has it already. */
export const SHORT_LIVED = {
  NODE_OPTIONS: `--import=${pathToFileURL(join(PACKAGE_ROOT, 'test/short-lived.mjs')).href}`,
}

export interface WayleaveOptions {
  /** Settings, over the harness's own. Undefined takes one away. */
  env?: Variables
  /** Runs this role alone. Give it another install's `shared` in `env` to join that install. */
  role?: RoleName
  /** Runs its own Postgres and Redis, as `npm start` does. Otherwise it gets a database on the test run's server. */
  isEmbedded?: boolean
}

export interface LicensedLab {
  id: string
  customerId: string
  plan: string
  key: { id: string; secret: string }
  auth: { 'x-api-key': string }
}

/** The built product, as real processes. */
export class Wayleave {
  readonly env: Variables
  readonly cwd: string
  readonly #args: string[]
  readonly #cleanUp: () => Promise<void>
  #command: Command | undefined

  constructor(env: Variables, cwd: string, args: string[], cleanUp: () => Promise<void>) {
    this.env = env
    this.cwd = cwd
    this.#args = args
    this.#cleanUp = cleanUp
  }

  get port(): number {
    return Number(this.env.PORT)
  }

  get gatewayPort(): number {
    return Number(this.env.GATEWAY_PORT)
  }

  get portalUrl(): string {
    return this.env.PORTAL_URL ?? `http://localhost:${this.port}`
  }

  get dataDir(): string {
    return this.env.DATA_DIR ?? ''
  }

  /** The settings that another node of this install needs. */
  get shared(): Variables {
    const { DATABASE_URL, REDIS_URL, SECRET_KEY } = this.env
    return { DATABASE_URL, REDIS_URL, SECRET_KEY, PORTAL_URL: this.portalUrl }
  }

  /** The latest run. */
  get command(): Command {
    if (!this.#command) throw new Error('It has not been started.')
    return this.#command
  }

  get setupLink(): string {
    const link = /http\S+\/setup\?token=\w+/.exec(this.command.stdout())?.[0]
    if (!link) throw new Error(`No set-up link was printed:\n${this.command.output()}`)
    return link
  }

  /** Starts it without waiting. */
  spawn(commandLine: string[] = [...WAYLEAVE, ...this.#args]): Command {
    this.#command = runCommand(commandLine, this.env, this.cwd)
    return this.#command
  }

  /** Starts it, or starts it again on the same ports and data, and waits until every role is up. */
  async start(): Promise<void> {
    await this.spawn().waitForOutput(/ is running\.\n/)
  }

  async stop(): Promise<void> {
    await this.#command?.stop()
  }

  /** SIGKILL to the command's own process: the role, or the launcher. */
  async kill(): Promise<void> {
    process.kill(this.command.pid, 'SIGKILL')
    await this.command.stop()
  }

  /** The ids under which the launcher has run this process, oldest first. */
  pidsOf(name: RoleName | `gateway ${number}` | 'embedded Postgres' | 'embedded Redis'): number[] {
    const starts = this.command.stdout().matchAll(new RegExp(`"name":"${name}","pid":(\\d+)`, 'g'))
    return [...starts].map(([, pid]) => Number(pid))
  }

  /** Stops it, and deletes its files and its database. */
  async close(): Promise<void> {
    await this.stop()
    await this.#cleanUp()
  }

  portal(target: string, options: SendOptions = {}): Promise<Reply> {
    return send(this.port, target, { ...options, headers: { host: `localhost:${this.port}`, ...options.headers } })
  }

  gateway(target: string, options?: SendOptions): Promise<Reply> {
    return send(this.gatewayPort, target, options)
  }

  /** Calls `/api/v1` with ADMIN_TOKEN, and throws unless the answer is a success. */
  async api<Body = Record<string, unknown>>(method: string, route: string, body?: unknown): Promise<Body> {
    const headers = { authorization: `Bearer ${this.env.ADMIN_TOKEN}`, 'content-type': 'application/json' }
    const reply = await this.portal(`/api/v1${route}`, { method, headers, body: JSON.stringify(body) })
    if (reply.status >= 300) throw new Error(`${method} ${route} answered ${reply.status}: ${reply.text}`)
    return (reply.text ? reply.json() : undefined) as Body
  }

  /** A new plan (every path, no limit to speak of, unless `plan` says so), a customer licensed on it, and a key. */
  async license(plan: object = {}): Promise<LicensedLab> {
    const slug = `plan-${randomBytes(4).toString('hex')}`
    const open = { name: slug, allowed_paths: ['*'], rate_limit: { requests: 1_000_000, seconds: 1 } }
    await this.api('PUT', `/plans/${slug}`, { ...open, ...plan })
    const lab = { name: `Lab on ${slug}`, email: `${slug}@lab.example` }
    const customer = await this.api<{ id: string }>('POST', '/customers', lab)
    const { id } = await this.api<{ id: string }>('POST', '/licenses', { customer_id: customer.id, plan: slug })
    const key = await this.api<LicensedLab['key']>('POST', `/licenses/${id}/keys`, { name: 'crawler' })
    return { id, customerId: customer.id, plan: slug, key, auth: { 'x-api-key': key.secret } }
  }
}

/** A fresh install, not yet started. With TEST_DEV=1 it compiles pages on demand instead of using the build. */
export async function createWayleave({ env = {}, role, isEmbedded }: WayleaveOptions = {}): Promise<Wayleave> {
  const cwd = makeTempDir()
  const database = isEmbedded || env.DATABASE_URL ? null : await createTestDatabase()
  const stores = { DATABASE_URL: database?.url, REDIS_URL: sharedStores().redisUrl, SECRET_KEY: testConfig().secretKey }
  const ports = { PORT: String(await freePort()), GATEWAY_PORT: String(await freePort()) }
  const NODE_OPTIONS = `${SHORT_LIVED.NODE_OPTIONS} ${env.NODE_OPTIONS ?? ''}`
  const settings = {
    ...ports,
    DATA_DIR: join(cwd, 'data'),
    ADMIN_TOKEN,
    ...(!isEmbedded && stores),
    ...env,
    NODE_OPTIONS,
  }
  const args = ['start', ...(role ? ['--role', role] : []), ...(process.env.TEST_DEV === '1' ? ['--dev'] : [])]
  return new Wayleave(settings, cwd, args, async () => {
    await database?.drop()
    removeDir(cwd)
  })
}

export async function startWayleave(options?: WayleaveOptions): Promise<Wayleave> {
  const wayleave = await createWayleave(options)
  await wayleave.start().catch(async (error: unknown) => {
    await wayleave.close()
    throw error
  })
  return wayleave
}
