import { changeIdentity, type IdentityChange } from '@/lib/identity/identity-change'
import { insertOwnCustomer } from '@/lib/identity/sign-up'
import { unlinkMemberships } from '@/lib/identity/subscriber-links'
import { loadLicensesOf, settleMembership } from '@/lib/licensing/by-membership/settle'
import { findBar } from '@/lib/licensing/by-membership/standing'
import { entitlementOfLicense } from '@/lib/licensing/offer'
import { requireSignedIn } from '@/lib/platform/caller'
import type { Change } from '@/lib/platform/change'
import { MINUTE_MS } from '@/lib/platform/clock'
import type { Context } from '@/lib/platform/context'
import { newId } from '@/lib/platform/ids'
import { periodAt } from '@/lib/pricing/periods'
import { findingsOfAnswer, grantOf } from './findings'
import type { LinkFailure } from './link-failures'
import type { Reading } from './mapping'
import { sealTokens, type Tokens } from './provider/tokens'
import { nextCheckAt } from './schedule'
import { findSystem, type System } from './stored-system'

/** An outside account that the user has just shown to be theirs. */
export interface Proven {
  subject: string
  tokens: Tokens
  reading: Reading
}

/** By then the gates have put a license's last requests in the ledger. */
const LEDGER_LAG_MS = MINUTE_MS

/** Links the account in place of any other that the user had, and gives what its membership is good for. */
export function storeLink(
  context: Context,
  signInId: string,
  system: System,
  { subject, tokens, reading }: Proven,
): Promise<LinkFailure | 'active' | 'lapsed'> {
  return changeIdentity(context, async (change) => {
    const step = await change.atGate()
    const { tx, at } = step
    // While the system was being asked, the account may have been reclaimed, or the system replaced.
    const current = await findSystem(tx)
    const isSignedIn = (await tx.signIn.count({ where: { id: signInId } })) > 0
    if (!isSignedIn || current?.metadata.issuer !== system.metadata.issuer) return 'unknown_attempt'
    const user = requireSignedIn(change.caller)

    const known = await tx.subscriber.findUnique({ where: { subject } })
    if (known?.userId && known.userId !== user.id) return 'taken'
    const ownId = await findOwnReader(change, user.id)
    const hold = known && known.customerId !== ownId && (await findHold(step, known.customerId))
    if (hold) return hold

    const customerId = ownId ?? (await insertOwnCustomer(change, user, null)).id
    await unlinkMemberships(step, { userId: user.id, NOT: { subject, customerId } }, 'for another account')
    const before = known?.userId && known.customerId === customerId ? known : null
    const findings = findingsOfAnswer(before, reading, system.settings.grace_hours, at)
    const isStale = current.updatedAt > system.updatedAt
    const data = {
      ...findings,
      userId: user.id,
      customerId,
      tokens: sealTokens(context, tokens),
      isRefreshInDoubt: false,
      linkedAt: at,
      checkAt: isStale ? at : nextCheckAt(findings, at),
      leaseId: null,
      leaseEndsAt: null,
    }
    const create = { id: newId('sbr'), subject, ...data }
    const { id } = await tx.subscriber.upsert({ where: { subject }, create, update: data })
    const summary = `${user.email} linked a membership of ${system.settings.name}.`
    await step.audit({
      action: 'subscriber.linked',
      subjectId: id,
      customerId,
      summary,
      details: { plan: reading.plan },
    })
    await settleMembership(step, customerId, grantOf(findings))
    return findings.activeUntil && findings.activeUntil > at ? 'active' : 'lapsed'
  })
}

/** The reader that is this person: not a lab, nor someone else who invited them. */
async function findOwnReader({ tx }: IdentityChange, userId: string): Promise<string | undefined> {
  const readers = await tx.customer.findMany({
    where: { kind: 'reader', erasedAt: null, memberships: { some: { userId } } },
    include: { memberships: { orderBy: { createdAt: 'asc' }, take: 1 } },
    orderBy: { id: 'asc' },
  })
  return readers.find(({ memberships }) => memberships[0]?.userId === userId)?.id
}

/** What ties an outside account to the customer that it last served. Otherwise each new sign-up would start afresh. */
async function findHold({ tx, at }: Change, customerId: string): Promise<LinkFailure | null> {
  const licenses = await loadLicensesOf(tx, customerId)
  if (findBar(licenses)) return 'barred'
  const limited = licenses.filter((license) => license.isByMembership && entitlementOfLicense(license).quota)
  for (const { id, startedAt } of limited) {
    const partStart = { gte: new Date(periodAt((startedAt ?? at).getTime(), at.getTime()).startMs) }
    if ((await tx.usagePart.count({ where: { licenseId: id, partStart } })) > 0) return 'quota_in_use'
  }
  return limited.some(({ endedAt }) => endedAt && at.getTime() - endedAt.getTime() < LEDGER_LAG_MS)
    ? 'just_unlinked'
    : null
}
