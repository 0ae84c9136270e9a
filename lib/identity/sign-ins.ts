import { randomBytes } from 'node:crypto'
import { requireSignedIn, type UserCaller } from '@/lib/platform/caller'
import { DAY_MS, MINUTE_MS } from '@/lib/platform/clock'
import type { Context, Services } from '@/lib/platform/context'
import type { Transaction } from '@/lib/platform/database'
import { WayleaveError } from '@/lib/platform/errors'
import { lookupKey } from '@/lib/platform/fields'
import type { PendingSignIn, User } from '@/lib/platform/generated/client'
import { newId } from '@/lib/platform/ids'
import { hashSecret } from '@/lib/platform/secrets'
import { callerOf, changeIdentity, type IdentityChange } from './identity-change'
import { recheckMembershipSoon } from './subscriber-links'
import { isRequiredOf } from './two-step/rule'

export const SIGN_IN_LIFE_MS = 30 * DAY_MS
export const MAX_SIGN_INS = 50
export const PENDING_LIFE_MS = 10 * MINUTE_MS
export const MAX_PENDING = 10
/** With no password to ask for, only a sign-in this fresh shows that the browser is still in the user's hands. */
export const FRESH_SIGN_IN_MS = 15 * MINUTE_MS
const SEEN_PRECISION_MS = MINUTE_MS

export type SignInMethod = 'password' | 'link' | 'oidc'

/** What a browser must be given, in its cookie, to be signed in. */
export interface NewSignIn {
  secret: string
  userId: string
  isStaff: boolean
  /** The secret is then good for nothing but the second step. */
  awaitsCode?: boolean
}

/** What a first step showed besides who it is. It takes effect when the second is passed. */
type FirstStep = Partial<Pick<PendingSignIn, 'provesAddress' | 'oidcIssuer' | 'oidcSubject'>>

export interface FoundSignIn {
  id: string
  caller: UserCaller
}

export interface Visitor {
  address: string | null
  userAgent: string
}

export interface SignInView {
  id: string
  method: string
  address: string | null
  user_agent: string
  created_at: string
  last_seen_at: string
}

/** Call it in the change that read the user and checked their proof. With two-step sign-in, it only opens the second step. */
export async function openSignIn(
  change: IdentityChange,
  user: User,
  method: SignInMethod,
  firstStep: FirstStep = {},
): Promise<NewSignIn> {
  if (!user.twoStepSince) return admit(change, user, { method })
  const { tx, at } = change
  const userId = user.id
  const surplus = await tx.pendingSignIn.findMany({
    where: { userId },
    orderBy: { expiresAt: 'desc' },
    skip: MAX_PENDING - 1,
  })
  await tx.pendingSignIn.deleteMany({ where: { secretHash: { in: surplus.map(({ secretHash }) => secretHash) } } })
  const secret = newCookieSecret()
  const expiresAt = new Date(at.getTime() + PENDING_LIFE_MS)
  await tx.pendingSignIn.create({ data: { secretHash: hashSecret(secret), userId, method, expiresAt, ...firstStep } })
  return { secret, userId, isStaff: user.staffRole !== null, awaitsCode: true }
}

/** For a user who has passed every step. Past the limit, the sign-in unused for longest ends. */
export async function admit(
  change: IdentityChange,
  user: User,
  how: { method: string; second_step?: 'app' | 'recovery_code' },
): Promise<NewSignIn> {
  const { tx, at, caller } = change
  const surplus = await tx.signIn.findMany({
    where: { userId: user.id },
    orderBy: [{ lastSeenAt: 'desc' }, { id: 'desc' }],
    skip: MAX_SIGN_INS - 1,
  })
  await tx.signIn.deleteMany({ where: { id: { in: surplus.map(({ id }) => id) } } })

  const secret = newCookieSecret()
  await tx.signIn.create({
    data: {
      id: newId('sgn'),
      userId: user.id,
      secretHash: hashSecret(secret),
      method: how.method,
      address: caller.kind === 'system' ? null : caller.address,
      createdAt: at,
      lastSeenAt: at,
      expiresAt: new Date(at.getTime() + SIGN_IN_LIFE_MS),
    },
  })
  const { staffRole } = await tx.user.update({ where: { id: user.id }, data: { lastSignInAt: at } })
  await recheckMembershipSoon(tx, user.id)
  change.actAs(user)
  await change.audit({ action: 'user.signed_in', subjectId: user.id, summary: 'Signed in.', details: how })
  return { secret, userId: user.id, isStaff: staffRole !== null }
}

