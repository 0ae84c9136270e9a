import { type GateChange, GateTurn } from '@/lib/licensing/gate-change'
import { approveVerifiedRequests } from '@/lib/licensing/license-requests'
import type { Caller, UserCaller } from '@/lib/platform/caller'
import { type Change, change } from '@/lib/platform/change'
import type { Context } from '@/lib/platform/context'
import type { Transaction } from '@/lib/platform/database'
import type { LabToken, Membership, User } from '@/lib/platform/generated/client'

export interface IdentityChange extends Change {
  /** The caller as of this transaction: a user's roles are read again, in case they have just been taken away. */
  caller: Caller
  /** From here on the audit log names this user, who has just shown who they are. */
  actAs(user: User): void
  /** Once this has committed, starts the free licenses that waited only for the user's address to be verified. */
  releaseRequestsOf(userId: string): void
  /** Takes the gate's lock too, for what the gate enforces. Call it before writing what the lock's holders write. */
  atGate: () => Promise<GateChange>
}

const IDENTITY_LOCK = 0x776c6964

/** `change`, for accounts and roles. These run one at a time, so a check made inside `work` holds at the commit. */
export async function changeIdentity<Result>(
  context: Context,
  work: (change: IdentityChange) => Promise<Result>,
): Promise<Result> {
  const audited = { ...context }
  const verifiedIds: string[] = []
  const turn = new GateTurn()
  const result = await change(audited, async (base) => {
    await base.tx.$executeRaw`SELECT pg_advisory_xact_lock(${IDENTITY_LOCK})`
    const outcome = await work({
      ...base,
      caller: await reread(base.tx, context.caller),
      actAs(user) {
        if (context.caller.kind === 'system') return
        audited.caller = callerOf({ ...user, memberships: [] }, context.caller.address)
      },
      releaseRequestsOf: (userId) => void verifiedIds.push(userId),
      atGate: () => turn.join(base),
    })
    await turn.announce(base.tx)
    return outcome
  })
  await turn.spread(context)
  for (const userId of verifiedIds) {
    // The change has committed. If this fails, the requests still wait in the publisher's queue.
    await approveVerifiedRequests(context, userId).catch((error: unknown) =>
      context.log.error({ err: error }, 'could not approve the requests of a verified user'),
    )
  }
  return result
}

export function callerOf(user: User & { memberships: Membership[] }, address: string | null): UserCaller {
  return {
    kind: 'user',
    id: user.id,
    name: user.name,
    email: user.email,
    isEmailVerified: user.emailVerifiedAt !== null,
    staffRole: user.staffRole,
    memberships: user.memberships
      .toSorted((one, other) => one.createdAt.getTime() - other.createdAt.getTime())
      .map(({ customerId, role }) => ({ customerId, role })),
    address,
  }
}

export function callerOfToken(
  { id, name, prefix, membership }: LabToken & { membership: Membership & { user: User } },
  address: string | null,
): UserCaller {
  const member = callerOf({ ...membership.user, staffRole: null, memberships: [membership] }, address)
  return { ...member, token: { id, name, prefix } }
}

/** The user who answers for what the caller makes: the caller, or the maker of the caller's token. */
export async function userBehind({ tx, caller }: IdentityChange): Promise<string | null> {
  if (caller.kind === 'user') return caller.id
  if (caller.kind !== 'token') return null
  return (await tx.apiToken.findUnique({ where: { id: caller.id } }))?.createdBy ?? null
}

async function reread(tx: Transaction, caller: Caller): Promise<Caller> {
  if (caller.kind !== 'user') return caller
  const nobody: Caller = { kind: 'anonymous', address: caller.address }
  if (caller.token) {
    const token = await tx.labToken.findUnique({
      where: { id: caller.token.id, revokedAt: null },
      include: { membership: { include: { user: true } } },
    })
    return token ? callerOfToken(token, caller.address) : nobody
  }
  const user = await tx.user.findUnique({ where: { id: caller.id }, include: { memberships: true } })
  return user ? callerOf(user, caller.address) : nobody
}
