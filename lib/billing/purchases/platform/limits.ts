import { type Counter, networkOf } from '@/lib/platform/throttle'
import type { PlatformCaller } from './records'

// All of a large platform's guests come from one address. So each is first counted alone, by what the platform says of
// them, and one who is stopped there uses up nothing of the others'. What a platform says can be made up, so the wider
// counts are the real bound. Anyone can name a profile, so unproven calls never count against proven ones.

function subjectsOf({ context, platform }: PlatformCaller, guest: string): { address: string; one: string | null } {
  const address = `${platform.isProven ? 'proven' : 'unproven'} ${networkOf(context.caller)}`
  return { address, one: guest ? `${address} ${guest}` : null }
}

/** `guest` tells one of a platform's guests from another, and may be empty. */
export function openingCounters(caller: PlatformCaller, guest: string): Counter[] {
  const { agent, platform } = caller
  if (agent) return [['purchase_by_agent', `${agent.link.userId} ${agent.link.clientId}`]]
  const { address, one } = subjectsOf(caller, guest)
  const own: Counter[] = one ? [['purchase_by_agent', one]] : []
  // Anyone can make a key and sign, so that alone earns no share that strangers cannot use up.
  if (platform.isKnown) return [...own, ['guest_purchase_by_platform', platform.profileUrl]]
  return [...own, ['guest_purchase_by_address', address], ['guest_purchase_by_strangers', '']]
}

export function guessCounters(caller: PlatformCaller, guest: string): Counter[] {
  if (caller.agent) return [['wrong_code_by_customer', caller.agent.link.customerId]]
  const { address, one } = subjectsOf(caller, guest)
  return [...(one ? [['wrong_code_by_guest', one] as const] : []), ['wrong_code_by_address', address]]
}
