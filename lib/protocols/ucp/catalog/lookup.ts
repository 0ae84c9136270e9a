import { toBillView } from '@/lib/billing/line-view'
import { loadTax } from '@/lib/billing/tax'
import { lookupKey } from '@/lib/platform/fields'
import { parseInput } from '@/lib/platform/input'
import type { Call } from '../wire/call'
import { ProtocolFault } from '../wire/faults'
import { readItemId } from '../wire/item-ids'
import { errorOutcome, type Message, type Outcome, unrecoverable } from '../wire/messages'
import type { Asked } from '../wire/operation'
import { feeFor } from './buyer'
import { type Entry, loadEntries } from './entries'
import { applyFilters, categoriesFor, filterMessages } from './filters'
import { lookupInput, MAX_LOOKUP_IDS, productInput } from './inputs'
import { INTERVAL_LABELS, OPTION } from './product'
import { openVisit, show } from './showing'

interface Resolved {
  id: string
  entry: Entry
  match: 'exact' | 'featured'
}

/** Those of `ids` that name a plan on sale, in their order. */
async function resolve({ context }: Call, ids: readonly string[]): Promise<Resolved[]> {
  const items = ids.map((id) => ({ id, ...readItemId(id.trim().toLowerCase()) }))
  const entries = await loadEntries(
    context,
    items.map(({ slug }) => lookupKey(slug)),
  )
  return items.flatMap(({ id, slug, interval }) => {
    const entry = entries.find((one) => one.slug === slug)
    if (!entry || (interval !== null && interval !== entry.quoted.price.interval)) return []
    return [{ id, entry, match: interval === null ? 'featured' : 'exact' }]
  })
}

export async function lookupCatalog(call: Call, { body }: Asked): Promise<Outcome> {
  const input = parseInput(lookupInput, body)
  const ids = [...new Set(input.ids)]
  if (ids.length > MAX_LOOKUP_IDS) {
    throw new ProtocolFault('request_too_large', `Look up at most ${MAX_LOOKUP_IDS} ids at a time.`)
  }
  const [visit, resolved] = await Promise.all([openVisit(call, input), resolve(call, ids)])
  const filtered = applyFilters([...new Set(resolved.map(({ entry }) => entry))], visit.sites, visit.buyer, input)
  const unknown = ids
    .filter((id) => !resolved.some((one) => one.id === id))
    .map((id): Message => ({ type: 'info', code: 'not_found', content: id }))
  const shown = await show(visit, filtered.kept, [...unknown, ...filterMessages(filtered.kept, filtered)])
  const products = shown.products.map(({ entry, product }) => {
    const inputs = resolved.filter((one) => one.entry === entry).map(({ id, match }) => ({ id, match }))
    return { ...product, variants: [{ ...product.variants[0], inputs }] }
  })
  return { status: 200, body: { ...shown.root, products } }
}

/** A plan has one variant, so any selection relaxes to that one, in whatever order `preferences` asks. */
export async function getProduct(call: Call, { body }: Asked): Promise<Outcome> {
  const input = parseInput(productInput, body)
  const [visit, [found]] = await Promise.all([openVisit(call, input), resolve(call, [input.id])])
  if (!found) return errorOutcome(call.version, [unrecoverable('not_found', 'No plan on sale has this id.')])
  const { entry, match } = found
  const filtered = applyFilters([entry], visit.sites, visit.buyer, input)
  if (filtered.kept.length === 0) {
    const content = 'This plan has no variant within the filters. Ask without them.'
    return errorOutcome(call.version, [{ type: 'error', code: 'not_found', severity: 'recoverable', content }])
  }

  const { db } = call.context
  const { interval, currency } = entry.quoted.price
  const own = { name: OPTION, id: interval, label: INTERVAL_LABELS[interval] }
  const isRelaxed =
    match === 'featured' &&
    input.selected?.some(
      ({ name, id, label }) => !isSame(name, OPTION) || !(id ? isSame(id, own.id) : isSame(label, own.label)),
    )
  const content = `This plan is sold only with ${OPTION}: ${own.label}.`
  const notes: Message[] = isRelaxed
    ? [{ type: 'info', code: 'selection_relaxed', path: '$.product.selected', content }]
    : []
  const { terms } = await db.planVersion.findUniqueOrThrow({
    where: { id: entry.quoted.planVersionId },
    select: { terms: true },
  })
  const payer = categoriesFor(entry, visit.buyer).includes('trial') ? null : call.agent?.link.customerId
  const bill = payer ? toBillView(feeFor(entry, visit.buyer).lines, currency, await loadTax(db, payer)) : null
  const detail = { termsText: terms, bill }
  const { products, root } = await show(visit, [entry], [...notes, ...filterMessages([entry], filtered)], detail)
  const options = [{ name: OPTION, values: [{ id: own.id, label: own.label, available: true, exists: true }] }]
  return { status: 200, body: { ...root, product: { ...products[0]?.product, options, selected: [own] } } }
}

function isSame(one: string, other: string): boolean {
  return one.toLowerCase() === other.toLowerCase()
}
