import { LRUCache } from 'lru-cache'
import type { Pool } from '@/lib/platform/postgres'

/** Of all downloads in progress in one portal. Past it, the slowest go on from Postgres. */
export const MAX_HELD_BYTES = 64_000_000
const PIECE_BYTES = 128 * 1024

export interface FilePart {
  id: string
  edition: number
  start: number
  end: number
}

/** Undefined if that edition is gone. */
export async function readPart(pool: Pool, { id, edition, start, end }: FilePart): Promise<Buffer | undefined> {
  const { rows } = await pool.query<{ content: Buffer }>(
    'SELECT substring(content FROM $3::int FOR $4::int) AS content FROM bulk_files WHERE id = $1 AND edition = $2',
    [id, edition, start + 1, end - start],
  )
  return rows[0]?.content
}

/** The bodies of downloads, which slow readers must not be able to pile up in memory. */
export class FileBodies {
  readonly #held: LRUCache<FilePart, Buffer>

  constructor(maxBytes = MAX_HELD_BYTES) {
    this.#held = new LRUCache({ maxSize: maxBytes, sizeCalculation: (bytes) => bytes.buffer.byteLength || 1 })
  }

  /** `bytes` are those of `part`. If they have had to go and the file has changed, the body breaks off. */
  open(pool: Pool, part: FilePart, bytes: Buffer): ReadableStream<Uint8Array> {
    this.#held.set(part, bytes)
    return streamOf(pool, part, this.#held)
  }
}

/** Apart from `open`, so that the stream's closures cannot keep its bytes alive. */
function streamOf(pool: Pool, part: FilePart, held: LRUCache<FilePart, Buffer>): ReadableStream<Uint8Array> {
  let start = part.start
  const source: UnderlyingDefaultSource<Uint8Array> = {
    async pull(body) {
      const end = Math.min(start + PIECE_BYTES, part.end)
      const kept = held.get(part)?.subarray(start - part.start, end - part.start)
      // A copy, since a view that waits in a socket would hold the whole file.
      const piece = kept ? Buffer.from(kept) : await readPart(pool, { ...part, start, end })
      if (!piece) throw new Error('The file was replaced or deleted during its download')
      body.enqueue(piece)
      start = end
      if (end < part.end) return
      held.delete(part)
      body.close()
    },
    cancel: () => void held.delete(part),
  }
  return new ReadableStream(source, { highWaterMark: 0 })
}
