import { z } from 'zod'
import { requireStaff } from '@/lib/platform/caller'
import { DAY_MS } from '@/lib/platform/clock'
import type { Context } from '@/lib/platform/context'
import { WayleaveError } from '@/lib/platform/errors'
import { lookupKey, timeView } from '@/lib/platform/fields'
import type { User } from '@/lib/platform/generated/client'
import { changeIdentity, type IdentityChange, userBehind } from './identity-change'
import { issueLink } from './links'
import { mayAssist } from './roles'
import { endSignInsOf } from './sign-ins'
import { forgetCodeGuesses } from './two-step/code-check'
import { removeTwoStep } from './two-step/removal'
import { toUserView, type UserView } from './users'

export const resetLinkView = z.object({ url: z.string().describe('Shown only in this answer.'), expires_at: timeView })

/** A link for an admin to pass on, so it lasts longer than a mailed one and proves nothing about the address. */
export function createResetLink(context: Context, userId: string): Promise<z.output<typeof resetLinkView>> {
  return changeIdentity(context, async (change) => {
    const { tx } = change
    const user = await findLowerUser(change, userId)
    const link = { purpose: 'reset_password', userId: user.id, isMailed: false } as const
    await tx.oneTimeLink.deleteMany({ where: link })
    const createdBy = await userBehind(change)
    const { url, expiresAt } = await issueLink({ ...context, db: tx }, { ...link, createdBy, lifeMs: DAY_MS })
    const summary = `Made a password reset link for ${user.email}.`
    await change.audit({ action: 'user.reset_link_created', subjectId: user.id, summary })
    return { url, expires_at: expiresAt.toISOString() }
  })
}

/** The admin vouches that whoever holds the account owns the address, so the password and sign-ins stay. */
export function markEmailVerified(context: Context, userId: string): Promise<UserView> {
  return changeIdentity(context, async (change) => {
    const user = await findLowerUser(change, userId)
    if (user.emailVerifiedAt) return toUserView(user)
    change.releaseRequestsOf(user.id)
    await change.audit({
      action: 'user.email_verified',
      subjectId: user.id,
      summary: `Marked ${user.email} as verified.`,
    })
    return toUserView(await change.tx.user.update({ where: { id: user.id }, data: { emailVerifiedAt: change.at } }))
  })
}

/** For someone who has lost both the app and the recovery codes. The lost device may be signed in, so all are signed out. */
export async function resetTwoStep(context: Context, userId: string): Promise<UserView> {
  const user = await changeIdentity(context, async (change) => {
    const found = await findLowerUser(change, userId)
    if (!found.twoStepSince) return found
    await endSignInsOf(change.tx, found.id)
    return removeTwoStep(change, found, 'reset')
  })
  await forgetCodeGuesses(context, user.id)
  return toUserView(user)
}

async function findLowerUser({ tx, caller }: IdentityChange, userId: string): Promise<User> {
  requireStaff(caller, 'admin')
  const user = await tx.user.findUnique({ where: { id: lookupKey(userId) } })
  if (!user) throw new WayleaveError('not_found', 'There is no such user.')
  if (!mayAssist(caller, user.staffRole)) {
    throw new WayleaveError('forbidden', 'You can do this only for someone whose role is lower than yours.')
  }
  return user
}
