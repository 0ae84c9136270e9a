import { mkdirSync, rmSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, onTestFinished, test } from 'vitest'
import { createTestDatabase, runSql } from '@/test/databases'
import { tempDirForTest } from '@/test/scoped'
import { testConfig } from '@/test/services'
import { migrate } from './migrate'
import { prepareDatabase } from './prepare-stores'

async function emptyProject() {
  const { url, drop } = await createTestDatabase({ isMigrated: false })
  onTestFinished(drop)
  const dir = tempDirForTest()
  const write = (name: string, sql: string) => {
    mkdirSync(join(dir, name), { recursive: true })
    writeFileSync(join(dir, name, 'migration.sql'), sql)
  }
  write('1_table', 'CREATE TABLE notes (text text);\nINSERT INTO notes VALUES ($$a; b$$);\n')
  return { url, dir, write, notes: () => runSql(url, 'SELECT text FROM notes') }
}

test('nodes that start together apply each migration once', async () => {
  const { url, dir, notes } = await emptyProject()
  const applied = await Promise.all([1, 2, 3, 4].map(() => migrate(url, dir)))
  expect(applied.flat()).toEqual(['1_table'])
  expect(await notes()).toEqual([{ text: 'a; b' }])
})

test('a migration that fails leaves nothing, and runs once it is put right', async () => {
  const { url, dir, write, notes } = await emptyProject()
  write('2_more', "INSERT INTO notes VALUES ('c'); SELECT * FROM missing")
  await expect(migrate(url, dir)).rejects.toThrow(/2_more failed and was rolled back: .*"missing"/)
  expect(await notes()).toHaveLength(1)
  write('2_more', "INSERT INTO notes VALUES ('c')")
  expect(await migrate(url, dir)).toEqual(['2_more'])
})

test('an edited migration, or a database from a newer release, is refused', async () => {
  const { url, dir, write } = await emptyProject()
  await migrate(url, dir)
  write('1_table', 'SELECT 1')
  await expect(migrate(url, dir)).rejects.toThrow('1_table has been edited')
  rmSync(join(dir, '1_table'), { recursive: true })
  await expect(migrate(url, dir)).rejects.toThrow('from a newer Wayleave')
})

test('a checkout with Windows line ends is not an edit', async () => {
  const { url, dir, write } = await emptyProject()
  write('1_table', 'SELECT 1;\nSELECT 2;\n')
  await migrate(url, dir)
  write('1_table', 'SELECT 1;\r\nSELECT 2;\r\n')
  expect(await migrate(url, dir)).toEqual([])
})

test('of nodes that bring different keys to a fresh database one wins, until it is replaced on purpose', async () => {
  const { url } = await emptyProject()
  const nodes = ['one', 'two', 'three'].map((secretKey) => testConfig({ databaseUrl: url, secretKey }))
  const outcomes = await Promise.allSettled(nodes.map((node) => prepareDatabase(node)))
  const winners = nodes.filter((_, index) => outcomes[index]?.status === 'fulfilled')
  expect(winners).toHaveLength(1)

  await prepareDatabase(testConfig({ databaseUrl: url, secretKey: 'new' }), true)
  await expect(prepareDatabase(winners[0]!)).rejects.toThrow('SECRET_KEY differs')
})
