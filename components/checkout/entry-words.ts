import { findHandOver } from '@/lib/billing/purchases/platform/hand-over'
import { ownPath } from '@/lib/identity/next-path'
import { requestContext } from '@/lib/identity/request-context'

/** What the sign-in and sign-up pages say, and fill in, for someone whom a platform has handed over. */
export async function handOverWords(next: unknown): Promise<{ description?: string; email?: string; name?: string }> {
  const id = /^\/checkout\/(chk_\w+)/.exec(ownPath(next) ?? '')?.[1]
  const handOver = id && (await findHandOver(await requestContext(), id))
  if (!handOver) return {}
  const { planName, ...buyer } = handOver
  return { description: `Next you see the price and the terms of the ${planName} plan, and decide.`, ...buyer }
}
