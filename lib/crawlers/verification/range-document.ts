import { normaliseRange } from '@/lib/platform/addresses'
import { excessInJson, MAX_JSON_VALUES } from '@/lib/platform/json'

export const MAX_RANGES = 100_000
/** No operator holds more than a /8 of IPv4 or a /16 of IPv6. */
const MIN_BITS = { ipv4: 8, ipv6: 16 }
const NO_ADDRESS = new Set(['0.0.0.0/32', '::/128'])

/**
 * The ranges in a published document, normalised, each once: JSON, JSON inside a web page, or a plain list.
 * Throws if the document cannot be an operator's list. The message quotes nothing but a range.
 */
export function readRanges(document: string): string[] {
  const ranges = new Set<string>()
  for (const candidate of candidatesIn(document.trim())) {
    const range = normaliseRange(candidate)
    if (range === null || NO_ADDRESS.has(range)) continue
    if (Number(range.split('/')[1]) < MIN_BITS[range.includes(':') ? 'ipv6' : 'ipv4']) {
      throw new Error(`It lists ${range}, which is too much of the internet to be one operator’s.`)
    }
    if (ranges.add(range).size > MAX_RANGES) {
      throw new Error(`It lists more than ${MAX_RANGES.toLocaleString('en-US')} ranges.`)
    }
  }
  if (ranges.size === 0) throw new Error('It lists no address.')
  return [...ranges]
}

function candidatesIn(text: string): Iterable<string> {
  if (text.startsWith('<')) return stringsInPage(text)
  return /^["[{]/.test(text) ? stringsInJson(text) : entriesInList(text)
}

function* stringsInJson(text: string): Iterable<string> {
  const pending = [parseJson(text)]
  // An error may echo our own address, and a version may look like one.
  if ((Object(pending[0]) as { error?: unknown }).error) throw new Error('It is an error message, not a list.')
  for (const value of pending) {
    if (typeof value === 'string') yield value
    else if (typeof value === 'object' && value !== null) {
      for (const [key, inner] of Object.entries(value)) {
        if (typeof inner !== 'string' || !/version$/i.test(key)) pending.push(inner)
      }
    }
  }
}

function parseJson(text: string): unknown {
  const excess = excessInJson(text)
  if (excess) throw new Error(`${excess}.`)
  try {
    return JSON.parse(text)
  } catch {
    throw new Error('It starts as JSON, but is cut off or malformed.')
  }
}

const QUOTE = /&quot;|&#0*34;|&#x0*22;|&[lr]dquo;|[“”]|\\"/gi
const LISTED_VALUE = /(?:prefix|prefixes|cidrs?|ranges?)"\s*:\s*("[^"]*"|\[[\s\da-f.:/",]*\])/gi

/** Pages are full of stray addresses and versions, so here only a value that is named as a range counts. */
function stringsInPage(html: string): string[] {
  const text = html
    .replace(/<[^<>]*>/g, '')
    .replace(QUOTE, '"')
    .replace(/&nbsp;|&#160;|\\[nrt]/g, ' ')
    .replace(/\\\/|&#x2f;|&#47;/gi, '/')
  const strings = [...text.matchAll(LISTED_VALUE)].flatMap(([, value = '']) => value.split('"'))
  if (!strings.some(normaliseRange)) throw new Error('It is a web page with no list of addresses in it.')
  return strings
}

function* entriesInList(text: string): Iterable<string> {
  let values = 0
  // Nothing is split, since millions of short pieces would take many times the memory of their text.
  for (const { 0: line, index } of text.matchAll(/[^\n]+/g)) {
    let isFirst = true
    for (const [entry] of (line.split(/#|\/\/|^\s*;/, 1)[0] ?? '').matchAll(/[^\s,;]+/g)) {
      if (isFirst && normaliseRange(entry) === null) {
        const number = text.slice(0, index).replace(/[^\n]+/g, '').length + 1
        throw new Error(`It is not JSON, and line ${number} is not an address or a range.`)
      }
      if (++values > MAX_JSON_VALUES) throw new Error(`It has over ${MAX_JSON_VALUES} values.`)
      isFirst = false
      yield entry
    }
  }
}
