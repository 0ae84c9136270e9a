import { damagedLine, type Kind, LINE_START, readField, readKind } from './lines'

export interface Count {
  requests: number
  bytes: number
}

/** The requests of one kind on one UTC day: either events or tallies. */
export interface Group extends Count {
  kind: Kind
  day: string
  isTally: boolean
  isBillable: boolean
  /** In RFC 3339, like all times here, so that they compare as text. */
  lastAt: string
  /** A tally's path is its section. */
  byPath: Map<string, Count>
}

export interface Batch {
  groups: Group[]
  /** The lines of all events, in the order in which they came, and the group of each. */
  events: { line: Buffer; group: Group }[]
}

/** Sums lines by kind and day, so that all later work is done once for each group. Throws if one is damaged. */
export function readBatch(lines: readonly Buffer[]): Batch {
  const groups = new Map<string, Group>()
  const events: Batch['events'] = []
  let group: Group | undefined
  let lastKindFields = ''
  for (const line of lines) {
    if (line.length === 0) continue
    const match = LINE_START.exec(line.toString())
    if (!match) throw damagedLine()
    const [, tallied, at = '', pathField = '', bytesField, kindFields = ''] = match
    const isTally = tallied !== undefined
    // Comparing with the line before is quicker than hashing the key.
    if (!group || kindFields !== lastKindFields || group.isTally !== isTally || !at.startsWith(group.day)) {
      const key = (isTally ? '#' : '') + at.slice(0, 10) + kindFields
      group = groups.get(key) ?? newGroup(readKind(kindFields), at, isTally)
      groups.set(key, group)
      lastKindFields = kindFields
    }
    const requests = isTally ? Number(tallied) : 1
    const bytes = Number(bytesField)
    group.requests += requests
    group.bytes += bytes
    if (at > group.lastAt) group.lastAt = at
    const path = readField(pathField) ?? ''
    const ofPath = group.byPath.get(path)
    if (ofPath) {
      ofPath.requests += requests
      ofPath.bytes += bytes
    } else {
      group.byPath.set(path, { requests, bytes })
    }
    if (!isTally) events.push({ line, group })
  }
  return { groups: [...groups.values()], events }
}

function newGroup(kind: Kind, at: string, isTally: boolean): Group {
  const isBillable = kind.billable === 't'
  if (isBillable && kind.license_id === '') throw damagedLine()
  return { kind, day: at.slice(0, 10), isTally, isBillable, lastAt: at, requests: 0, bytes: 0, byPath: new Map() }
}

export function timeOfLine(line: Buffer): string {
  return LINE_START.exec(line.toString())?.[2] ?? ''
}
