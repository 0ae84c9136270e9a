import { z } from 'zod'
import { offerPath, type SealedOffer, sealOffer } from '@/lib/billing/purchases/sealed-offer'
import type { ShelfPlan } from '@/lib/catalog/shelf'
import { timeView } from '@/lib/platform/fields'
import type { Call } from '../calls/call'
import { featuresOf, tierPriceOf, tierPriceView } from './tier'

export const MAX_OFFERS = 10

export const offerView = z.object({
  tier_id: z.string(),
  tier_name: z.string(),
  price: tierPriceView,
  features: z.array(z.string()),
  checkout_url: z.string().describe('For a person to open in a browser.'),
  expires_at: timeView,
})
export type Offer = z.output<typeof offerView>

/** The first ten, in the order given. It writes nothing: each checkout is all in its URL. */
export async function offersFor(call: Call, plans: readonly ShelfPlan[]): Promise<Offer[]> {
  const offered = plans.slice(0, MAX_OFFERS)
  const rows = await call.services.db.plan.findMany({ where: { id: { in: offered.map(({ id }) => id) } } })
  return offered.flatMap((plan) => {
    const row = rows.find(({ id }) => id === plan.id)
    if (!row) return []
    const { token, expiresAt } = sealFor(call, plan.slug, row.currentVersion)
    return {
      tier_id: plan.slug,
      tier_name: plan.name,
      price: tierPriceOf(plan.price),
      features: [...featuresOf(plan), ...(row.approval === 'manual' ? ['The publisher approves each order'] : [])],
      checkout_url: call.services.config.portalUrl + offerPath(token),
      expires_at: expiresAt.toISOString(),
    }
  })
}

/** A signature says which program asks and not for whom, so any of its users may take up what it is offered. */
export function sealFor(
  { services, gate, asker: { credential }, token }: Call,
  plan: string,
  version: number,
): SealedOffer {
  if (credential?.kind === 'signature') {
    return sealOffer(services, { plan, version, holderId: null, signerUrl: credential.agent })
  }
  const [key] = gate.directory.keysFor(credential?.names ?? [])
  const holderId = token?.claims.linkId ?? key?.license.customerId ?? null
  return sealOffer(services, { plan, version, holderId, signerUrl: null })
}
