import { randomBytes } from 'node:crypto'
import { join } from 'node:path'
import pg from 'pg'
import { freePort } from '@/lib/runtime/ports'
import type { Variables } from '@/lib/runtime/settings/env-file'
import { ADMIN_TOKEN, type LicensedLab, Wayleave } from '@/test/wayleave'
import { atEnd, type Listener, type Rig, scratchDir } from './rig'

/** The site with the default policy, and the one whose policy lists a crawler's addresses. */
export const HOSTS = { usual: 'www.quay.example', listing: 'news.quay.example' }
export const PLAN = {
  allowed_paths: ['/blog/', '/docs/*'],
  forbidden_paths: ['/blog/drafts/*'],
  quota: { requests: 1_000_000_000, on_exceed: 'block' },
  price: { currency: 'USD', per_request: '0.001' },
}

export interface Install {
  wayleave: Wayleave
  gateway: Listener
  database: pg.Client
  lab: LicensedLab
}

async function run(settings: Variables, args: string[]): Promise<Wayleave> {
  const dir = scratchDir()
  const ports = { PORT: String(await freePort()), GATEWAY_PORT: String(await freePort()) }
  const own = { ...ports, DATA_DIR: join(dir, 'data'), ADMIN_TOKEN, TRUSTED_PROXIES: '127.0.0.1' }
  const wayleave = new Wayleave({ ...own, ...settings }, dir, ['start', ...args], async () => {})
  atEnd(() => wayleave.close())
  await wayleave.start()
  return wayleave
}

async function connect(url: string): Promise<pg.Client> {
  const client = new pg.Client(url)
  await client.connect()
  atEnd(() => client.end())
  return client
}

/** Every role, as `npm start` runs them, on a database of its own, with two sites and a licensed lab. */
export async function startInstall({ postgres, redis, origin }: Rig, name: string): Promise<Install> {
  await (await connect(postgres.url)).query(`CREATE DATABASE ${name}`)
  const DATABASE_URL = new URL(name, postgres.url).href
  const wayleave = await run({ DATABASE_URL, REDIS_URL: redis.url, SECRET_KEY: randomBytes(32).toString('hex') }, [])
  for (const [slug, host] of Object.entries(HOSTS)) {
    const site = { name: slug, hosts: [host], origin: `http://127.0.0.1:${origin.port}`, mode: 'enforce' }
    await wayleave.api('PUT', `/sites/${slug}`, site)
  }
  const gateway = { port: wayleave.gatewayPort, pid: wayleave.pidsOf('gateway')[0] ?? Number.NaN }
  return { wayleave, gateway, database: await connect(DATABASE_URL), lab: await wayleave.license(PLAN) }
}

/** One more gateway of the same install. */
export async function addGateway({ wayleave }: Install, settings: Variables, args: string[] = []): Promise<Listener> {
  const added = await run({ ...wayleave.shared, ...settings }, ['--role', 'gateway', ...args])
  return { port: added.gatewayPort, pid: added.command.pid }
}

export async function putPolicy({ wayleave }: Install, slug: string, policy: object): Promise<void> {
  const headers = { authorization: `Bearer ${ADMIN_TOKEN}`, 'content-type': 'application/yaml' }
  const body = JSON.stringify({ version: 'wayleave/v1', ...policy }, null, 1)
  const reply = await wayleave.portal(`/api/v1/sites/${slug}/policy`, { method: 'PUT', headers, body })
  if (reply.status !== 200) throw new Error(`The policy was refused: ${reply.text}`)
}

export async function licenseToken({ wayleave, lab }: Install): Promise<string> {
  const client = await wayleave.api('POST', `/licenses/${lab.id}/clients`, { name: 'crawler' })
  const pair = Buffer.from(`${String(client.client_id)}:${String(client.client_secret)}`).toString('base64')
  const reply = await wayleave.portal('/olp/usual/token', {
    method: 'POST',
    headers: { authorization: `Basic ${pair}`, 'content-type': 'application/x-www-form-urlencoded' },
    body: String(new URLSearchParams({ grant_type: 'client_credentials', license: '<license/>', resource: '/blog/*' })),
  })
  if (reply.status !== 200) throw new Error(`No token was given: ${reply.text}`)
  return reply.json<{ access_token: string }>().access_token
}

export interface Counts {
  /** Rows of the ledger, and what invoices are made from. */
  billableEvents: number
  billableUsage: number
  /** Every request, people's and refused ones too. */
  counted: number
}

export async function readCounts({ database }: Install): Promise<Counts> {
  const { rows } = await database.query<Counts>(`SELECT
    (SELECT count(*)::int FROM events WHERE billable) AS "billableEvents",
    (SELECT coalesce(sum(requests), 0)::int FROM usage_parts) AS "billableUsage",
    (SELECT coalesce(sum(requests), 0)::int FROM traffic_days) AS counted`)
  return rows[0] as Counts
}

/** Postgres adds a connection's to this at most once a second. */
export async function readTransactions({ database }: Install): Promise<number> {
  const { rows } = await database.query<{ count: number }>(
    'SELECT (xact_commit + xact_rollback)::int AS count FROM pg_stat_database WHERE datname = current_database()',
  )
  return rows[0]?.count ?? Number.NaN
}
