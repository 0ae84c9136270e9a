import { requireSite } from '@/lib/licensing/sites'
import { requireStaff } from '@/lib/platform/caller'
import { change } from '@/lib/platform/change'
import type { Context } from '@/lib/platform/context'
import type { Transaction } from '@/lib/platform/database'
import { fieldError, WayleaveError } from '@/lib/platform/errors'
import { lookupKey } from '@/lib/platform/fields'
import { newId } from '@/lib/platform/ids'
import { parseInput } from '@/lib/platform/input'
import { charsetIn } from './charset'
import { NO_SUCH_IMPORT } from './imports'
import {
  MAX_FILE_BYTES,
  MAX_PART_BYTES,
  MAX_PARTS,
  MAX_UNFINISHED,
  MAX_UNFINISHED_BYTES,
  UPLOAD_PATIENCE_MS,
} from './limits'
import { clearWorkings, inParts } from './parts'
import { type ImportView, startInput, toImportView, uploadInput, WITH_SLUG } from './schemas'
import { newState } from './state'

const FORM_START = /^--[^\r\n]{1,80}\r\ncontent-disposition: *form-data/i

/** A whole file in one call. It is never held whole, and an upload that breaks off leaves nothing. */
export async function uploadFile(
  context: Context,
  slug: string,
  bytes: AsyncIterable<Uint8Array>,
  contentType: string | null = null,
): Promise<ImportView> {
  const { id } = await createUpload(context, slug, {})
  try {
    let parts = 0
    for await (const part of inParts(bytes)) {
      if (parts === 0 && FORM_START.test(part.toString('latin1', 0, 200))) {
        throw new WayleaveError(
          'invalid_request',
          'The body is a form. Send the file itself: curl --data-binary @FILE.',
        )
      }
      parts += 1
      await putImportPart(context, id, String(parts), part)
    }
    if (parts === 0) throw new WayleaveError('invalid_request', "The body is empty. Send the file's bytes.")
    return await startImport(context, id, { parts, charset: charsetIn(contentType) })
  } catch (error) {
    await clearWorkings(context, id)
    await context.db.import.deleteMany({ where: { id, status: 'uploading' } })
    throw error
  }
}

/** The first of three steps. The file's parts follow, and then `startImport`. */
export async function createUpload(context: Context, slug: string, input: unknown): Promise<ImportView> {
  requireStaff(context.caller, 'admin')
  const { name } = parseInput(uploadInput, input)
  return change(
    context,
    async ({ tx, at, audit }) => {
      const site = await requireSite(tx, slug)
      await requireRoom(tx)
      const dueAt = new Date(at.getTime() + UPLOAD_PATIENCE_MS)
      const row = await tx.import.create({
        data: { id: newId('imp'), siteId: site.id, name, status: 'uploading', state: newState(), dueAt, createdAt: at },
        include: WITH_SLUG,
      })
      await audit({ action: 'import.created', subjectId: row.id, summary: `Began to upload ${name} for ${site.name}.` })
      return toImportView(row)
    },
    async (tx) => {
      await tx.$executeRaw`SELECT pg_advisory_xact_lock(hashtext('new import'))`
    },
  )
}

async function requireRoom(tx: Transaction): Promise<void> {
  const where = { dueAt: { not: null }, sourceId: null }
  const { _count: count, _sum: sum } = await tx.import.aggregate({ where, _count: true, _sum: { bytes: true } })
  if (count < MAX_UNFINISHED && (sum.bytes ?? 0n) < MAX_UNFINISHED_BYTES) return
  const limit = `${MAX_UNFINISHED} uploads, or ${MAX_UNFINISHED_BYTES / 1e9} GB,`
  throw new WayleaveError('conflict', `At most ${limit} can be unfinished. Wait for one, or cancel it.`)
}

/** Parts may come in any order. One that is sent again replaces itself. */
export async function putImportPart(context: Context, id: string, written: string, bytes: Uint8Array): Promise<void> {
  requireStaff(context.caller, 'admin')
  const number = /^\d{1,9}$/.test(written) ? Number(written) : 0
  if (number < 1 || number > MAX_PARTS) throw fieldError('number', `Number the parts from 1, up to ${MAX_PARTS}.`)
  if (bytes.length === 0) throw new WayleaveError('invalid_request', 'The part is empty. Send its bytes as the body.')
  if (bytes.length > MAX_PART_BYTES) {
    throw new WayleaveError('too_large', `A part can be at most ${MAX_PART_BYTES} bytes.`)
  }

  const growth = `length($3::bytea)
    - coalesce((SELECT length(bytes) FROM import_parts WHERE import_id = $1 AND number = $2), 0)`
  const { rowCount } = await context.pool.query(
    `WITH upload AS (
       UPDATE imports SET due_at = $4, bytes = bytes + ${growth}
       WHERE id = $1 AND status = 'uploading' AND bytes + ${growth} <= $5 RETURNING id
     )
     INSERT INTO import_parts (import_id, number, bytes) SELECT id, $2, $3::bytea FROM upload
     ON CONFLICT (import_id, number) DO UPDATE SET bytes = excluded.bytes`,
    [lookupKey(id), number, bytes, new Date(context.now() + UPLOAD_PATIENCE_MS), MAX_FILE_BYTES],
  )
  if (rowCount === 1) return
  await lockUpload(context.db, id)
  throw new WayleaveError('too_large', `A file can be at most ${MAX_FILE_BYTES / 1e9} GB. Compress it with gzip.`)
}

/** Hands the file to the worker, if no part is missing. */
export async function startImport(context: Context, id: string, input: unknown): Promise<ImportView> {
  requireStaff(context.caller, 'admin')
  const { parts: expected, charset } = parseInput(startInput, input)
  return change(context, async ({ tx, at, audit }) => {
    await lockUpload(tx, id)
    const parts = await tx.$queryRaw<{ number: number; size: number }[]>`
      SELECT number, length(bytes) AS size FROM import_parts WHERE import_id = ${id} ORDER BY number`
    const gap = parts.findIndex(({ number }, index) => number !== index + 1)
    const present = gap < 0 ? parts.length : gap
    if (present < expected) throw new WayleaveError('conflict', `Part ${present + 1} has not been uploaded.`)
    if (parts.length > expected) throw fieldError('parts', `${parts.length} parts were sent.`)

    const bytes = parts.reduce((sum, { size }) => sum + size, 0)
    const state = { ...newState(), file: { url: null, charset, entriesDone: 0 } }
    const data = { status: 'queued', state, bytes, dueAt: at } as const
    const row = await tx.import.update({ where: { id }, data, include: WITH_SLUG })
    await audit({ action: 'import.started', subjectId: id, summary: `Started an import of ${row.name}.` })
    return toImportView(row)
  })
}

async function lockUpload(db: Transaction, id: string): Promise<void> {
  const [row] = await db.$queryRaw<{ status: string }[]>`
    SELECT status::text FROM imports WHERE id = ${lookupKey(id)} FOR UPDATE`
  if (!row) throw new WayleaveError('not_found', NO_SUCH_IMPORT)
  if (row.status !== 'uploading') throw new WayleaveError('conflict', 'This upload has ended. Begin a new one.')
}
