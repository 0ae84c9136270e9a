import { z } from 'zod'
import type { Context } from '@/lib/platform/context'
import { emailField } from '@/lib/platform/fields'
import type { User } from '@/lib/platform/generated/client'
import { parseInput } from '@/lib/platform/input'
import { endWaysIn, proveAddress } from './address-proof'
import { changeIdentity, type IdentityChange } from './identity-change'
import { countLinkRequest, inBackground, mailLink, type PendingMail, requireMailer } from './link-mail'
import { deadLink, findLink, spendUserLink } from './links'
import { ownPath } from './next-path'
import { forgetPasswordGuesses } from './password-sign-in'
import { hashNewPassword, newPasswordField } from './passwords'
import { type NewSignIn, openSignIn } from './sign-ins'

/** Answers the same whether or not the address has an account. */
export async function requestPasswordReset(context: Context, input: unknown): Promise<PendingMail> {
  requireMailer(context)
  const { email, next } = parseInput(z.strictObject({ email: emailField, next: z.string().optional() }), input)
  await countLinkRequest(context, 'reset_password', email)
  return inBackground(context, mailLink(context, 'reset_password', email, ownPath(next)))
}

export async function resetPassword(context: Context, token: string, input: unknown): Promise<NewSignIn> {
  const { password } = parseInput(z.strictObject({ password: newPasswordField }), input)
  // Looked up first, so that a made-up link costs no hashing.
  const email = (await findLink(context, 'reset_password', token))?.user?.email
  if (!email) throw deadLink()
  const passwordHash = await hashNewPassword(password, email)

  const signIn = await changeIdentity(context, async (change) => {
    const { user, isMailed } = await spendUserLink(change, 'reset_password', token)
    change.actAs(user)
    // Without a mail server all invited staff are unverified, and their scripts must outlast a forgotten password.
    if (!user.emailVerifiedAt) await endWaysIn(change, user.id)
    if (isMailed) await proveAddress(change, user)
    await storePassword(change, user, passwordHash, null)
    await change.audit({ action: 'user.password_reset', subjectId: user.id, summary: 'Reset their password.' })
    return openSignIn(change, user, 'link')
  })
  await forgetPasswordGuesses(context, email)
  return signIn
}

/** Whoever knew the old password loses the sign-ins and links it got them, and the user is told. */
export async function storePassword(
  { tx, notify }: IdentityChange,
  user: User,
  passwordHash: string,
  keptSignInId: string | null,
): Promise<void> {
  await tx.user.update({ where: { id: user.id }, data: { passwordHash } })
  await tx.signIn.deleteMany({ where: { userId: user.id, id: { not: keptSignInId ?? '' } } })
  await tx.oneTimeLink.deleteMany({ where: { userId: user.id, purpose: { in: ['sign_in', 'reset_password'] } } })
  await notify({
    to: user.email,
    subject: 'Your password was changed',
    text: `The password of ${user.email} was changed, and its other browsers were signed out.\n\nIf that was not you, reset the password and tell the publisher.`,
  })
}
