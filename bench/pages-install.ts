// One size of the pages' benchmark: its database, its portal, and the two people who are signed in to it.
import { join } from 'node:path'
import { encode } from 'next-auth/jwt'
import pg from 'pg'
import { askForUsualReports, workOutContentReports } from '@/lib/billing/revenue/content-reports'
import { portalCookie } from '@/lib/identity/cookies'
import { changeIdentity } from '@/lib/identity/identity-change'
import { openSignIn } from '@/lib/identity/sign-ins'
import { pickPathLeaders } from '@/lib/ledger/path-leaders'
import type { Context } from '@/lib/platform/context'
import type { Prisma } from '@/lib/platform/generated/client'
import { deriveKey } from '@/lib/platform/secrets'
import { migrate } from '@/lib/runtime/migrate'
import { freePort } from '@/lib/runtime/ports'
import { createTestServices, type TestServices } from '@/test/services'
import { Wayleave } from '@/test/wayleave'
import { findSubjects, type Subjects } from './pages-cases'
import { HEAVY_LAB, seedCustomers } from './pages-customers'
import { checkRollUps, seedEvents } from './pages-events'

export interface Install {
  subjects: Subjects
  pid: number
  /** As the admin or the heavy lab, whichever the page is for. */
  get(url: string, isSignedIn?: boolean): Promise<{ status: number; html: string }>
  close(): Promise<void>
}

const urlOf = (serverUrl: string, name: string): string => serverUrl.replace(/[^/]*$/, name)

async function timed(what: string, work: () => Promise<unknown>): Promise<void> {
  const startedMs = performance.now()
  await work()
  console.log(`${what}: ${((performance.now() - startedMs) / 1000).toFixed(1)} s`)
}

/** Fills the database `name`, unless a kept server has it. It gets that name only once it is whole. */
async function makeOnce(
  serverUrl: string,
  name: string,
  template: string,
  fill: (databaseUrl: string) => Promise<void>,
): Promise<void> {
  const server = new pg.Client(serverUrl)
  await server.connect()
  try {
    if ((await server.query('SELECT FROM pg_database WHERE datname = $1', [name])).rowCount) return
    await server.query('DROP DATABASE IF EXISTS draft')
    await server.query(`CREATE DATABASE draft TEMPLATE ${template}`)
    await fill(urlOf(serverUrl, 'draft'))
    await server.query(`ALTER DATABASE draft RENAME TO ${name}`)
  } finally {
    await server.end()
  }
}

async function withServices(databaseUrl: string, work: (services: TestServices) => Promise<void>): Promise<void> {
  const services = await createTestServices({ config: { databaseUrl } })
  await work(services).finally(() => services.close())
}

/** Gives the database's URL. */
export async function seedInstall(serverUrl: string, events: number, todayMs: number): Promise<string> {
  await makeOnce(serverUrl, 'customers', 'template0', async (url) => {
    await migrate(url)
    await timed('Seeding the customers', () => withServices(url, (services) => seedCustomers(services, todayMs)))
  })
  await makeOnce(serverUrl, `events_${events}`, 'customers', async (url) => {
    const pool = new pg.Pool({ connectionString: url })
    await timed(`Seeding and checking ${events.toLocaleString('en-US')} events`, async () => {
      await seedEvents(pool, events, todayMs)
      await pool.query('VACUUM ANALYZE')
      await checkRollUps(pool, events)
    })
    await withServices(url, async ({ system }) => {
      await timed("  The worker's leaders of all the days", () => pickPathLeaders(system))
      await askForUsualReports(system)
      await timed("  The worker's revenue by content", () => workOutContentReports(system))
    })
    await pool.query('VACUUM ANALYZE leader_days, path_leaders, content_reports, content_shares')
    await pool.end()
  })
  return urlOf(serverUrl, `events_${events}`)
}

/** Sealed as lib/identity/auth.ts does it. */
async function signIn(system: Context, portalUrl: string, where: Prisma.UserWhereInput): Promise<string> {
  const user = await system.db.user.findFirstOrThrow({ where })
  const { secret } = await changeIdentity(system, (change) => openSignIn(change, user, 'password'))
  const { name } = portalCookie({ portalUrl }, 'session')
  const key = deriveKey(system.config.secretKey, 'sign-in cookie').toString('hex')
  return `${name}=${await encode({ token: { secret }, secret: key, salt: name })}`
}

export async function startInstall(databaseUrl: string): Promise<Install> {
  const services = await createTestServices({ config: { databaseUrl } })
  const { system, config, db } = services
  const stores = { DATABASE_URL: databaseUrl, REDIS_URL: config.redisUrl, SECRET_KEY: config.secretKey }
  const settings = { ...stores, PORT: String(await freePort()), DATA_DIR: join(config.dataDir, 'portal') }
  const portal = new Wayleave(settings, config.dataDir, ['start', '--role', 'portal'], () => services.close())
  const { portalUrl } = portal
  const admin = await signIn(system, portalUrl, { staffRole: 'admin' })
  const lab = await signIn(system, portalUrl, { memberships: { some: { customer: { name: HEAVY_LAB } } } })
  const subjects = await findSubjects(db)
  await portal.start()
  return {
    subjects,
    pid: portal.command.pid,
    async get(url, isSignedIn = true) {
      const headers = { cookie: isSignedIn ? (url.startsWith('/admin') ? admin : lab) : '' }
      const response = await fetch(portalUrl + url, { headers, redirect: 'manual' })
      return { status: response.status, html: await response.text() }
    },
    close: () => portal.close(),
  }
}
