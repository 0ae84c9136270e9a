import { expect, onTestFinished, test } from 'vitest'
import { newMarket } from '@/test/market'
import { createDatabase } from './database'
import { createPool } from './postgres'

test('the relations of no rows are not asked for, in a transaction or outside one', async () => {
  const { system, newLab } = await newMarket()
  const { id } = await newLab()
  const pool = createPool(system.config.databaseUrl, system.log, { connections: 1, queryTimeoutMs: 30_000 })
  onTestFinished(() => pool.end())
  const sent: string[] = []
  pool.on('connect', (client) => {
    const query = client.query.bind(client)
    client.query = (config, ...rest) => (sent.push(config.text), query(config, ...rest))
  })

  const db = createDatabase(pool)
  const find = { where: { id }, include: { licenses: { include: { planVersion: true } }, memberships: true } }
  for (const lab of [await db.customer.findUnique(find), await db.$transaction((tx) => tx.customer.findUnique(find))]) {
    expect(lab).toMatchObject({ id, licenses: [], memberships: [{ customerId: id }, { customerId: id }] })
  }
  expect(sent.join()).toContain('"licenses"')
  expect(sent.join()).not.toContain('"plan_versions"')
})

test("a transaction's connection is sent one query at a time", async () => {
  const { system } = await newMarket()
  const pool = createPool(system.config.databaseUrl, system.log, { connections: 1, queryTimeoutMs: 30_000 })
  onTestFinished(() => pool.end())
  let [running, most] = [0, 0]
  pool.on('connect', (client) => {
    const query = client.query.bind(client)
    client.query = (...parts) => {
      most = Math.max(most, ++running)
      return query(...parts).finally(() => running--)
    }
  })
  await createDatabase(pool).$transaction((tx) => Promise.all([tx.site.count(), tx.plan.count(), tx.user.count()]))
  expect(most).toBe(1)
})
