import { afterAll, expect, onTestFinished, test } from 'vitest'
import { createTestServices } from '@/test/services'
import { createDatabase } from './database'
import { createPool } from './postgres'

const services = await createTestServices()
afterAll(() => services.close())

function impatientPool(connections: number) {
  const pool = createPool(services.config.databaseUrl, services.log, { connections, queryTimeoutMs: 1500 })
  pool.options.connectionTimeoutMillis = 30_000
  onTestFinished(() => pool.end())
  return pool
}

test('a transaction that a stall kept from rolling back is never committed by the next one', async () => {
  const db = createDatabase(impatientPool(1))
  const { revision } = await services.db.gateState.findFirstOrThrow()
  const blocker = await services.pool.connect()
  await blocker.query('BEGIN; SELECT pg_advisory_xact_lock(1)')
  const stalled = db.$transaction(async (tx) => {
    await tx.gateState.updateMany({ data: { revision: { increment: 1 } } })
    await tx.$executeRaw`SELECT pg_advisory_xact_lock(1)`
  })
  await expect(stalled).rejects.toThrow('timeout')
  blocker.release(true)

  await db.$transaction((tx) => tx.gateState.count())
  expect(await services.db.gateState.findFirst()).toMatchObject({ revision })
})

test('when one connection times out, no query goes to the others that were open', async () => {
  const pool = impatientPool(3)
  const backends = async () => {
    const answers = await Promise.all([1, 2, 3].map(() => pool.query('SELECT pg_backend_pid() AS pid')))
    return answers.map(({ rows }) => rows[0].pid)
  }
  const before = await backends()
  await expect(pool.query('SELECT pg_sleep(3)')).rejects.toThrow('timeout')
  expect((await backends()).filter((pid) => before.includes(pid))).toEqual([])
})

test('Postgres ends a transaction whose process has gone silent, and the limit does not outlast it', async () => {
  const db = createDatabase(impatientPool(1))
  const limit = (on) => on.$queryRaw`SELECT current_setting('idle_in_transaction_session_timeout') AS limit`
  expect(await db.$transaction(limit, { isolationLevel: 'RepeatableRead' })).toEqual([{ limit: '10s' }])
  expect(await limit(db)).toEqual([{ limit: '0' }])
})
