import { onTestFinished } from 'vitest'
import { appendRecords } from '@/lib/ledger/append'
import type { LedgerEvent } from '@/lib/ledger/event'
import { createCustomer } from '@/lib/licensing/customers'
import { createKey } from '@/lib/licensing/key-changes'
import { grantLicense } from '@/lib/licensing/license-grants'
import { putPlan } from '@/lib/licensing/plan-editing'
import type { UserCaller } from '@/lib/platform/caller'
import type { Context } from '@/lib/platform/context'
import { newId } from '@/lib/platform/ids'
import { periodAt } from '@/lib/pricing/periods'
import { borrowDataStore } from './data-store'
import { createTestServices, type TestOverrides, type TestServices } from './services'

export const SITE = { name: 'Harbour News', hosts: ['harbour.example'], origin: 'sample', mode: 'enforce' }
export const PLAN = { name: 'Standard', allowed_paths: ['/blog/'], rate_limit: { requests: 100, seconds: 60 } }
export const ASK = { plan: 'standard', plan_version: 1, intended_use: 'Answering questions.', accept_terms: true }
export const REFUSED = { decision: 'refused', reason: 'rate_limited', status: 429, bytes: 0, billable: false } as const
/** One transparent pixel. */
export const PNG = Buffer.from(
  'iVBORw0KGgoAAAANSUhEUgAAAAEAAAABCAYAAAAfFcSJAAAADUlEQVR42mNkYPhfDwAChwGA60e6kgAAAABJRU5ErkJggg==',
  'base64',
)

/** An empty install for one test, with staff, a way to add labs, and a clock stopped on the last day of a month. */
export async function newMarket(overrides: TestOverrides = {}) {
  const services = await createTestServices(overrides, borrowDataStore)
  onTestFinished(() => services.close())
  services.clock.set('2030-01-31T12:00:00Z')
  return marketOn(services)
}

/** The same on services that the caller closes, whatever their clock says. */
export async function marketOn(services: TestServices) {
  const { db, pool, system } = services
  let serial = 0

  async function newUser(fields: Partial<UserCaller>): Promise<Context & { caller: UserCaller }> {
    const email = `user${++serial}@people.example`
    const defaults = { name: 'Test user', isEmailVerified: true, staffRole: null, memberships: [], address: null }
    const caller: UserCaller = { kind: 'user', id: newId('usr'), email, ...defaults, ...fields }
    const createdAt = new Date(services.now())
    const { id, name, staffRole } = caller
    const memberships = { create: caller.memberships.map((membership) => ({ ...membership, createdAt })) }
    const emailVerifiedAt = caller.isEmailVerified ? createdAt : null
    await db.user.create({ data: { id, email, name, staffRole, createdAt, emailVerifiedAt, memberships } })
    return { ...services, caller }
  }

  async function newLab({ isEmailVerified = true } = {}) {
    const customer = await createCustomer(system, { name: `Lab ${++serial}`, email: `lab${serial}@lab.example` })
    const userAs = (role: 'owner' | 'member') =>
      newUser({ isEmailVerified, memberships: [{ customerId: customer.id, role }] })
    return { ...customer, owner: await userAs('owner'), member: await userAs('member') }
  }

  /** A lab with a key, on a plan of its own. */
  async function licensedLab(plan: object = {}) {
    const lab = await newLab()
    const { slug } = await putPlan(system, `plan-of-${lab.id}`, { ...PLAN, ...plan })
    const license = await grantLicense(system, { customer_id: lab.id, plan: slug })
    return { ...lab, license, key: await createKey(system, license.id, { name: 'Crawler' }) }
  }
  type LicensedLab = Awaited<ReturnType<typeof licensedLab>>

  /** A page delivered now, unless `fields` say otherwise. */
  function eventOf(lab: LicensedLab | null, fields: Partial<LedgerEvent>): LedgerEvent {
    const atMs = fields.at_ms ?? services.now()
    return {
      id: newId('evt', atMs),
      at_ms: atMs,
      host: 'gateway',
      site_id: 'site_gone',
      license_id: lab && lab.license.id,
      customer_id: lab && lab.id,
      key_id: lab && lab.key.id,
      part_start_ms: lab && periodAt(Date.parse(lab.license.created_at), atMs).startMs,
      method: 'GET',
      path: '/blog/a',
      address: '192.0.2.1',
      user_agent: 'GPTBot/1.2',
      crawler: 'GPTBot',
      crawler_class: 'ai_training',
      decision: 'licensed',
      reason: null,
      status: 200,
      bytes: 1000,
      billable: true,
      price_micros: '0',
      price_path: null,
      ...fields,
    }
  }

  /** Every row of every table, as text. */
  async function dump(): Promise<string> {
    const { rows: tables } = await pool.query(`SELECT tablename FROM pg_tables WHERE schemaname = 'public'`)
    const everyRow = tables.map(({ tablename }) => `SELECT t::text AS line FROM "${tablename}" t`).join(' UNION ALL ')
    return (await pool.query(`${everyRow} ORDER BY 1`)).rows.map(({ line }) => line).join('\n')
  }

  return {
    system,
    clock: services.clock,
    admin: await newUser({ staffRole: 'admin' }),
    viewer: await newUser({ staffRole: 'viewer' }),
    anonymous: { ...services, caller: { kind: 'anonymous', address: null } } satisfies Context,
    newUser,
    newLab,
    licensedLab,
    eventOf,
    dump,
    advance: (ms: number) => services.clock.advance(ms),
    record: (lab: LicensedLab | null, ...events: Partial<LedgerEvent>[]) =>
      appendRecords(
        pool,
        'node_test',
        events.map((fields) => eventOf(lab, fields)),
      ),
    mails: (recipient: string) => db.outboxMessage.findMany({ where: { recipient }, orderBy: { id: 'asc' } }),
  }
}
