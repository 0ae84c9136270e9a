import { parse } from 'csv-parse/sync'
import { quoted } from '../values/text'
import { type Column, fieldOf } from './columns'

export interface Header {
  line: number
  delimiter: string
  headings: string[]
  columns: (Column | undefined)[]
}

/** A tab first: it suits a single column, whose addresses may have commas. */
const DELIMITERS = ['\t', ',', ';', '|']
const MAX_TITLE_LINES = 50
const MAX_HEADER_CHARACTERS = 20_000

function knownIn({ columns }: Header): number {
  return new Set(columns.flatMap((column) => column?.field ?? [])).size
}

/** Each of the first lines, split by each separator. Those that name the most columns come first. */
function candidates(head: string): Header[] {
  const lines = head.split('\n', MAX_TITLE_LINES)
  const declared = /^\s*"?sep=(.)/i.exec(head)?.[1]
  const all = lines.flatMap((text, index) => {
    if (text.length > MAX_HEADER_CHARACTERS) return []
    const delimiters = [declared ?? [], DELIMITERS].flat().filter((one) => one === '\t' || text.includes(one))
    return delimiters.map((delimiter) => {
      const headings = cellsOf(text, delimiter)
      return { line: index + 1, delimiter, headings, columns: headings.map(fieldOf) }
    })
  })
  const weight = (header: Header): number => knownIn(header) + (header.headings.length > 1 ? 0.5 : 0)
  return all.toSorted((one, other) => weight(other) - weight(one))
}

function cellsOf(line: string, delimiter: string): string[] {
  try {
    return parse(line, { delimiter, relax_quotes: true, ltrim: true })[0] ?? []
  } catch {
    return []
  }
}

export function findHeader(head: string): Header | undefined {
  const all = candidates(head)
  const header = all.find(({ columns }) => columns.some((column) => column?.field === 'url'))
  // A title such as "Links" is no header if a line has more of one.
  return header && all[0] && (knownIn(header) > 1 || knownIn(all[0]) < 2) ? header : undefined
}

export function whyNoTable(head: string): string {
  const [best] = candidates(head)
  if (best && knownIn(best) > 0 && best.headings.length > 1) {
    const headings = quoted(best.headings.join(', '))
    return `No column holds the posts' addresses. Line ${best.line} has ${headings}. Name one of them url, or add it.`
  }
  const first = head.trimStart().split('\n', 1)[0] ?? ''
  if (/[,;\t]/.test(first)) return `The table has no header with a column named url. It starts with ${quoted(first)}.`
  return `The file is not a sitemap, a feed, a WordPress or Ghost export, CSV or JSON. It starts with ${quoted(first)}.`
}
