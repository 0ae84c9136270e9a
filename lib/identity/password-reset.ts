import { z } from 'zod'
import type { Context } from '@/lib/platform/context'
import { fieldError } from '@/lib/platform/errors'
import { emailField } from '@/lib/platform/fields'
import type { User } from '@/lib/platform/generated/client'
import { parseInput } from '@/lib/platform/input'
import { endWaysIn, proveAddress, proveHoldersAddress } from './address-proof'
import { changeIdentity, type IdentityChange } from './identity-change'
import { countLinkRequest, inBackground, mailLink, type PendingMail, requireMailer } from './link-mail'
import { deadLink, findLink, spendUserLink } from './links'
import { ownPath } from './next-path'
import { forgetPasswordGuesses } from './password-sign-in'
import { hashNewPassword, newPasswordField } from './passwords'
import { admit, endSignInsOf, type NewSignIn } from './sign-ins'
import { changeWithCode, forgetCodeGuesses } from './two-step/code-check'
import { codeField, kindOfCode } from './two-step/codes'

/** Answers the same whether or not the address has an account. */
export async function requestPasswordReset(context: Context, input: unknown): Promise<PendingMail> {
  requireMailer(context)
  const { email, next } = parseInput(z.strictObject({ email: emailField, next: z.string().optional() }), input)
  await countLinkRequest(context, 'reset_password', email)
  return inBackground(context, mailLink(context, 'reset_password', email, ownPath(next)))
}

const resetInput = z.strictObject({ password: newPasswordField, code: codeField.optional() })

/** With two-step sign-in the code comes with the password, so that the link alone changes nothing. */
export async function resetPassword(context: Context, token: string, input: unknown): Promise<NewSignIn> {
  const { password, code } = parseInput(resetInput, input)
  // Looked up first, so that a made-up link costs no hashing.
  const holder = (await findLink(context, 'reset_password', token))?.user
  if (!holder) throw deadLink()
  const passwordHash = await hashNewPassword(password, holder.email)
  const guess = holder.twoStepSince && code ? { user: holder, code } : null

  async function reset(change: IdentityChange): Promise<NewSignIn> {
    const { user, isMailed } = await spendUserLink(change, 'reset_password', token)
    if (user.twoStepSince && !guess) throw fieldError('code', 'Enter a code from your app, or a recovery code.')
    change.actAs(user)
    // Without a mail server all invited staff are unverified, and their scripts must outlast a forgotten password.
    if (!user.emailVerifiedAt && !guess) await endWaysIn(change, user.id)
    if (isMailed) await (guess ? proveHoldersAddress : proveAddress)(change, user)
    await storePassword(change, user, passwordHash, null)
    await change.audit({ action: 'user.password_reset', subjectId: user.id, summary: 'Reset their password.' })
    return admit(change, user, { method: 'link', ...(guess && { second_step: kindOfCode(guess.code) }) })
  }
  const signIn = await (guess ? changeWithCode(context, guess, reset) : changeIdentity(context, reset))
  await forgetPasswordGuesses(context, holder.email)
  if (guess) await forgetCodeGuesses(context, holder.id)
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
  await endSignInsOf(tx, user.id, keptSignInId)
  await tx.oneTimeLink.deleteMany({ where: { userId: user.id, purpose: { in: ['sign_in', 'reset_password'] } } })
  await notify({
    to: user.email,
    subject: 'Your password was changed',
    text: `The password of ${user.email} was changed, and its other browsers were signed out.\n\nIf that was not you, reset the password and tell the publisher.`,
  })
}
