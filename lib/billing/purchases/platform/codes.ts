import { checkCode, countGuess, normaliseCode } from '@/lib/licensing/discounts/redemption'
import type { CurrentPlan } from '@/lib/licensing/plan-schemas'
import type { Context } from '@/lib/platform/context'
import { isWayleaveError } from '@/lib/platform/errors'
import type { Counter } from '@/lib/platform/throttle'
import { priceFromColumns } from '@/lib/pricing/price'
import type { SentCode } from './records'

export interface Bargain {
  plan: CurrentPlan
  /** Null for a guest, also once someone has taken the checkout up. */
  customerId: string | null
}

/** The first that can be used applies. Those after it are not looked up, and so cost no guess and tell nothing. */
export async function sortCodes(
  context: Context,
  bargain: Bargain,
  codes: readonly string[],
  counters: Counter[],
): Promise<{ applied: string; sent: SentCode[] }> {
  const sent: SentCode[] = []
  let applied = ''
  for (const typed of codes) {
    const refusal: SentCode['refusal'] = applied
      ? refusalBeside(applied, typed)
      : ((await refusalToLook(context, typed, counters)) ?? (await refusalOf(context, bargain, typed)))
    if (!refusal) applied = normaliseCode(typed)
    sent.push({ typed, refusal })
  }
  return { applied, sent }
}

/** Counts no guess. */
export async function refusalOf(
  { db, now }: Context,
  { plan, customerId }: Bargain,
  typed: string,
): Promise<SentCode['refusal']> {
  const purchase = { planId: plan.id, price: priceFromColumns(plan.current), customerId: customerId ?? undefined }
  const checked = await checkCode(db, new Date(now()), typed, purchase)
  return 'reason' in checked ? checked : null
}

function refusalBeside(applied: string, typed: string): SentCode['refusal'] {
  return normaliseCode(typed) === applied
    ? { reason: 'repeated', message: 'This code is applied already.' }
    : { reason: 'second', message: `A license takes one code at a time, and ${applied} is applied.` }
}

/** A limit on guesses must not stop the checkout. */
async function refusalToLook(context: Context, typed: string, counters: Counter[]): Promise<SentCode['refusal']> {
  try {
    await countGuess(context, typed, counters)
    return null
  } catch (error) {
    if (!isWayleaveError(error) || error.code !== 'rate_limited') throw error
    return { reason: 'unchecked', message: `This code was not checked. ${error.message}` }
  }
}
