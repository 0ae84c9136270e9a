import { z } from 'zod'
import type { Context } from '@/lib/platform/context'
import { WayleaveError } from '@/lib/platform/errors'
import { emailField, flagField, line } from '@/lib/platform/fields'
import type { User } from '@/lib/platform/generated/client'
import { proveAddress } from './address-proof'
import { changeIdentity, type IdentityChange } from './identity-change'
import { inBackground, mailLink, type PendingMail } from './link-mail'
import { type NewSignIn, openSignIn } from './sign-ins'
import { insertUser, nameField } from './users'

const claimsSchema = z.object({
  sub: line(255),
  email: emailField.optional().catch(undefined),
  email_verified: flagField.catch(false),
  name: nameField.optional().catch(undefined),
})
type Claims = z.output<typeof claimsSchema>

/** `claims` must come from a completed code flow with the configured provider. */
export async function signInWithOidc(context: Context, claims: unknown): Promise<NewSignIn & PendingMail> {
  const issuer = context.config.oidc?.issuer
  if (!issuer) throw new WayleaveError('not_found', 'Single sign-on is not set up.')
  const person = claimsSchema.parse(claims)
  const account = { issuer, subject: person.sub }

  const { signIn, unprovedEmail } = await changeIdentity(context, async (change) => {
    const known = await change.tx.oidcAccount.findUnique({
      where: { issuer_subject: account },
      include: { user: true },
    })
    const user = known?.user ?? (await findOrMakeUser(change, person))
    const provesAddress = person.email_verified && person.email === user.email
    if (user.twoStepSince) {
      const firstStep = { provesAddress, oidcIssuer: issuer, oidcSubject: person.sub }
      return { signIn: await openSignIn(change, user, 'oidc', firstStep), unprovedEmail: null }
    }
    change.actAs(user)
    if (provesAddress) await proveAddress(change, user)
    // After the proof, which unlinks whatever an unverified account had.
    await linkOidcAccount(change, user, account)
    const unprovedEmail = known || person.email_verified ? null : user.email
    return { signIn: await openSignIn(change, user, 'oidc'), unprovedEmail }
  })
  const sending = unprovedEmail && context.mailer ? mailLink(context, 'verify_email', unprovedEmail) : Promise.resolve()
  return { ...signIn, ...inBackground(context, sending) }
}

/** Does nothing if the provider's account is linked already. */
export async function linkOidcAccount(
  { tx, at, audit }: IdentityChange,
  user: User,
  account: { issuer: string; subject: string },
): Promise<void> {
  const data = { ...account, userId: user.id, createdAt: at }
  if ((await tx.oidcAccount.createMany({ data, skipDuplicates: true })).count === 0) return
  const summary = `Linked ${user.email} to single sign-on.`
  await audit({ action: 'user.oidc_linked', subjectId: user.id, summary, details: account })
}

async function findOrMakeUser(change: IdentityChange, { email, email_verified, name }: Claims): Promise<User> {
  if (!email) throw new WayleaveError('invalid_request', 'The provider gave no e-mail address.')
  const existing = await change.tx.user.findUnique({ where: { email } })
  if (existing && !email_verified) throw new WayleaveError('conflict', 'The provider has not verified this address.')
  if (existing) return existing

  const emailVerifiedAt = email_verified ? change.at : null
  const user = await insertUser(change, { name: name ?? email.replace(/@.*/, ''), email, emailVerifiedAt })
  change.actAs(user)
  await change.audit({ action: 'user.created', subjectId: user.id, summary: `${email} signed up by single sign-on.` })
  return user
}
