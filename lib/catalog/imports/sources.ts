import { folderOf } from '@/lib/licensing/origins'
import { requireSite } from '@/lib/licensing/sites'
import { requireStaff } from '@/lib/platform/caller'
import { type Change, change } from '@/lib/platform/change'
import type { Context } from '@/lib/platform/context'
import type { Transaction } from '@/lib/platform/database'
import { fieldError, WayleaveError } from '@/lib/platform/errors'
import { lookupKey } from '@/lib/platform/fields'
import type { Prisma, Site } from '@/lib/platform/generated/client'
import { newId } from '@/lib/platform/ids'
import { parseInput } from '@/lib/platform/input'
import { containing, type List, mapList, parseQuery, readList } from '@/lib/platform/paging'
import { endImport } from './ending'
import { getImport } from './imports'
import { MAX_SOURCES } from './limits'
import { nameOfSource, nextRunAt, queueRun } from './schedule'
import {
  type ImportView,
  runInput,
  type SourceView,
  sourceChange,
  sourceInput,
  sourceQuery,
  toSourceView,
  WITH_LAST_RUN,
} from './schemas'

export const NO_FOLDER = 'This site’s origin is not a folder. Give a URL, or a path such as /sitemap.xml.'

async function requireSource(db: Transaction, id: string): Promise<SourceView> {
  const row = await db.importSource.findUnique({ where: { id: lookupKey(id) }, include: WITH_LAST_RUN })
  if (!row) throw new WayleaveError('not_found', 'There is no such source.')
  return toSourceView(row)
}

/** Sources are few, so all changes to them take turns. */
function changeSources<Result>(context: Context, work: (parts: Change) => Promise<Result>): Promise<Result> {
  return change(context, work, async (tx) => {
    await tx.$executeRaw`SELECT pg_advisory_xact_lock(hashtext('import sources'))`
  })
}

async function requireUsable(tx: Transaction, site: Site, url: string | null): Promise<void> {
  if (url === null && folderOf(site.origin) === null) throw fieldError('url', NO_FOLDER)
  if ((await tx.importSource.count({ where: { siteId: site.id, url } })) > 0) {
    throw fieldError('url', 'The site has this source already.', 'conflict')
  }
}

async function cancelRun(parts: Change, { last_import }: SourceView): Promise<void> {
  if (last_import) await endImport(parts, { id: last_import.id }, 'cancelled')
}

export async function listSources(context: Context, input?: unknown): Promise<List<SourceView>> {
  requireStaff(context.caller, 'viewer')
  const { search, site, ...page } = parseQuery(sourceQuery, input)
  const { importSource: table } = context.db
  const where: Prisma.ImportSourceWhereInput = {
    site: site === undefined ? undefined : { slug: site },
    url: search === undefined ? undefined : containing(search),
  }
  return mapList(
    await readList(page, { table, where, find: (rows) => table.findMany({ ...rows, include: WITH_LAST_RUN }) }),
    toSourceView,
  )
}

export async function getSource(context: Context, id: string): Promise<SourceView> {
  requireStaff(context.caller, 'viewer')
  return requireSource(context.db, id)
}

export async function createSource(context: Context, slug: string, input: unknown): Promise<SourceView> {
  requireStaff(context.caller, 'admin')
  const { url, every_minutes, paused } = parseInput(sourceInput, input)
  return changeSources(context, async (parts) => {
    const { tx, at, audit } = parts
    const site = await requireSite(tx, slug)
    await requireUsable(tx, site, url)
    if ((await tx.importSource.count({ where: { siteId: site.id } })) >= MAX_SOURCES) {
      throw new WayleaveError(
        'conflict',
        `A site can have at most ${MAX_SOURCES} sources. A sitemap index counts as one.`,
      )
    }
    const { id } = await tx.importSource.create({
      data: { id: newId('src'), siteId: site.id, url, everyMinutes: every_minutes, isPaused: paused, createdAt: at },
    })
    if (!paused) await queueRun(parts, id)
    const summary = `Added ${nameOfSource({ url })} as a source of ${site.name}.`
    await audit({ action: 'import_source.created', subjectId: id, summary, details: { every_minutes, paused } })
    return requireSource(tx, id)
  })
}

/** Changes the fields that are given. A new URL cancels a run of the old one. */
export async function updateSource(context: Context, id: string, input: unknown): Promise<SourceView> {
  requireStaff(context.caller, 'admin')
  const fields = parseInput(sourceChange, input)
  return changeSources(context, async (parts) => {
    const { tx, at, audit } = parts
    const old = await requireSource(tx, id)
    const { url = old.url, every_minutes = old.every_minutes, paused = old.paused } = fields
    const isMoved = url !== old.url
    if (isMoved) {
      await requireUsable(tx, await requireSite(tx, old.site), url)
      await cancelRun(parts, old)
    }
    const schedule = { everyMinutes: every_minutes, isPaused: paused, failures: isMoved ? 0 : old.failures }
    const lastEndMs = old.last_import && !isMoved ? Date.parse(old.last_import.finished_at ?? at.toISOString()) : 0
    const dueAt = nextRunAt(schedule, lastEndMs, at.getTime())
    const forgotten = isMoved && { etag: null, lastModified: null }
    await tx.importSource.update({ where: { id }, data: { url, ...schedule, dueAt, ...forgotten } })
    const verb = paused === old.paused ? 'Changed' : paused ? 'Paused' : 'Resumed'
    const summary = `${verb} the source ${nameOfSource({ url })}.`
    await audit({ action: 'import_source.updated', subjectId: id, summary, details: { every_minutes, paused } })
    return requireSource(tx, id)
  })
}

/** Also if it is paused. */
export async function runSource(context: Context, id: string, input: unknown): Promise<ImportView> {
  requireStaff(context.caller, 'admin')
  const { full } = parseInput(runInput, input)
  const importId = await changeSources(context, async (parts) => {
    const source = await requireSource(parts.tx, id)
    const queued = await queueRun(parts, id, full)
    if (queued === null)
      throw new WayleaveError('conflict', 'This source is being imported. Wait, or cancel that import.')
    await parts.audit({
      action: 'import.started',
      subjectId: queued,
      summary: `Started an import of ${nameOfSource(source)}.`,
    })
    return queued
  })
  return getImport(context, importId)
}

/** Its posts and its past imports stay. */
export async function deleteSource(context: Context, id: string): Promise<void> {
  requireStaff(context.caller, 'admin')
  await changeSources(context, async (parts) => {
    const source = await requireSource(parts.tx, id)
    await cancelRun(parts, source)
    await parts.tx.importSource.delete({ where: { id } })
    const summary = `Deleted the source ${nameOfSource(source)}.`
    await parts.audit({ action: 'import_source.deleted', subjectId: id, summary })
  })
}
