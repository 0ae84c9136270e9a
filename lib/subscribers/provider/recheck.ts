import { DAY_MS, HOUR_MS, MINUTE_MS } from '@/lib/platform/clock'
import type { Services } from '@/lib/platform/context'
import type { Subscriber } from '@/lib/platform/generated/client'
import { Fault, keepFault } from '../fault'
import type { System } from '../stored-system'
import { type Answer, askAbout, TokenRefused } from './answers'
import { type Granted, refreshTokens, sealTokens, type Tokens, unsealTokens } from './tokens'

/** A refresh token that has lain unused for longer than the daily checks leave it may simply have run out. */
const OVERDUE_MS = DAY_MS + HOUR_MS

/** Asks again with the stored tokens, refreshing them if it must. The caller holds the row's lease. */
export async function askAgain(services: Services, system: System, subscriber: Subscriber): Promise<Answer> {
  const tokens = unsealTokens(services, subscriber.tokens)
  if (tokens?.clientId !== system.settings.client_id) {
    throw new Fault('link_lost', 'The tokens are from before a change of the client id or of SECRET_KEY.')
  }
  const { refresh, accessExpiresAtMs } = tokens
  const isLive = accessExpiresAtMs === null || accessExpiresAtMs > services.now() + MINUTE_MS
  if (isLive && system.settings.source !== 'id_token') {
    try {
      return await askAbout(services, system, { tokens, claims: null }, subscriber.subject)
    } catch (error) {
      if (!(error instanceof TokenRefused)) throw error
      // With no stated life, the token may only have run out.
      if (refresh === null && accessExpiresAtMs !== null) throw new Fault('revoked', error.message)
    }
  }
  if (refresh === null) throw new Fault('link_lost', 'The system gave no refresh token, so it cannot be asked again.')
  const granted = await refreshSafely(services, system, subscriber, { ...tokens, refresh })
  return askAbout(services, system, granted, subscriber.subject)
}

/**
 * A rotating refresh token dies as it is used. The row says so before it goes out, so that after a crash or a lost
 * answer, its refusal is not taken for the reader's revocation.
 */
async function refreshSafely(
  services: Services,
  system: System,
  { id, leaseId, isRefreshInDoubt, answeredAt }: Subscriber,
  tokens: Tokens & { refresh: string },
): Promise<Granted> {
  const store = (data: Partial<Pick<Subscriber, 'tokens' | 'isRefreshInDoubt'>>): Promise<{ count: number }> =>
    services.db.subscriber.updateMany({ where: { id, leaseId }, data })
  if ((await store({ isRefreshInDoubt: true })).count === 0) throw new Fault('unreachable', 'Another check took over.')

  const outcome = await refreshTokens(services, system, tokens, async (fresh) => {
    await store({ tokens: sealTokens(services, fresh), isRefreshInDoubt: false })
  }).catch(keepFault)
  if (!(outcome instanceof Fault)) return outcome
  if (!outcome.mayHaveActed) await store({ isRefreshInDoubt })
  if (outcome.kind !== 'revoked') throw outcome
  if (isRefreshInDoubt) {
    throw new Fault('link_lost', 'The answer to an earlier refresh was lost, and the old refresh token is now refused.')
  }
  if (services.now() - answeredAt.getTime() <= OVERDUE_MS) throw outcome
  throw new Fault('link_lost', 'The refresh token is refused after an outage, in which it may have run out.')
}
