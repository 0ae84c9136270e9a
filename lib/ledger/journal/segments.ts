import path from 'node:path'
import { LINE_VERSION } from '../lines'

// A segment is named `<journal id>-<number>.v<version of its lines>`, with one of these. A name cannot be torn.
export const OPEN_SUFFIX = '.open'
export const SEALED_SUFFIX = '.tsv'

/** A line's place in its journal is its segment's first place plus its index. No segment comes near this many lines. */
export const PLACES_PER_SEGMENT = 1_000_000

export class UnknownSegment extends Error {}

/** Without its suffix. */
export function segmentName(journalId: string, number: number): string {
  return `${journalId}-${String(number).padStart(10, '0')}.v${LINE_VERSION}`
}

/** Also of a later version, whatever its suffix, so that no release deletes what it cannot read. */
export function isSegment(name: string): boolean {
  return /\.v\d+\.\w+$/.test(name)
}

export function readSegmentName(file: string): { journalId: string; firstPlace: number; isSealed: boolean } {
  const [, journalId, number, version] = /^(\w+)-(\d{10})\.v(\d+)\.(?:open|tsv)$/.exec(path.basename(file)) ?? []
  if (journalId === undefined || Number(version) !== LINE_VERSION) {
    throw new UnknownSegment(`${file} is from a newer Wayleave. It is kept until one runs with this DATA_DIR`)
  }
  return { journalId, firstPlace: Number(number) * PLACES_PER_SEGMENT, isSealed: file.endsWith(SEALED_SUFFIX) }
}
