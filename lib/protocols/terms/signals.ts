import type { SignalledUse } from './free-uses'
import { EVERY_PATH } from './patterns'
import type { Region } from './regions'

/** Two vocabularies for the same preferences. Neither has a word for an AI index. */
const FIELDS = [
  {
    name: 'Content-Signal',
    labels: { search: 'search', 'ai-input': 'ai-input', 'ai-train': 'ai-train' },
    yes: 'yes',
    no: 'no',
  },
  {
    name: 'Content-Usage',
    labels: { search: 'search', 'ai-input': 'ai-use', 'ai-train': 'train-ai' },
    yes: 'y',
    no: 'n',
  },
] as const
const USES = ['search', 'ai-input', 'ai-train'] as const

/** What one of the origin's own lines says of one use. */
export interface OwnSignal {
  field: (typeof FIELDS)[number]['name']
  use: SignalledUse
  isYes: boolean
}

export function readSignals(fieldName: string, value: string): OwnSignal[] {
  const field = FIELDS.find(({ name }) => name.toLowerCase() === fieldName.toLowerCase())
  if (!field) return []
  const pairs = value
    .toLowerCase()
    .replace(/[ \t]+/g, ' ')
    .replace(/ ?= ?/g, '=')
    .split(/[ ,]/)
  return USES.flatMap((use) =>
    pairs
      .filter((pair) => pair.startsWith(`${field.labels[use]}=`))
      .map((pair) => ({ field: field.name, use, isYes: pair.endsWith(`=${field.yes}`) })),
  )
}

/** The lines for one group. They neither repeat nor contradict what the origin tells the same crawlers. */
export function signalLines(regions: readonly Region<SignalledUse[]>[], own: readonly OwnSignal[]): string[] {
  const isDisputed = ({ use, isYes }: OwnSignal): boolean => regions.some(({ terms }) => terms.includes(use) !== isYes)
  return FIELDS.flatMap(({ name, labels, yes, no }) => {
    const uses = USES.filter(
      (use) => !own.some((said) => said.use === use && (said.field === name || isDisputed(said))),
    )
    if (uses.length === 0) return []
    return regions.toReversed().map(({ url, terms }) => {
      const values = uses.map((use) => `${labels[use]}=${terms.includes(use) ? yes : no}`)
      return `${name}: ${url === EVERY_PATH ? '' : `${url} `}${values.join(', ')}`
    })
  })
}
