import type { Services } from '@/lib/platform/context'

const STREAMED_PART_BYTES = 1_000_000
const MAX_STREAMED_BYTES = 2 * STREAMED_PART_BYTES
const PARTS_DELETED_AT_ONCE = 25
const ITEMS_DELETED_AT_ONCE = 50_000

/** The same bytes in pieces of a size that is worth a row. */
export async function* inParts(bytes: AsyncIterable<Uint8Array>): AsyncGenerator<Buffer> {
  let [chunks, size]: [Uint8Array[], number] = [[], 0]
  for await (const chunk of bytes) {
    chunks.push(chunk)
    size += chunk.length
    if (size < STREAMED_PART_BYTES) continue
    const joined = Buffer.concat(chunks)
    ;[chunks, size] = [[], 0]
    for (let at = 0; at < joined.length; at += MAX_STREAMED_BYTES) yield joined.subarray(at, at + MAX_STREAMED_BYTES)
  }
  if (size > 0) yield Buffer.concat(chunks)
}

/** Through the driver: Prisma would copy the bytes several times over. */
export async function* readParts({ pool }: Services, importId: string): AsyncGenerator<Buffer> {
  for (let number = 1; ; number += 1) {
    const { rows } = await pool.query<{ bytes: Buffer }>(
      'SELECT bytes FROM import_parts WHERE import_id = $1 AND number = $2',
      [importId, number],
    )
    if (!rows[0]) return
    yield rows[0].bytes
  }
}

/** Deletes the file and the queue of an import that has ended, a little at a time. */
export async function clearWorkings({ pool }: Services, importId: string): Promise<void> {
  for (const [table, most] of [
    ['import_parts', PARTS_DELETED_AT_ONCE],
    ['import_items', ITEMS_DELETED_AT_ONCE],
  ] as const) {
    const some = `DELETE FROM ${table} WHERE ctid = ANY(ARRAY(SELECT ctid FROM ${table} WHERE import_id = $1 LIMIT $2))`
    while ((await pool.query(some, [importId, most])).rowCount === most);
  }
}
