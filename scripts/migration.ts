// Writes the migration that takes the existing ones to prisma/schema.
import fs from 'node:fs'
import { join, relative } from 'node:path'
import { parseArgs } from 'node:util'
import { MIGRATIONS_DIR, migrate, readMigrations } from '@/lib/runtime/migrate'
import { startTestPostgres } from '@/test/stores'
import { schemaDiff } from './schema-diff'

const HAND_WRITTEN = '-- Written by hand from here on: what the Prisma schema cannot say.'
const USAGE = 'Usage: npm run migration -- NAME    or: npm run migration -- --rewrite'

const { values, positionals } = parseArgs({ options: { rewrite: { type: 'boolean' } }, allowPositionals: true })
const name = positionals.join('_').toLowerCase().replace(/\W+/g, '_')
const existing = readMigrations()

if (values.rewrite ? existing.length !== 1 : name === '') {
  console.error(values.rewrite ? '--rewrite is only for a first migration that no other follows.' : USAGE)
  process.exit(1)
}

const postgres = await startTestPostgres()
try {
  const rewritten = values.rewrite ? existing[0] : undefined
  if (!rewritten) await migrate(postgres.url)
  const sql = await schemaDiff(postgres.url)
  if (sql === null) console.log('The migrations already match the schema.')
  else if (rewritten)
    save(rewritten.name, `${sql.trim()}\n\n${rewritten.sql.slice(rewritten.sql.indexOf(HAND_WRITTEN))}`)
  else save(`${new Date().toISOString().replace(/\D/g, '').slice(0, 14)}_${name}`, sql)
} finally {
  await postgres.close()
}

function save(folder: string, sql: string): void {
  const file = join(MIGRATIONS_DIR, folder, 'migration.sql')
  fs.mkdirSync(join(MIGRATIONS_DIR, folder), { recursive: true })
  fs.writeFileSync(file, `${sql.trim()}\n`)
  console.log(`Wrote ${relative('.', file)}`)
}
