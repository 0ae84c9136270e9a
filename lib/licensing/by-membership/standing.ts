import type { LicenseRow } from '../license-schemas'

/** What keeps a membership that is current from giving its license. */
export const OBSTACLES = ['ended_by_publisher', 'suspended', 'own_license', 'own_request', 'plan_archived'] as const
export type Obstacle = (typeof OBSTACLES)[number]

export interface Standing {
  /** The license that the membership gives or gave on this plan, or else the one that is in its way. */
  license: LicenseRow | undefined
  obstacle: Obstacle | null
}

/** A lapse always leaves `cancelsAt` behind, and an ending by hand never does. */
export function isEndedByPublisher({ isByMembership, status, cancelsAt }: LicenseRow): boolean {
  return isByMembership && status === 'ended' && cancelsAt === null
}

/** It has ended, and comes back with its membership. */
export function isLapsed({ isByMembership, status, cancelsAt }: LicenseRow): boolean {
  return isByMembership && status === 'ended' && cancelsAt !== null
}

/** The publisher's suspension or ending. It holds for every plan, so that a change of tier is no way round it. */
export function findBar(licenses: LicenseRow[]): Standing | null {
  const ended = licenses.find(isEndedByPublisher)
  if (ended) return { license: ended, obstacle: 'ended_by_publisher' }
  const suspended = licenses.find(({ isByMembership, status }) => isByMembership && status === 'suspended')
  return suspended ? { license: suspended, obstacle: 'suspended' } : null
}

/** `licenses` are all of one customer's. */
export function standingOn(licenses: LicenseRow[], plan: { id: string; archivedAt: Date | null }): Standing {
  const bar = findBar(licenses)
  if (bar) return bar
  const own = licenses.find(
    ({ isByMembership, status, planId, planChanges }) =>
      !isByMembership &&
      status !== 'ended' &&
      (planId === plan.id || planChanges.some(({ planVersion }) => planVersion.planId === plan.id)),
  )
  if (own) {
    const hasBegun = own.planId === plan.id && own.status !== 'pending'
    return { license: own, obstacle: hasBegun ? 'own_license' : 'own_request' }
  }
  const license = licenses.find(({ isByMembership, planId }) => isByMembership && planId === plan.id)
  return { license, obstacle: !license && plan.archivedAt ? 'plan_archived' : null }
}
