import type { BillView } from '@/lib/billing/line-view'
import { loadShelfSites, type ShelfSite } from '@/lib/catalog/shelf'
import { findPublisher } from '@/lib/licensing/publisher'
import { chargesForUsage } from '@/lib/pricing/price'
import { describePlan } from '../extensions/described-plan'
import { licenseMember } from '../extensions/license-terms'
import { provisionalLoyalty, verifiedLoyalty } from '../extensions/loyalty'
import { billingDisclosure, policiesOf } from '../extensions/policies'
import { type Call, envelopeOf } from '../wire/call'
import type { Message } from '../wire/messages'
import { type Buyer, loadBuyer } from './buyer'
import type { Entry } from './entries'
import { categoriesFor } from './filters'
import type { SharedInput } from './inputs'
import { type Product, productOf } from './product'

/** One call at the catalog, with what every operation needs for it. */
export interface Visit {
  call: Call
  input: SharedInput
  sites: ShelfSite[]
  buyer: Buyer
}

export async function openVisit(call: Call, input: SharedInput): Promise<Visit> {
  const [sites, buyer] = await Promise.all([loadShelfSites(call.context), loadBuyer(call)])
  return { call, input, sites, buyer }
}

/** What only the answer about a single product has. */
interface Detail {
  termsText: string
  bill: BillView | null
}

interface Shown {
  products: { entry: Entry; product: Product }[]
  /** The members of the answer that are not the operation's own. */
  root: object
}

export async function show(visit: Visit, entries: Entry[], notes: Message[], detail?: Detail): Promise<Shown> {
  const { call, input, sites, buyer } = visit
  const { context } = call
  const where = { id: { in: entries.map(({ quoted }) => quoted.planVersionId) } }
  const [versions, seller, loyalty] = await Promise.all([
    context.db.planVersion.findMany({ where, omit: { terms: true } }),
    findPublisher(context),
    call.agent
      ? verifiedLoyalty(call, detail?.bill ?? null)
      : provisionalLoyalty(call, input.context?.eligibility ?? []),
  ])
  const placed = entries.map((entry, at) => {
    const version = versions.find(({ id }) => id === entry.quoted.planVersionId)
    if (!version) throw new Error(`The plan ${entry.slug} has lost its version.`)
    const trialDays = categoriesFor(entry, buyer).includes('trial') ? version.trialDays : 0
    const plan = describePlan(context.config, { plan: entry, version }, sites, trialDays)
    return { entry, plan, path: detail ? '$.product' : `$.products[${at}]` }
  })
  // Its price alone would mislead, and above all a price of 0.
  const metered = placed.filter(({ plan }) => chargesForUsage(plan.price))
  const messages = [...notes, ...metered.map((one) => billingDisclosure(call, one)), ...loyalty.messages]
  return {
    products: placed.map(({ entry, plan }) => ({
      entry,
      product: { ...productOf(entry, plan, buyer, seller), ...licenseMember(call, plan, detail?.termsText) },
    })),
    root: {
      ucp: envelopeOf(call),
      messages: messages.length > 0 ? messages : undefined,
      policies: policiesOf(call, placed),
      ...loyalty.members,
    },
  }
}
