import { z } from 'zod'
import type { Context } from '@/lib/platform/context'
import { emailField } from '@/lib/platform/fields'
import { parseInput } from '@/lib/platform/input'
import { proveAddress } from './address-proof'
import { changeIdentity } from './identity-change'
import { countLinkRequest, inBackground, mailLink, type PendingMail, requireMailer } from './link-mail'
import { spendUserLink } from './links'
import { ownPath } from './next-path'
import { type NewSignIn, openSignIn } from './sign-ins'

const requestInput = z.strictObject({ email: emailField, next: z.string().optional() })

/** Answers the same whether or not the address has an account. */
export async function requestSignInLink(context: Context, input: unknown): Promise<PendingMail> {
  requireMailer(context)
  const { email, next } = parseInput(requestInput, input)
  await countLinkRequest(context, 'sign_in', email)
  return inBackground(context, mailLink(context, 'sign_in', email, ownPath(next)))
}

export function signInWithLink(context: Context, token: string): Promise<NewSignIn> {
  return changeIdentity(context, async (change) => {
    const { user } = await spendUserLink(change, 'sign_in', token)
    await proveAddress(change, user)
    return openSignIn(change, user, 'link', { provesAddress: true })
  })
}
