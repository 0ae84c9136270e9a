import type { Wish } from '@/lib/billing/purchases/platform/drafting'
import { isRecord } from '@/lib/crawlers/signatures/public-key'
import { entitlementOfVersion } from '@/lib/licensing/offer'
import type { CurrentPlan } from '@/lib/licensing/plan-schemas'
import { findPlan, isOnSale } from '@/lib/licensing/plans'
import { parseInput } from '@/lib/platform/input'
import { priceFromColumns } from '@/lib/pricing/price'
import { type ExtensionInput, readExtensionInput } from '../extensions/checkout'
import { type Call, isActive } from '../wire/call'
import { readItemId, variantIdOf } from '../wire/item-ids'
import type { Message } from '../wire/messages'
import { DISCOUNT, FULFILLMENT } from '../wire/names'
import { AUGUST } from '../wire/versions'
import { readChoice } from './fulfillment'
import { type CheckoutInput, coreInput, discountsInput, fulfillmentInput } from './input'

/** What each read repeats of the last create or update. */
export interface Notes {
  faults?: Message[]
  extensions?: ExtensionInput
}

type Line = CheckoutInput['line_items'][number]

const EACH = 'C62'

function recoverable(code: string, path: string, content: string): Message {
  return { type: 'error', code, severity: 'recoverable', path, content }
}

/** A line that cannot be sold leaves the plan as it was. With no `planBefore` there is then no wish, only a refusal. */
export async function readWish(call: Call, body: unknown, planBefore: CurrentPlan): Promise<Wish>
export async function readWish(call: Call, body: unknown): Promise<Wish | { refusal: Message }>
export async function readWish(
  call: Call,
  body: unknown,
  planBefore?: CurrentPlan,
): Promise<Wish | { refusal: Message }> {
  const { line_items: lines, buyer, signals } = parseInput(coreInput, body)
  const { discounts } = isActive(call, DISCOUNT) ? parseInput(discountsInput, body) : {}
  const { fulfillment } = isActive(call, FULFILLMENT) ? parseInput(fulfillmentInput, body) : {}
  const extensions = readExtensionInput(call, body)
  const found = await findItem(call, lines[0] as Line)
  const plan = 'refusal' in found ? planBefore : found
  if (!plan) return found as { refusal: Message }

  const { delivery } = entitlementOfVersion(plan.current)
  const choice = readChoice(fulfillment, { delivery, price: priceFromColumns(plan.current) })
  const faults = [...('refusal' in found ? [found.refusal] : []), ...faultsOfCount(lines), ...choice.faults]
  const { first_name, last_name, email } = buyer ?? {}
  return {
    plan,
    codes: discounts?.codes ?? [],
    isLiveOnly: choice.isLiveOnly,
    buyer: { first_name: first_name || undefined, last_name: last_name || undefined, email: email || undefined },
    guest: signals?.['dev.ucp.buyer_ip'] || email?.toLowerCase() || '',
    notes: { faults, extensions } satisfies Notes,
  }
}

/** A private or archived plan looks missing. */
async function findItem({ context, version }: Call, { item }: Line): Promise<CurrentPlan | { refusal: Message }> {
  const refused = (code: string, member: string, content: string): { refusal: Message } => ({
    refusal: recoverable(code, `$.line_items[0].item.${member}`, content),
  })
  const { slug, interval } = readItemId(item.id)
  const plan = await findPlan(context.db, slug)
  if (!plan || !isOnSale(plan)) {
    return refused('item_unavailable', 'id', `"${item.id}" is not on offer. Search the catalog for the plans that are.`)
  }
  const variantId = variantIdOf(plan.slug, priceFromColumns(plan.current).interval)
  if (interval !== null && interval !== readItemId(variantId).interval) {
    return refused('item_unavailable', 'id', `"${item.id}" is not on offer. This plan is sold as "${variantId}".`)
  }
  // April has no units, so there the member means nothing.
  if (version === AUGUST && !isEach(item.quantity_unit)) {
    const content = `"${variantId}" is sold whole (${EACH}). Leave quantity_unit out, and ask for a quantity of 1.`
    return refused('quantity_unit_mismatch', 'quantity_unit', content)
  }
  return plan
}

function isEach(unit: unknown): boolean {
  return unit === undefined || unit === null || (isRecord(unit) && unit.unit === EACH && (unit.scale ?? 0) === 0)
}

function faultsOfCount([first, ...others]: Line[]): Message[] {
  const faults: Message[] = []
  if (others.length > 0) {
    const content = 'A checkout buys one license, so only the first line was kept. Open a checkout for each plan.'
    faults.push(recoverable('too_many_line_items', '$.line_items', content))
  }
  if (first?.quantity !== 1) {
    const content = 'One license serves a whole customer, so the quantity was set to 1. Send 1 to go on.'
    faults.push(recoverable('quantity_invalid', '$.line_items[0].quantity', content))
  }
  return faults
}
