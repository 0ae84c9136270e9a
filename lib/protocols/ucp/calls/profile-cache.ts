import { isPlatformKnown } from '@/lib/commerce/platforms/standing'
import { Allowance } from '@/lib/crawlers/signatures/allowance'
import { Copies, FRESH_MS } from '@/lib/crawlers/signatures/copies'
import { HOUR_MS, SECOND_MS } from '@/lib/platform/clock'
import type { Context, Services } from '@/lib/platform/context'
import { WayleaveError } from '@/lib/platform/errors'
import { processSlot } from '@/lib/platform/process-slot'
import { networkOf } from '@/lib/platform/throttle'
import { ProtocolFault } from '../wire/faults'
import { fetchProfile, type PlatformProfile, type ProfileProblem } from './platform-profile'

/** How long a copy serves past its time, while strangers have used up the fetches. */
const MAX_STALE_MS = HOUR_MS

interface Cache {
  copies: Copies<PlatformProfile, ProfileProblem>
  /** By origin: the fetches of a fresh profile that a signature's unknown key may force. */
  forced: Allowance
}

const caches = processSlot<WeakMap<object, Cache>>('ucpProfiles')

function cacheOf(services: Services): Cache {
  const all = caches.getOrMake(() => new WeakMap())
  const cache = all.get(services.outbound) ?? {
    copies: new Copies<PlatformProfile, ProfileProblem>(
      (url) => fetchProfile(services, url),
      () => services.now(),
    ),
    forced: new Allowance(1, FRESH_MS.min),
  }
  all.set(services.outbound, cache)
  return cache
}

/** The profile at `url`: this process's copy, unless that is old or has none of the keys that the request names. */
export async function findProfile(context: Context, url: string, keyIds: readonly string[]): Promise<PlatformProfile> {
  const { copies, forced } = cacheOf(context)
  const { value, freshUntilMs } = copies.of(url, false)
  const hasKey = keyIds.length === 0 || value?.keys.some(({ kid }) => keyIds.includes(kid))
  if (value && hasKey && context.now() < freshUntilMs) return value

  const isKnown = await isPlatformKnown(context.db, url)
  // Read again, since another request may have fetched it meanwhile.
  const copy = copies.of(url, isKnown)
  const [nowMs, { origin }] = [context.now(), new URL(url)]
  const isFresh = nowMs < copy.freshUntilMs
  const isDue = isFresh ? copy.value === value && forced.has(origin, nowMs) : nowMs >= copy.nextFetchAtMs
  let fetching = copies.inFlight(url) ?? null
  if (!fetching && isDue) {
    fetching = copies.refresh(url, isKnown, networkOf(context.caller))
    if (fetching && isFresh) forced.spend(origin, nowMs)
  }
  await fetching
  return usable(context, url, isDue && !fetching)
}

function usable(context: Context, url: string, wasHeldBack: boolean): PlatformProfile {
  const { value, failure, freshUntilMs, nextFetchAtMs } = cacheOf(context).copies.of(url, false)
  const nowMs = context.now()
  if (value && nowMs < freshUntilMs + (failure ? 0 : MAX_STALE_MS)) return value
  if (failure && !wasHeldBack) {
    const seconds = Math.max(Math.ceil((nextFetchAtMs - nowMs) / SECOND_MS), 1)
    const message = `${failure.problem} It is not fetched again for ${seconds} s.`
    throw new ProtocolFault(failure.code, message)
  }
  const message = 'Too many new profiles are being asked for. Try again shortly.'
  throw new WayleaveError('rate_limited', message, { retryAfterSeconds: 10 })
}
