import { encodingOf } from '@/lib/platform/decode-text'
import type { SignalledUse } from './free-uses'
import type { Region } from './regions'
import { type Group, isForEveryone, outlineRobots, type RobotsOutline } from './robots-outline'
import { type OwnSignal, signalLines } from './signals'

/** RFC 9309 lets a crawler stop reading here, so no rule may be pushed past it. */
export const MAX_ROBOTS_BYTES = 500 * 1024

/** What to say. Null leaves that part out. */
export interface RobotsTerms {
  licenseUrl: string | null
  signals: readonly Region<SignalledUse[]>[] | null
}

export type TextRemark = 'not_text' | 'utf_16' | 'own_signals' | 'own_license' | 'room_for_some' | 'no_room'

interface Insertion {
  at: number
  lines: readonly string[]
}

interface Units {
  /** One character for each byte, or for each unit of UTF-16, so that a place in it is a place in the bytes. */
  text: string
  unitBytes: number
  /** Past any byte-order mark. */
  start: number
  encode: (ascii: string) => Buffer
}

export function unitsOf(bytes: Buffer): Units {
  const encoding = encodingOf(bytes)
  const inOrder = (units: Buffer): Buffer => (encoding === 'utf-16be' ? units.swap16() : units)
  const isWide = encoding !== 'utf-8'
  const text = isWide
    ? inOrder(Buffer.from(bytes.subarray(0, bytes.length - (bytes.length % 2)))).toString('utf16le')
    : bytes.toString('latin1')
  return {
    text,
    unitBytes: isWide ? 2 : 1,
    start: (isWide ? /^\uFEFF*/ : /^(?:\xef\xbb\xbf)*/).exec(text)?.[0].length ?? 0,
    encode: (ascii) => (isWide ? inOrder(Buffer.from(ascii, 'utf16le')) : Buffer.from(ascii)),
  }
}

/** The origin's bytes, every one of them and in their order, with our lines between them. */
export function addTerms(origin: Buffer, terms: RobotsTerms): { bytes: Buffer; remarks: TextRemark[] } {
  const { text: whole, unitBytes, start, encode } = unitsOf(origin)
  // Compressed data and UTF-32 both show a NUL early on. Some editors pad a file's end with them.
  if (/\0+[^\0]/.test(whole.slice(0, 16))) return { bytes: origin, remarks: ['not_text'] }
  const text = whole.slice(start)
  const outline = outlineRobots(text)
  const remarks: TextRemark[] = unitBytes === 2 ? ['utf_16'] : []
  if (terms.signals && outline.groups.some(({ signals }) => signals.length > 0)) remarks.push('own_signals')
  if (terms.licenseUrl && outline.licenseUrls.length > 0) remarks.push('own_license')

  // At the top, since after a group it would be that group's alone.
  const isLinked = terms.licenseUrl === null || outline.licenseUrls.includes(terms.licenseUrl)
  const link = isLinked ? [] : [{ at: 0, lines: [`License: ${terms.licenseUrl}`, ''] }]
  const signalsFor = (groups: Group[]): Insertion[] =>
    terms.signals ? signalInsertions(text, outline, groups, terms.signals) : []
  const all = [...link, ...signalsFor(outline.groups)]
  const room = (MAX_ROBOTS_BYTES - origin.length) / unitBytes
  const fitting = [all, [...link, ...signalsFor(outline.groups.filter(isForEveryone))], link].find((insertions) =>
    fits(insertions, room, outline.lineEnd),
  )
  if (fitting !== all) remarks.push(fitting?.length ? 'room_for_some' : 'no_room')

  const pieces: Buffer[] = []
  let copied = 0
  for (const { at, lines } of fitting ?? []) {
    const offset = (start + at) * unitBytes
    pieces.push(origin.subarray(copied, offset), encode(lines.map((line) => line + outline.lineEnd).join('')))
    copied = offset
  }
  return { bytes: Buffer.concat([...pieces, origin.subarray(copied)]), remarks }
}

function fits(insertions: readonly Insertion[], room: number, lineEnd: string): boolean {
  let left = room
  return insertions.every(({ lines }) => {
    for (const line of lines) left -= line.length + lineEnd.length
    return left >= 0
  })
}

/**
 * A crawler reads only its own group, so each gets the lines. Parsers disagree about which lines end a run of
 * User-agent lines, but all agree that a rule does. So right before a rule, or at the very end, a line splits no group.
 */
function signalInsertions(
  text: string,
  { groups: allGroups }: RobotsOutline,
  groups: readonly Group[],
  regions: readonly Region<SignalledUse[]>[],
): Insertion[] {
  const linesFor = linesByGroup(allGroups, regions)
  const inGroups = groups.flatMap((group) =>
    group.firstRuleAt === null ? [] : [{ at: group.firstRuleAt, lines: linesFor(group) }],
  )
  const unfinished = groups.find(({ firstRuleAt }) => firstRuleAt === null)
  const atEnd = unfinished ? [...linesFor(unfinished)] : []
  if (!allGroups.some(isForEveryone)) {
    // An empty Disallow forbids nothing. The first keeps the new group from joining one that has no rule.
    if (allGroups.at(-1)?.firstRuleAt === null) atEnd.push('Disallow:')
    if (text !== '') atEnd.push('')
    atEnd.push('User-agent: *', ...signalLines(regions, []), 'Disallow:')
  }
  if (atEnd.length > 0 && /[^\r\n]/.test(text.slice(-1))) atEnd.unshift('')
  return [...inGroups, { at: text.length, lines: atEnd }].filter(({ lines }) => lines.length > 0)
}

/** Groups that name the same crawler are read as one, so the origin's line in any of them counts for all. */
function linesByGroup(
  groups: readonly Group[],
  regions: readonly Region<SignalledUse[]>[],
): (group: Group) => string[] {
  const byAgent = new Map<string, Map<string, OwnSignal>>()
  for (const { agents, signals } of groups) {
    const distinct = new Map(signals.map((signal) => [JSON.stringify(signal), signal]))
    if (distinct.size === 0) continue
    for (const agent of agents) byAgent.set(agent, new Map([...(byAgent.get(agent) ?? []), ...distinct]))
  }
  const written = new Map<string, string[]>()
  return ({ agents }) => {
    const own = new Map(agents.flatMap((agent) => [...(byAgent.get(agent) ?? [])]))
    const key = [...own.keys()].sort().join()
    const lines = written.get(key) ?? signalLines(regions, [...own.values()])
    written.set(key, lines)
    return lines
  }
}
