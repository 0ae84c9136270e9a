import { WayleaveError } from '@/lib/platform/errors'
import { parseInput } from '@/lib/platform/input'
import { yearlyFeeMicros } from '@/lib/pricing/price'
import type { Call } from '../wire/call'
import type { Message, Outcome } from '../wire/messages'
import type { Asked } from '../wire/operation'
import { type Entry, loadEntries } from './entries'
import { applyFilters, filterMessages, hasPriceFilter } from './filters'
import { DEFAULT_PAGE_SIZE, MAX_PAGE_SIZE, searchInput } from './inputs'
import { pageOf } from './paging'
import { rank } from './ranking'
import { openVisit, show } from './showing'
import { readQuery } from './vocabulary'

const EVERY_PLAN = '*'
const ABOVE_ANY_SCORE = 999_999
const PARTIAL: Message = {
  type: 'info',
  code: 'partial_match',
  content: 'No plan fits all of the query. These fit a part of it, so check their terms.',
}

export async function searchCatalog(call: Call, { body }: Asked): Promise<Outcome> {
  const input = parseInput(searchInput, body)
  const { filters, pagination: wanted } = input
  const [text, currency] = [input.query ?? '', input.context?.currency ?? '']
  if (!text && !filters?.categories?.length && !hasPriceFilter(filters)) {
    throw new WayleaveError('invalid_request', 'Give a query or a filter. The query * lists every plan.')
  }
  const [visit, entries] = await Promise.all([openVisit(call, input), loadEntries(call.context)])
  const filtered = applyFilters(entries, visit.sites, visit.buyer, input)
  const query = readQuery(text)
  const isOnlyMarks = query.words.length === 0 && text !== '' && text !== EVERY_PLAN
  const { scores, isPartial } = rank(isOnlyMarks ? [] : filtered.kept, visit.sites, query)

  /** The best fit first. Among equals the buyer's currency, and in each currency the lowest fee for a year. */
  function keyOf(entry: Entry): string {
    const { price } = entry.quoted
    return [
      Number(filtered.uncompared.has(entry)),
      String(ABOVE_ANY_SCORE - (scores.get(entry) ?? 0)).padStart(6, '0'),
      Number(price.currency !== currency),
      price.currency,
      String(yearlyFeeMicros(price)).padStart(20, '0'),
      Number(!entry.categories.includes('free')),
      entry.slug,
    ].join(' ')
  }
  const limit = Math.min(wanted?.limit ?? DEFAULT_PAGE_SIZE, MAX_PAGE_SIZE)
  const search = [text, currency, filters?.categories ?? [], filters?.price?.min, filters?.price?.max]
  const { items, pagination } = pageOf([...scores.keys()], keyOf, { cursor: wanted?.cursor, limit, search })
  const { products, root } = await show(visit, items, [
    ...(isPartial ? [PARTIAL] : []),
    ...filterMessages(items, filtered),
  ])
  return { status: 200, body: { ...root, products: products.map(({ product }) => product), pagination } }
}
