import type { MembershipGrant } from '@/lib/licensing/by-membership/settle'
import type { Subscriber } from '@/lib/platform/generated/client'
import { Fault } from './fault'
import type { Reading } from './mapping'
import { activeUntilAfter } from './schedule'

/** The columns that say what is known of a membership. */
export type Findings = Pick<
  Subscriber,
  'values' | 'plan' | 'expiresAt' | 'activeUntil' | 'checkedAt' | 'answeredAt' | 'fault' | 'faultDetail' | 'failures'
>

export function findingsOfAnswer(before: Findings | null, reading: Reading, graceHours: number, at: Date): Findings {
  return {
    values: reading.values,
    plan: reading.plan ?? before?.plan ?? null,
    expiresAt: reading.expiresAt,
    activeUntil: activeUntilAfter(reading, before?.activeUntil ?? null, graceHours, at),
    checkedAt: at,
    answeredAt: at,
    fault: null,
    faultDetail: null,
    failures: 0,
  }
}

/** Of all faults, only a revoked grant changes what the reader has. */
export function findingsAfter(before: Findings, outcome: Reading | Fault, graceHours: number, at: Date): Findings {
  if (!(outcome instanceof Fault)) return findingsOfAnswer(before, outcome, graceHours, at)
  const { values, plan, expiresAt, answeredAt, activeUntil } = before
  const isRevoked = outcome.kind === 'revoked'
  // An outage says nothing new about a link that only the reader can mend.
  const staysBroken = before.fault === 'revoked' || (before.fault === 'link_lost' && !isRevoked)
  return {
    values,
    plan,
    expiresAt,
    answeredAt,
    activeUntil: isRevoked ? activeUntilAfter(null, activeUntil, graceHours, at) : activeUntil,
    checkedAt: at,
    fault: staysBroken ? before.fault : outcome.kind,
    faultDetail: staysBroken ? before.faultDetail : outcome.message,
    failures: before.failures + 1,
  }
}

export function grantOf({ plan, activeUntil }: Findings): MembershipGrant | null {
  return plan && activeUntil ? { plan, until: activeUntil } : null
}
