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
