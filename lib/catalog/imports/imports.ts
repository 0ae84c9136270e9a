import { requireStaff } from '@/lib/platform/caller'
import { change } from '@/lib/platform/change'
import type { Context } from '@/lib/platform/context'
import { WayleaveError } from '@/lib/platform/errors'
import { lookupKey } from '@/lib/platform/fields'
import type { Prisma } from '@/lib/platform/generated/client'
import { containing, type List, mapList, parseQuery, readList } from '@/lib/platform/paging'
import { endImport } from './ending'
import { clearWorkings } from './parts'
import { type ImportView, importQuery, type RowView, rowQuery, toImportView, WITH_SLUG } from './schemas'
import type { RowOutcome } from './state'

export const NO_SUCH_IMPORT = 'There is no such import.'

export async function listImports(context: Context, input?: unknown): Promise<List<ImportView>> {
  requireStaff(context.caller, 'viewer')
  const { search, site, source_id, status, ...page } = parseQuery(importQuery, input)
  const { import: table } = context.db
  const where: Prisma.ImportWhereInput = {
    status,
    sourceId: source_id,
    site: site === undefined ? undefined : { slug: site },
    name: search === undefined ? undefined : containing(search),
  }
  const list = await readList(page, { table, where, find: (rows) => table.findMany({ ...rows, include: WITH_SLUG }) })
  return mapList(list, toImportView)
}

export async function getImport(context: Context, id: string): Promise<ImportView> {
  requireStaff(context.caller, 'viewer')
  const row = await context.db.import.findUnique({ where: { id: lookupKey(id) }, include: WITH_SLUG })
  if (!row) throw new WayleaveError('not_found', NO_SUCH_IMPORT)
  return toImportView(row)
}

/** What could not be used, in the order in which it was met. */
export async function listImportRows(context: Context, id: string, input?: unknown): Promise<List<RowView>> {
  await getImport(context, id)
  const { search, outcome, ...page } = parseQuery(rowQuery, input)
  const { importRow: table } = context.db
  const text = search === undefined ? undefined : containing(search)
  const where: Prisma.ImportRowWhereInput = {
    importId: id,
    outcome,
    OR: text && [{ place: text }, { url: text }, { cause: text }],
  }
  const list = await readList(page, { table, where, order: 'oldest', find: (rows) => table.findMany(rows) })
  return mapList(list, ({ importId: _importId, ...row }) => ({ ...row, outcome: row.outcome as RowOutcome }))
}

/** The posts that it has saved stay. It saves none after this returns. */
export async function cancelImport(context: Context, id: string): Promise<ImportView> {
  requireStaff(context.caller, 'admin')
  await getImport(context, id)
  if (!(await change(context, (parts) => endImport(parts, { id }, 'cancelled')))) {
    throw new WayleaveError('conflict', 'This import has already ended.')
  }
  await clearWorkings(context, id)
  return getImport(context, id)
}

/** Its report, and not its posts. One that is running is cancelled. */
export async function deleteImport(context: Context, id: string): Promise<void> {
  requireStaff(context.caller, 'admin')
  const { name } = await getImport(context, id)
  await change(context, (parts) => endImport(parts, { id }, 'cancelled'))
  await clearWorkings(context, id)
  await change(context, async ({ tx, audit }) => {
    const { count } = await tx.import.deleteMany({ where: { id } })
    if (count === 0) throw new WayleaveError('not_found', NO_SUCH_IMPORT)
    await audit({ action: 'import.deleted', subjectId: id, summary: `Deleted the import of ${name}.` })
  })
}
