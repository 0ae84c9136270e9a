import type { AgentContext } from '@/lib/identity/agents/agent-caller'
import type { CodeRefusal } from '@/lib/licensing/discounts/redemption'
import type { Context } from '@/lib/platform/context'
import type { Transaction } from '@/lib/platform/database'
import { lookupKey } from '@/lib/platform/fields'
import type { PlatformCheckout } from '@/lib/platform/generated/client'
import type { BuyerHint, PurchaseRow } from '../schemas'
import { PURCHASE_PARTS } from '../schemas'

/** A platform that acts for a buyer. Without `agent` the buyer is a guest. */
export interface PlatformCaller {
  context: Context
  agent: AgentContext | null
  /** `isKnown`: it is proven, and a person has bought through it before. */
  platform: { profileUrl: string; isProven: boolean; isKnown?: boolean }
}

export interface SentCode {
  typed: string
  /** `repeated` and `second` come after the code that applies. `unchecked` is one guess too many. */
  refusal: { reason: CodeRefusal['reason'] | 'repeated' | 'second' | 'unchecked'; message: string } | null
}

/** The JSON in `platform_checkouts.asked`. */
export interface Asked {
  buyer: BuyerHint
  codes: SentCode[]
  /** What the wire format wants back with each read. Nothing here looks inside. */
  notes: object
}

export type PlatformPurchase = PurchaseRow & { platform: PlatformCheckout }

export function askedOf({ asked }: PlatformCheckout): Asked {
  return { buyer: {}, codes: [], notes: {}, ...(asked as Partial<Asked>) }
}

/** Whoever has the id of such a checkout can read it, so it tells nothing of the person who takes it up. */
export function isVeiled({ isLinked, isProven }: PlatformCheckout): boolean {
  return !isLinked && !isProven
}

/** Checks nobody. */
export async function loadPlatformPurchase(db: Transaction, id: string): Promise<PlatformPurchase> {
  return (await db.purchase.findUniqueOrThrow({
    where: { id, platform: { isNot: null } },
    include: PURCHASE_PARTS,
  })) as PlatformPurchase
}

/** Null also for one that is not the caller's. */
export async function findPlatformPurchase(caller: PlatformCaller, id: string): Promise<PlatformPurchase | null> {
  const found = await caller.context.db.purchase.findUnique({ where: { id: lookupKey(id) }, include: PURCHASE_PARTS })
  const purchase = found?.platform ? { ...found, platform: found.platform } : null
  return purchase && isOpener(caller, purchase) ? purchase : null
}

function isOpener({ agent, platform: named }: PlatformCaller, purchase: PlatformPurchase): boolean {
  const { isLinked, isProven, profileUrl } = purchase.platform
  if (!isLinked) return named.profileUrl === profileUrl && (named.isProven || !isProven)
  return (
    agent !== null && (['clientId', 'userId', 'customerId'] as const).every((id) => agent.link[id] === purchase[id])
  )
}
