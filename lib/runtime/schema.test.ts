import { afterEach, beforeEach, expect, test } from 'vitest'
import { schemaDiff } from '@/scripts/schema-diff'
import { createTestDatabase, runSql, type TestDatabase } from '@/test/databases'

let database: TestDatabase
beforeEach(async () => {
  database = await createTestDatabase()
})
afterEach(() => database.drop())

const sql = (text: string) => runSql(database.url, text)

test('the migrations build exactly the Prisma schema (if not: npm run migration)', async () => {
  expect(await schemaDiff(database.url)).toBeNull()
})

test('a column that the schema lacks shows as drift', async () => {
  await sql('ALTER TABLE sites ADD COLUMN stray text')
  expect(await schemaDiff(database.url)).toContain('DROP COLUMN "stray"')
})

test('the gate has one row of state, and can have no second', async () => {
  expect(await sql('SELECT id, revision, length(install_id) FROM gate_state')).toEqual([
    { id: 1, revision: 0, length: 36 },
  ])
  await expect(sql("INSERT INTO gate_state (id, install_id) VALUES (2, 'x')")).rejects.toThrow('gate_state_one_row')
})

test('there can be no second publisher', async () => {
  await expect(sql("INSERT INTO publisher (id, name, updated_at) VALUES (2, 'x', now())")).rejects.toThrow(
    'publisher_one_row',
  )
})

test('a customer holds one live license per plan, and any number of ended ones', async () => {
  const insert = (id: string, status: string) =>
    sql(`SET session_replication_role = replica;
         INSERT INTO licenses (id, customer_id, plan_id, plan_version_id, status, created_at)
         VALUES ('${id}', 'customer', 'plan', 'version', '${status}', now())`)
  await insert('a', 'ended')
  await insert('b', 'ended')
  await insert('c', 'suspended')
  await expect(insert('d', 'pending')).rejects.toThrow('licenses_one_live_per_plan')
})

test('event ids and paths sort by bytes, whatever the locale of the server', async () => {
  const columns = await sql(`SELECT table_name, column_name FROM information_schema.columns
                             WHERE table_schema = 'public' AND collation_name = 'C' ORDER BY 1, 2`)
  expect(columns).toEqual([
    { table_name: 'content_shares', column_name: 'path' },
    { table_name: 'events', column_name: 'id' },
    { table_name: 'path_days', column_name: 'path' },
    { table_name: 'path_leaders', column_name: 'path' },
    { table_name: 'statement_chunks', column_name: 'highest_id' },
    { table_name: 'statement_chunks', column_name: 'lowest_id' },
  ])
})

test('there is one row of billing settings, and so one series of invoice numbers', async () => {
  expect(await sql('SELECT id, invoices_issued FROM billing_settings')).toEqual([{ id: 1, invoices_issued: 0 }])
  await expect(sql('INSERT INTO billing_settings (id) VALUES (2)')).rejects.toThrow('billing_settings_one_row')
})

test("a license has one open change of plan at most, beside the publisher's move to a new version", async () => {
  const insert = (id: string, kind: string, status: string) =>
    sql(`SET session_replication_role = replica;
         INSERT INTO plan_changes (id, license_id, from_version_id, plan_version_id, kind, status, created_at)
         VALUES ('${id}', 'license', 'old', 'new', '${kind}', '${status}', now())`)
  await insert('a', 'upgrade', 'done')
  await insert('b', 'new_version', 'scheduled')
  await insert('c', 'downgrade', 'scheduled')
  await expect(insert('d', 'upgrade', 'requested')).rejects.toThrow('plan_changes_one_open')
})
