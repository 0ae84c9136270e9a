import { appendFile, open, readdir, rm, rmdir } from 'node:fs/promises'
import path from 'node:path'
import { systemCode } from '@/lib/platform/errors'
import type { Log } from '@/lib/platform/log'
import type { Pool } from '@/lib/platform/postgres'
import { appendShipment, type Shipment } from '../append'
import type { Span } from '../marks'
import { reusedBuffer } from '../reused-buffer'
import { claimLeftFolders } from './folders'
import { isSegment, PLACES_PER_SEGMENT, readSegmentName, UnknownSegment } from './segments'

export interface Shipping {
  pool: Pool
  log: Log
  /** The folder that holds every process's journal. */
  root: string
  /** Called before events of these UTC days go in. */
  makeDays?: (days: string[]) => Promise<void>
}

/** Lines that Postgres refuses are kept here, so that one cannot hold up the rest and none is lost. */
export const UNREADABLE_FILE = 'unreadable.tsv'

const NEWLINE = 10

export async function segmentsIn(folder: string): Promise<string[]> {
  const names = await readdir(folder).catch(ifMissing([]))
  return names
    .filter(isSegment)
    .toSorted()
    .map((name) => path.join(folder, name))
}

/** Deletes the segment once its records are committed. A crash in between ships them again, harmlessly. */
export async function shipSegment(shipping: Shipping, nodeId: string, file: string): Promise<void> {
  const { journalId, firstPlace, isSealed } = readSegmentName(file)
  await withLines(file, async (lines) => {
    // An open segment may come again with more lines. A sealed one takes all its places, and so joins up with the next.
    const span: Span = [firstPlace, firstPlace + (isSealed ? PLACES_PER_SEGMENT : lines.length)]
    if (lines.length > 0) await shipLines(shipping, { nodeId, journalId, span, lines })
  })
  await rm(file, { force: true })
}

const lendSegment = reusedBuffer()

async function withLines(file: string, use: (lines: Buffer[]) => Promise<void>): Promise<void> {
  const handle = await open(file).catch(ifMissing(null))
  if (!handle) return
  try {
    await lendSegment((await handle.stat()).size, async (bytes) => {
      const { bytesRead } = await handle.read(bytes, 0, bytes.length, 0)
      if (bytesRead < bytes.length) throw new Error(`${file} could not be read whole`)
      const lines: Buffer[] = []
      // What follows the last newline is a torn record. Its response was never completed, so it is not owed.
      for (let start = 0, end = bytes.indexOf(NEWLINE); end >= 0; end = bytes.indexOf(NEWLINE, start)) {
        lines.push(bytes.subarray(start, end))
        start = end + 1
      }
      await use(lines)
    })
  } finally {
    await handle.close()
  }
}

async function shipLines(shipping: Shipping, shipment: Shipment): Promise<void> {
  const { nodeId, lines, span } = shipment
  try {
    const ignored = await appendShipment(shipping.pool, shipment, shipping.makeDays)
    if (ignored.length > 0) shipping.log.error({ nodeId, ignored }, 'billable requests came too late for the ledger')
  } catch (error) {
    if (!blamesData(error) || lines.every(({ length }) => length === 0)) throw error
    if (lines.length === 1) {
      await appendFile(path.join(shipping.root, UNREADABLE_FILE), Buffer.concat([...lines, Buffer.of(NEWLINE)]), {
        mode: 0o600,
      })
      shipping.log.error({ nodeId, sqlState: systemCode(error) }, `a damaged record was moved to ${UNREADABLE_FILE}`)
      return shipLines(shipping, { ...shipment, lines: [Buffer.alloc(0)] })
    }
    const half = Math.ceil(lines.length / 2)
    await shipLines(shipping, { ...shipment, lines: lines.slice(0, half), span: [span[0], span[0] + half] })
    await shipLines(shipping, { ...shipment, lines: lines.slice(half), span: [span[0] + half, span[1]] })
  }
}

/**
 * Anything else is worth another try later. 54000 is a value too long for an index.
 * 23514 is not the line's fault: its day's partition was made while it was on its way to the default one.
 */
function blamesData(error: unknown): boolean {
  return /^(2[123](?!514)|54000)/.test(systemCode(error) ?? '')
}

/** Ships what dead processes left. A folder from a newer release holds up no other. */
export async function shipLeftFolders(shipping: Shipping, ownNodeId: string): Promise<void> {
  let unknown: UnknownSegment | undefined
  for (const { nodeId, folder } of await claimLeftFolders(shipping.root, ownNodeId)) {
    try {
      for (const file of await segmentsIn(folder)) await shipSegment(shipping, nodeId, file)
      await retireFolder(shipping.pool, nodeId, folder)
    } catch (error) {
      if (!(error instanceof UnknownSegment)) throw error
      unknown = error
    }
  }
  if (unknown) throw unknown
}

/** From here on the ledger's count for that process is final, and what it had only reserved is given back. */
export async function retireFolder(pool: Pool, nodeId: string, folder: string): Promise<void> {
  await pool.query('UPDATE gate_nodes SET recovered_at = clock_timestamp() WHERE id = $1', [nodeId])
  // A segment that has turned up meanwhile keeps the folder, for the next round.
  for (const name of await readdir(folder).catch(ifMissing([]))) {
    if (!isSegment(name)) await rm(path.join(folder, name), { recursive: true, force: true })
  }
  await rmdir(folder).catch(() => {})
}

/** Another process may be shipping the same folder, and have been quicker. */
function ifMissing<Value>(value: Value): (error: unknown) => Value {
  return (error) => {
    if (systemCode(error) === 'ENOENT') return value
    throw error
  }
}
