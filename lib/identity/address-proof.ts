import type { Caller } from '@/lib/platform/caller'
import type { User } from '@/lib/platform/generated/client'
import { endLinks } from './agents/link-ending'
import type { IdentityChange } from './identity-change'
import { endSignInsOf } from './sign-ins'
import { reclaimMemberships } from './subscriber-links'

/**
 * Records that whoever is asking reads the user's mail. Anyone can sign up under an address that is not theirs,
 * so unless the asker is also signed in to the account, every earlier way into it ends here.
 */
export async function proveAddress(change: IdentityChange, user: User): Promise<void> {
  const holdsAccount = isSignedInAs(change.caller, user)
  // Mail alone changes nothing in an account with two steps. The proof is taken up after the second.
  if (holdsAccount || !user.twoStepSince) await recordProof(change, user, holdsAccount)
}

/** For someone who has just passed the account's second step, and so is no stranger to it. */
export function proveHoldersAddress(change: IdentityChange, user: User): Promise<void> {
  return recordProof(change, user, true)
}

async function recordProof(change: IdentityChange, user: User, holdsAccount: boolean): Promise<void> {
  if (user.emailVerifiedAt) return
  const { tx, at } = change
  if (!holdsAccount) await evictHolder(change, user.id)
  await tx.user.update({ where: { id: user.id }, data: { emailVerifiedAt: at } })
  // A credential made by the earlier holder must not come alive on the strength of someone else's proof.
  const live = { some: { revokedAt: null } }
  const OR = [{ keys: live }, { clients: live }, { signatureBindings: live }]
  if (holdsAccount || (await tx.license.count({ where: { status: 'pending', termsAcceptedById: user.id, OR } })) === 0)
    change.releaseRequestsOf(user.id)
  change.actAs(user)
  await change.audit({
    action: 'user.email_verified',
    subjectId: user.id,
    summary: `Confirmed ${user.email}${holdsAccount ? '' : ', which ended its earlier password and sign-ins'}.`,
  })
}

export function isSignedInAs(caller: Caller, user: Pick<User, 'id'>): boolean {
  return caller.kind === 'user' && caller.id === user.id
}

/** Ends every way into an account, and all that was handed out in its name. */
export async function evictHolder(change: IdentityChange, userId: string): Promise<void> {
  const { tx, at } = change
  await endWaysIn(change, userId)
  await tx.apiToken.updateMany({ where: { createdBy: userId, revokedAt: null }, data: { revokedAt: at } })
  await tx.labToken.updateMany({ where: { userId, revokedAt: null }, data: { revokedAt: at } })
}

/** Ends what lets a person, or an agent of theirs, into the account or its teams. */
export async function endWaysIn({ tx, atGate }: IdentityChange, userId: string): Promise<void> {
  await endLinks(await atGate(), { userId }, 'account_reclaimed')
  await reclaimMemberships(await atGate(), userId)
  await tx.user.update({ where: { id: userId }, data: { passwordHash: null } })
  await endSignInsOf(tx, userId)
  await tx.oidcAccount.deleteMany({ where: { userId } })
  await tx.oneTimeLink.deleteMany({ where: { OR: [{ userId, isMailed: false }, { createdBy: userId }] } })
  await tx.invitation.deleteMany({ where: { createdBy: userId } })
}
