import { promisify } from 'node:util'
import { gunzip, gzip } from 'node:zlib'
import type { Services } from '@/lib/platform/context'
import type { InvoiceSeal } from '@/lib/platform/generated/client'
import type { Connection } from '../connection'
import type { SealLease } from '../seal-lease'
import type { StatedEvent } from './format'

// Gzip members joined end to end are one gzip file, so a download sends chunks as they are stored.

export const compress = promisify(gzip)
export const decompress = promisify(gunzip)

export async function writeChunk(
  lease: SealLease,
  position: number,
  ids: readonly string[],
  lines: readonly string[],
): Promise<void> {
  const sorted = ids.toSorted()
  await lease.renew(
    `INSERT INTO statement_chunks (invoice_id, position, lowest_id, highest_id, gzip)
     SELECT invoice_id, $3, $4, $5, $6 FROM held RETURNING 1`,
    [position, sorted[0], sorted.at(-1), await compress(`${lines.join('\n')}\n`)],
  )
}

const DISCARDED_AT_ONCE = 100
const DISCARD = `DELETE FROM statement_chunks WHERE invoice_id = (TABLE held) AND position IN (
  SELECT position FROM statement_chunks WHERE invoice_id = $1 LIMIT ${DISCARDED_AT_ONCE}) RETURNING 1`

/** Deletes what an earlier attempt left. */
export async function discardChunks(lease: SealLease): Promise<void> {
  for (let isMore = true; isMore; ) isMore = (await lease.renew(DISCARD)) === DISCARDED_AT_ONCE
}

type Stored = Pick<InvoiceSeal, 'chunkInvoiceId'>

export async function* readChunks(connection: Connection, { chunkInvoiceId }: Stored): AsyncGenerator<Buffer, void> {
  for (let position = 0; ; position += 1) {
    const { rows } = await connection.query<{ gzip: Buffer }>(
      'SELECT gzip FROM statement_chunks WHERE invoice_id = $1 AND position = $2',
      [chunkInvoiceId, position],
    )
    if (!rows[0]) return
    yield rows[0].gzip
  }
}

export async function linesOfChunk(chunk: Uint8Array): Promise<string[]> {
  return (await decompress(chunk)).toString().trimEnd().split('\n')
}

export async function eventsOfChunk(chunk: Uint8Array): Promise<StatedEvent[]> {
  return (await linesOfChunk(chunk)).map((line) => JSON.parse(line) as StatedEvent)
}

/** In batches that are never empty. The caller has checked who is asking. */
export async function* readSealedEvents({ pool }: Services, seal: Stored): AsyncGenerator<StatedEvent[], void> {
  for await (const chunk of readChunks(pool, seal)) yield await eventsOfChunk(chunk)
}
