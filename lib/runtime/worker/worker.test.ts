import { expect, onTestFinished, test, vi } from 'vitest'
import { DAY_MS, HOUR_MS, MINUTE_MS } from '@/lib/platform/clock'
import { newId } from '@/lib/platform/ids'
import { linkTo } from '@/test/gate/store-link'
import { newMarket } from '@/test/market'
import { forTest } from '@/test/scoped'
import { createTestServices } from '@/test/services'
import { pruneGateRecords, SCHEDULED_JOBS } from './jobs'
import { keepScheduler } from './keep-scheduler'
import { startScheduler } from './scheduler'

test('a job fires when its minute comes, on one of two workers', async () => {
  const services = await forTest(createTestServices())
  const minuteMs = Math.floor(Date.now() / MINUTE_MS) * MINUTE_MS - HOUR_MS
  vi.useFakeTimers({ toFake: ['Date'], now: minuteMs - 1000 })
  onTestFinished(() => void vi.useRealTimers())
  const run = vi.fn(async () => {})
  const jobs = [{ name: 'tick', schedule: `${new Date(minuteMs).getUTCMinutes()} * * * *`, run }]
  const workers = await Promise.all([startScheduler(services, jobs), startScheduler(services, jobs)])
  await expect
    .poll(async () => (await services.pool.query('TABLE graphile_worker._private_known_crontabs')).rowCount)
    .toBe(1)
  expect(run).not.toHaveBeenCalled()

  vi.setSystemTime(minuteMs + 10)
  await expect.poll(() => run.mock.calls.length).toBeGreaterThan(0)
  await Promise.all(workers.map((worker) => worker.stop()))
  expect(run).toHaveBeenCalledExactlyOnceWith(expect.objectContaining({ caller: { kind: 'system' } }))
})

test('the real jobs, missed while no worker was up, are made up', async () => {
  const market = await newMarket()
  const { system } = market
  const lab = await market.licensedLab()
  await system.db.gateNode.create({ data: { id: newId('node', 0), host: 'gateway', revision: 0 } })
  await system.db.throttleCounter.create({ data: { key: 'old', attempts: 1, windowEndsAt: new Date(0) } })
  market.advance(360 * DAY_MS)

  const known = 'graphile_worker._private_known_crontabs'
  const earlier = await startScheduler(system, SCHEDULED_JOBS)
  await expect.poll(async () => (await system.pool.query(`TABLE ${known}`)).rowCount).toBe(SCHEDULED_JOBS.length)
  await earlier.stop()
  await system.pool.query(`UPDATE ${known} SET known_since = now() - interval '9 days', last_execution = NULL`)
  const scheduler = await startScheduler(system, SCHEDULED_JOBS)
  onTestFinished(() => scheduler.stop())

  await expect.poll(() => system.db.gateNode.count()).toBe(0)
  await expect.poll(() => system.db.throttleCounter.count()).toBe(0)
  await expect.poll(() => system.db.apiKey.count({ where: { id: lab.key.id, expiryWarnedAt: null } })).toBe(0)
})

test('the scheduler outlives a Postgres that is away at its start, and that goes again in the middle of a job', async () => {
  const services = await forTest(createTestServices())
  const postgres = await linkTo(services.config.databaseUrl)
  onTestFinished(() => postgres.close())
  const run = vi.fn(async () => {}).mockImplementationOnce(async () => postgres.cut())
  postgres.cut()
  const linked = { ...services, config: { ...services.config, databaseUrl: postgres.url } }
  const scheduler = await keepScheduler(linked, [{ name: 'tick', schedule: '0 0 30 2 *', run }])
  onTestFinished(() => scheduler.stop())
  expect(scheduler.isRunning()).toBe(false)
  postgres.restore()
  await expect.poll(() => scheduler.isRunning()).toBe(true)

  await services.pool.query("SELECT graphile_worker.add_job('tick')")
  await expect.poll(() => run.mock.calls.length).toBe(1)
  await expect.poll(() => scheduler.isRunning()).toBe(false)
  postgres.restore()
  await services.pool.query("SELECT graphile_worker.add_job('tick')")
  await expect.poll(() => run.mock.calls.length).toBe(2)
})

test('nodes are kept 60 days after anything was heard of them', async () => {
  const { system, db, now } = await forTest(createTestServices())
  const ago = (days: number) => new Date(now() - days * DAY_MS)
  const node = (host: string, startedDaysAgo: number, fields: object) => ({
    id: newId('node', ago(startedDaysAgo).getTime()),
    host,
    revision: 0,
    ...fields,
  })
  await db.gateNode.createMany({
    data: [
      node('long running', 100, { seenAt: ago(0) }),
      node('lately recovered', 90, { seenAt: ago(80), recoveredAt: ago(1) }),
      node('lately stopped', 59, {}),
      node('long dead', 100, { seenAt: ago(61) }),
      node('long stopped', 61, {}),
    ],
  })
  await pruneGateRecords(system)
  const nodes = await db.gateNode.findMany({ orderBy: { id: 'asc' } })
  expect(nodes.map(({ host }) => host)).toEqual(['long running', 'lately recovered', 'lately stopped'])
})
