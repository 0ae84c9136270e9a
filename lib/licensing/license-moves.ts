import { WayleaveError } from '@/lib/platform/errors'
import type { GateChange } from './gate-change'
import type { LicenseRow, LicenseStatus } from './license-schemas'
import { licenseLink, notifyCustomer } from './notices'
import { OPEN_CHANGES } from './plan-changes/schemas'
import { beginTimeline, rewriteFuture } from './segments'

/** Every way in which a license's status can change, and what the customer is told follows from it. */
const MOVES = {
  approved: { from: ['pending'], to: 'active', effect: 'Its keys work from now on.' },
  started: { from: ['pending'], to: 'active', effect: 'Its keys work from now on.' },
  declined: { from: ['pending'], to: 'ended', effect: 'You may ask again.' },
  withdrawn: { from: ['pending'], to: 'ended', effect: 'You may ask again.' },
  suspended: { from: ['active'], to: 'suspended', effect: 'Its keys are refused until it is resumed.' },
  resumed: { from: ['suspended'], to: 'active', effect: 'Its keys work again.' },
  ended: { from: ['active', 'suspended'], to: 'ended', effect: 'Its keys no longer work.' },
} satisfies Record<string, { from: LicenseStatus[]; to: LicenseStatus; effect: string }>
export type Move = keyof typeof MOVES

export function refuseImpossibleMove(license: LicenseRow, move: Move): void {
  if (MOVES[move].from.some((status) => status === license.status)) return
  throw new WayleaveError('conflict', `This license is ${license.status}, so it cannot be ${move}.`)
}

/** One step of a change that has checked its caller. */
export async function moveLicense(step: GateChange, license: LicenseRow, move: Move, reason = ''): Promise<void> {
  refuseImpossibleMove(license, move)
  const { to, effect } = MOVES[move]
  await step.tx.license.update({ where: { id: license.id }, data: { status: to, statusReason: reason || null } })
  step.touchLicense(license.id)
  if (to === 'active' && !license.startedAt) await beginTimeline(step, license)
  if (to === 'ended') await endTimeline(step, license)
  if (license.isByMembership ? move === 'resumed' : to === 'ended') {
    // What kept a membership from giving its license may just have gone.
    const where = { customerId: license.customerId, userId: { not: null } }
    await step.tx.subscriber.updateMany({ where, data: { checkAt: step.at } })
  }

  const isRequest = license.status === 'pending' && move !== 'started'
  const what = `${license.planVersion.name} license${isRequest ? ' request' : ''}`
  const summary = `The ${what} of ${license.customer.name} was ${move}.`
  await step.audit({
    action: `license.${move}`,
    subjectId: license.id,
    customerId: license.customerId,
    summary,
    details: reason ? { reason } : {},
  })
  // A lapse has a mail of its own, and the keys of one that is resumed after it do not work again.
  if (hasMembershipLapsed(move === 'resumed' ? { ...license, status: to } : license, step.at)) return
  await notifyCustomer(step, license.customerId, {
    subject: `Your ${what} was ${move}`,
    paragraphs: [
      `${summary} ${effect}`,
      reason ? `The reason given:\n${reason}` : null,
      licenseLink(step.config.portalUrl, license.id),
    ],
  })
}

/** A suspended license does not end by a lapse, so whoever ends one does it by hand. */
function hasMembershipLapsed({ isByMembership, status, cancelsAt }: LicenseRow, at: Date): boolean {
  return isByMembership && status === 'active' && cancelsAt !== null && cancelsAt <= at
}

async function endTimeline(step: GateChange, license: LicenseRow): Promise<void> {
  const { id, cancelsAt } = license
  const lapsedAt = cancelsAt && cancelsAt <= step.at ? cancelsAt : null
  const isForGood = license.isByMembership && !hasMembershipLapsed(license, step.at)
  const data = { endedAt: lapsedAt ?? step.at, cancelsAt: isForGood ? null : lapsedAt }
  await step.tx.license.update({ where: { id }, data })
  await step.tx.planChange.updateMany({
    where: { licenseId: id, ...OPEN_CHANGES.where },
    data: { status: 'cancelled' },
  })
  await rewriteFuture(step, id)
}
