import { type OwnSignal, readSignals } from './signals'

export interface Group {
  /** In lower case. */
  agents: string[]
  /** Where its first Allow or Disallow line starts. Null if the file ends before it has one. */
  firstRuleAt: number | null
  signals: OwnSignal[]
}

/** Where a robots.txt has room for more lines, and what it says already. */
export interface RobotsOutline {
  groups: Group[]
  /** Those before the first group, which hold for every crawler. */
  licenseUrls: string[]
  lineEnd: string
}

const LINE = /[^\r\n]+/g
const FIELD = /^[ \t]*([a-z-]+)[ \t]*:([^#]*)/i
/** Wider than the standard, as some crawlers are: to miss a group for `*` would be to add a second. */
const AGENT = /^[^a-z#]*user[ _-]?agent[^a-z0-9*:#]*:?([^#]*)/i

export function isForEveryone({ agents }: Group): boolean {
  return agents.some((agent) => /^\*(?!\w)/.test(agent))
}

/** `text` has one character for each byte, or for each unit of UTF-16. */
export function outlineRobots(text: string): RobotsOutline {
  const groups: Group[] = []
  const licenseUrls: string[] = []
  for (const { 0: line, index } of text.matchAll(LINE)) {
    const group = groups.at(-1)
    const agent = AGENT.exec(line)?.[1]
    if (agent !== undefined) {
      const name = agent
        .replace(/[^ -~]/g, '')
        .trim()
        .toLowerCase()
      if (group?.firstRuleAt === null) group.agents.push(name)
      else groups.push({ agents: [name], firstRuleAt: null, signals: [] })
      continue
    }
    const [, field = '', value = ''] = FIELD.exec(line) ?? []
    if (!group) {
      if (field.toLowerCase() === 'license') licenseUrls.push(value.trim())
    } else if (/^(?:dis)?allow$/i.test(field)) {
      group.firstRuleAt ??= index
    } else {
      for (const signal of readSignals(field, value)) group.signals.push(signal)
    }
  }
  return { groups, licenseUrls, lineEnd: /\r\n|\r|\n/.exec(text)?.[0] ?? '\n' }
}