function newCookieSecret(): string {
  return randomBytes(32).toString('base64url')
}

/** Null also for a sign-in that may do nothing but set up two-step sign-in. */
export async function findSignIn(services: Services, secret: string, visitor: Visitor): Promise<FoundSignIn | null> {
  const found = await findAnySignIn(services, secret, visitor)
  return found && !found.mustEnrol ? { id: found.id, caller: found.caller } : null
}

/** Read on every request, which is why a revoked sign-in or a changed role holds on the next one. */
export async function findAnySignIn(
  { db, now }: Services,
  secret: string,
  visitor: Visitor,
): Promise<(FoundSignIn & { mustEnrol: boolean }) | null> {
  const at = new Date(now())
  const signIn = await db.signIn.findFirst({
    where: { secretHash: hashSecret(secret), expiresAt: { gt: at } },
    include: { user: { include: { memberships: true } } },
  })
  if (!signIn) return null

  const userAgent = visitor.userAgent.slice(0, 300)
  if (at.getTime() - signIn.lastSeenAt.getTime() >= SEEN_PRECISION_MS || userAgent !== signIn.userAgent) {
    const data = { lastSeenAt: at, address: visitor.address, userAgent }
    await db.signIn.updateMany({ where: { id: signIn.id }, data })
  }
  const mustEnrol = !signIn.user.twoStepSince && (await isRequiredOf(db, signIn.user))
  return { id: signIn.id, caller: callerOf(signIn.user, visitor.address), mustEnrol }
}

export async function listSignIns({ caller, db, now }: Context): Promise<SignInView[]> {
  const signIns = await db.signIn.findMany({
    where: { userId: requireSignedIn(caller).id, expiresAt: { gt: new Date(now()) } },
    orderBy: { lastSeenAt: 'desc' },
  })
  return signIns.map((signIn) => ({
    id: signIn.id,
    method: signIn.method,
    address: signIn.address,
    user_agent: signIn.userAgent,
    created_at: signIn.createdAt.toISOString(),
    last_seen_at: signIn.lastSeenAt.toISOString(),
  }))
}

export async function endSignIn(context: Context, signInId: string): Promise<void> {
  const userId = requireSignedIn(context.caller).id
  await changeIdentity(context, async ({ tx, audit }) => {
    const { count } = await tx.signIn.deleteMany({ where: { id: lookupKey(signInId), userId } })
    if (count === 0) throw new WayleaveError('not_found', 'There is no such sign-in.')
    await audit({ action: 'user.signed_out', subjectId: userId, summary: 'Signed a browser out.' })
  })
}

export async function endOtherSignIns(context: Context, keptSignInId: string): Promise<void> {
  const userId = requireSignedIn(context.caller).id
  await changeIdentity(context, async ({ tx, audit }) => {
    await endSignInsOf(tx, userId, keptSignInId)
    await audit({ action: 'user.signed_out', subjectId: userId, summary: 'Signed out of all other browsers.' })
  })
}

/** Half-finished ones too. */
export async function endSignInsOf(tx: Transaction, userId: string, keptSignInId: string | null = null): Promise<void> {
  await tx.signIn.deleteMany({ where: { userId, id: { not: keptSignInId ?? '' } } })
  await tx.pendingSignIn.deleteMany({ where: { userId } })
}
