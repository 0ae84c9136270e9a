import { requireSignedIn } from '@/lib/platform/caller'
import type { Context } from '@/lib/platform/context'
import { WayleaveError } from '@/lib/platform/errors'
import { isSignedInAs, proveAddress } from './address-proof'
import { changeIdentity } from './identity-change'
import { countLinkRequest, logMailFailure, mailLink, requireMailer } from './link-mail'
import { deadLink, spendUserLink } from './links'
import { type NewSignIn, openSignIn } from './sign-ins'

export async function resendVerification(context: Context): Promise<void> {
  const { email, isEmailVerified } = requireSignedIn(context.caller)
  if (isEmailVerified) throw new WayleaveError('conflict', 'Your address is already confirmed.')
  requireMailer(context)
  await countLinkRequest(context, 'verify_email', email)
  await mailLink(context, 'verify_email', email).catch((error: unknown) => {
    logMailFailure(context, error)
    throw new WayleaveError(
      'unavailable',
      'The mail could not be sent. Try again later, or ask the publisher for help.',
    )
  })
}

/** Gives a new sign-in unless the caller is already signed in to the account. */
export function verifyEmail(context: Context, token: string): Promise<NewSignIn | null> {
  return changeIdentity(context, async (change) => {
    const { user } = await spendUserLink(change, 'verify_email', token)
    // With nothing left to prove, it would only be a sign-in link that lasts a day.
    if (user.emailVerifiedAt) throw deadLink()
    const holdsAccount = isSignedInAs(change.caller, user)
    const { oidc } = context.config
    // The proof would unlink a provider that does not vouch for the address, and it could never be linked again.
    if (
      !holdsAccount &&
      !user.twoStepSince &&
      oidc &&
      (await change.tx.oidcAccount.count({ where: { userId: user.id } })) > 0
    ) {
      throw new WayleaveError(
        'conflict',
        `Sign in with ${oidc.name} in this browser, then open the link again. If you did not make this account, reset its password instead.`,
      )
    }
    await proveAddress(change, user)
    return holdsAccount ? null : openSignIn(change, user, 'link', { provesAddress: true })
  })
}
