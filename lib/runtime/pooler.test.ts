import { once } from 'node:events'
import net from 'node:net'
import { afterAll, beforeAll, describe, expect, onTestFinished, test, vi } from 'vitest'
import { revokeKey } from '@/lib/licensing/key-changes'
import { isThroughPooler } from '@/lib/platform/postgres'
import { createTestDatabase, runSql, sharedStores, type TestDatabase } from '@/test/databases'
import { times } from '@/test/gate/client'
import { startNode } from '@/test/gate/node'
import { startOrigin } from '@/test/gate/origin'
import { licenseLab, putQuay } from '@/test/gate/publisher'
import { linkTo } from '@/test/gate/store-link'
import { type PgBouncer, startPgBouncer } from '@/test/pgbouncer'
import { createTestServices, type TestServices, testConfig } from '@/test/services'
import { isMissing } from '@/test/store-program'
import { prepareDatabase } from './prepare-stores'
import { withPostgres } from './store-probes'
import { startScheduler } from './worker/scheduler'

describe.skipIf(isMissing('pgbouncer'))('through PgBouncer, with two connections and a zone that is not UTC', () => {
  let pooler: PgBouncer
  let database: TestDatabase
  let services: TestServices
  let databaseUrl: string

  beforeAll(async () => {
    ;[pooler, database] = await Promise.all([
      startPgBouncer(sharedStores().databaseUrl, { default_pool_size: 2 }),
      createTestDatabase({ isMigrated: false }),
    ])
    await runSql(
      database.url,
      `ALTER DATABASE ${new URL(database.url).pathname.slice(1)} SET timezone = 'Asia/Kathmandu'`,
    )
    databaseUrl = pooler.urlOf(database.url)
    await times(3, () => prepareDatabase(testConfig({ databaseUrl })))
    services = await createTestServices({ config: { databaseUrl } })
  })
  afterAll(async () => {
    await services.close()
    await pooler.close()
    await database.drop()
  })

  /** On each of the pooler's connections. */
  async function leftovers() {
    const clients = await times(2, async () => {
      const client = await services.pool.connect()
      return client.query('BEGIN').then(() => client)
    })
    const sql = `SELECT pg_listening_channels() AS name UNION ALL SELECT name FROM pg_prepared_statements
      UNION ALL SELECT objid::text FROM pg_locks WHERE locktype = 'advisory' AND pid = pg_backend_pid()`
    const found = await Promise.all(clients.map((client) => client.query(sql)))
    for (const client of clients) await client.query('COMMIT').then(() => client.release())
    return found.flatMap(({ rows }) => rows)
  }

  test('a pooler is told from Postgres itself', async () => {
    expect(await withPostgres(databaseUrl, isThroughPooler)).toBe(true)
    expect(await withPostgres(database.url, isThroughPooler)).toBe(false)
  })

  test('nodes that migrate together leave no lock behind', async () => {
    expect(await leftovers()).toEqual([])
  })

  test('a time is stored and read as it was given, between the queries of a client in another zone', async () => {
    const at = new Date('2030-01-01T00:00:00Z')
    for (const key of ['a', 'b', 'c']) {
      expect(await runSql(databaseUrl, 'SHOW timezone')).toEqual([{ TimeZone: 'Asia/Kathmandu' }])
      const row = await services.db.throttleCounter.create({ data: { key, attempts: 1, windowEndsAt: at } })
      expect(row.windowEndsAt).toEqual(at)
    }
    const stored = await runSql(database.url, 'SELECT DISTINCT window_ends_at AS at FROM throttle_counters')
    expect(stored).toEqual([{ at }])
  })

  test('more workers than connections start on a new queue, and run its jobs', async () => {
    const run = vi.fn(async () => {})
    const workers = await times(3, () => startScheduler(services, [{ name: 'tick', schedule: '0 0 1 1 *', run }]))
    for (const worker of workers) onTestFinished(() => worker.stop())
    await services.pool.query("SELECT graphile_worker.add_job('tick')")
    await expect.poll(() => runSql(database.url, 'TABLE graphile_worker.jobs')).toEqual([])
    expect(run).toHaveBeenCalledOnce()
    expect(await leftovers()).toEqual([])
  })

  test('a revocation holds at once with a direct connection, with one that is cut, and with none', async () => {
    const [origin, direct, cut] = await Promise.all([startOrigin(), linkTo(database.url), linkTo(database.url)])
    cut.cut()
    await putQuay(services.system, origin.url)
    const nodes = await Promise.all(
      [direct.url, cut.url, null].map((databaseDirectUrl) => startNode(services, { databaseDirectUrl })),
    )
    onTestFinished(async () => {
      await Promise.all(nodes.map((node) => node.stop()))
      for (const server of [origin, direct, cut]) server.close()
    })
    const lab = await licenseLab(services.system)
    const statuses = () => Promise.all(nodes.map(async (node) => (await node.crawl('/blog/a', lab.auth)).status))
    expect(await statuses()).toEqual([200, 200, 200])
    await revokeKey(services.system, lab.key.id)
    expect(await statuses()).toEqual([403, 403, 403])
    expect(direct.takeSent()).toContain('LISTEN wayleave_gate')
    expect(await leftovers()).toEqual([])
  })

  test('a pooler that forgets the time zone stops the start', async () => {
    // It stands in for one by turning each SET into a comment of the same length.
    const forgetful = net.createServer((client) => {
      const server = net.connect(Number(new URL(database.url).port), '127.0.0.1')
      client.on('data', (bytes) => server.write(bytes.toString('latin1').replace('SET TIME', '--T TIME'), 'latin1'))
      server.on('error', () => {}).pipe(client.on('error', () => {}))
    })
    await once(forgetful.listen(0, '127.0.0.1'), 'listening')
    onTestFinished(() => void forgetful.close())
    const url = Object.assign(new URL(database.url), { port: (forgetful.address() as net.AddressInfo).port })
    await expect(prepareDatabase(testConfig({ databaseUrl: url.href }))).rejects.toThrow(/own is Asia\/Kathmandu/)
  })

  test('DATABASE_DIRECT_URL must be direct, and lead to the same database', async () => {
    const start = (databaseDirectUrl: string) => prepareDatabase(testConfig({ databaseUrl, databaseDirectUrl }))
    await start(database.url)
    const refusals = [databaseUrl, sharedStores().databaseUrl].map((url) =>
      start(url).then(() => 'It started.', String),
    )
    for (const refusal of await Promise.all(refusals)) expect(refusal).toContain('does not hear a NOTIFY')
  })
})
