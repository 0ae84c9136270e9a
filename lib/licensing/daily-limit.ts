import { DAY_MS, SECOND_MS } from '@/lib/platform/clock'
import { WayleaveError } from '@/lib/platform/errors'

export interface DailyLimit {
  perDay: number
  /** The limit in words, for the refusal. */
  rule: string
  /** The record made after `since` that stands at this place among its kind, if there are that many. */
  find(since: Date, place: { orderBy: { createdAt: 'desc' }; skip: number }): Promise<{ createdAt: Date } | null>
}

/** Refuses one more record if the last 24 hours already hold their share, and says when there will be room. */
export async function refuseOverDailyLimit(at: Date, limit: DailyLimit): Promise<void> {
  const since = new Date(at.getTime() - DAY_MS)
  const oldest = await limit.find(since, { orderBy: { createdAt: 'desc' }, skip: limit.perDay - 1 })
  if (!oldest) return
  throw new WayleaveError('rate_limited', `${limit.rule} Try tomorrow.`, {
    retryAfterSeconds: Math.ceil((oldest.createdAt.getTime() - since.getTime()) / SECOND_MS),
  })
}
