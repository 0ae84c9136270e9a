// Prisma's schema engine in WebAssembly, since the native one is a download from outside npm. Never used in production.
import fs from 'node:fs'
import { createRequire } from 'node:module'
import { dirname, join } from 'node:path'
import { pathToFileURL } from 'node:url'
import { PrismaPg } from '@prisma/adapter-pg'
import { bindMigrationAwareSqlAdapterFactory, ColumnTypeEnum, type SqlQuery } from '@prisma/driver-adapter-utils'
import type { SchemaEngine } from '@prisma/schema-engine-wasm'
import pg from 'pg'
import { PACKAGE_ROOT } from '@/lib/runtime/package-root'

type Adapter = Awaited<ReturnType<PrismaPg['connect']>>

interface Bindings {
  SchemaEngine: typeof SchemaEngine
  __wbg_set_wasm(exports: WebAssembly.Exports): void
}

const TYPE_IDS = { char: 18, text: 25, nameArray: 1003, textArray: 1009 }

/** The SQL that would make the database match prisma/schema, or null if it does. */
export async function schemaDiff(databaseUrl: string): Promise<string | null> {
  const folder = join(PACKAGE_ROOT, 'prisma', 'schema')
  const files = fs.readdirSync(folder).map((path) => ({ path, content: fs.readFileSync(join(folder, path), 'utf8') }))
  const adapter = await new PrismaPg({ connectionString: databaseUrl }).connect()
  try {
    acceptCatalogTypes(adapter)
    const factory = bindMigrationAwareSqlAdapterFactory({
      provider: 'postgres',
      adapterName: adapter.adapterName,
      connect: () => Promise.resolve(adapter),
      // The adapter's own "shadow" is the real database.
      connectToShadowDb: () => Promise.reject(new Error('There is no shadow database.')),
    })
    const datamodels = files.map(({ path, content }): [string, string] => [path, content])
    const engine = await (await loadEngine()).new({ datamodels }, () => {}, factory)
    const { exitCode, stdout } = await engine.diff({
      from: { tag: 'schemaDatasource', files, configDir: '.' },
      to: { tag: 'schemaDatamodel', files },
      script: true,
      exitCode: true,
      filters: { externalTables: [], externalEnums: [] },
    })
    // The runner wraps each migration in a transaction, which the engine's own COMMIT would end early.
    return exitCode === 0 ? null : (stdout ?? '').replace(/^(BEGIN|COMMIT);\n/gm, '')
  } finally {
    await adapter.dispose()
  }
}

let engine: Promise<typeof SchemaEngine> | undefined

function loadEngine(): Promise<typeof SchemaEngine> {
  engine ??= instantiateEngine()
  return engine
}

async function instantiateEngine(): Promise<typeof SchemaEngine> {
  Object.assign(globalThis, { PRISMA_WASM_PANIC_REGISTRY: { set_message: console.error } })
  const bindingsFile = createRequire(import.meta.url).resolve('@prisma/schema-engine-wasm/schema_engine_bg')
  const bindings: Bindings & WebAssembly.ModuleImports = await import(pathToFileURL(bindingsFile).href)
  const code = new WebAssembly.Module(fs.readFileSync(join(dirname(bindingsFile), 'schema_engine_bg.wasm')))
  const { exports } = new WebAssembly.Instance(code, { './schema_engine_bg.js': bindings })
  bindings.__wbg_set_wasm(exports)
  if (typeof exports.__wbindgen_start === 'function') exports.__wbindgen_start()
  return bindings.SchemaEngine
}

/** The engine reads two types from Postgres's catalog that the adapter refuses: "char" and name[]. */
function acceptCatalogTypes(adapter: Adapter): void {
  const internals = adapter as unknown as { performIO(query: SqlQuery): Promise<pg.QueryArrayResult> }
  const performIO = internals.performIO.bind(adapter)
  const queryRaw = adapter.queryRaw.bind(adapter)
  const parseArray = pg.types.getTypeParser(TYPE_IDS.textArray)
  const charColumns = new WeakMap<SqlQuery, number[]>()

  internals.performIO = async (query) => {
    const result = await performIO(query)
    charColumns.set(query, [])
    for (const [column, field] of result.fields.entries()) {
      if (field.dataTypeID === TYPE_IDS.char) {
        field.dataTypeID = TYPE_IDS.text
        charColumns.get(query)?.push(column)
      } else if (field.dataTypeID === TYPE_IDS.nameArray) {
        field.dataTypeID = TYPE_IDS.textArray
        for (const row of result.rows) if (typeof row[column] === 'string') row[column] = parseArray(row[column])
      }
    }
    return result
  }
  adapter.queryRaw = async (query) => {
    const result = await queryRaw(query)
    for (const column of charColumns.get(query) ?? []) result.columnTypes[column] = ColumnTypeEnum.Character
    return result
  }
}
