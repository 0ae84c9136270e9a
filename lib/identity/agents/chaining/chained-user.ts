import { z } from 'zod'
import type { Context } from '@/lib/platform/context'
import type { Transaction } from '@/lib/platform/database'
import { emailField, flagField } from '@/lib/platform/fields'
import type { Membership, User } from '@/lib/platform/generated/client'
import { countAttempt } from '@/lib/platform/throttle'
import { changeIdentity } from '../../identity-change'
import { insertOwnCustomer } from '../../sign-up'
import { insertUser, nameField } from '../../users'
import type { VouchedIdentity } from './assertion'
import { needsPerson } from './refusal'

export type ChainedUser = User & { memberships: Membership[] }

const newcomerClaims = z.object({
  email: emailField.optional().catch(undefined),
  email_verified: flagField.catch(false),
  name: nameField.optional().catch(undefined),
})

/** The user whom the provider knows by this subject, or a new reader. An address never leads to an account. */
export async function findOrAddUser(
  context: Context,
  clientId: string,
  identity: VouchedIdentity,
): Promise<ChainedUser> {
  const known = await findUser(context.db, identity)
  if (known) return known
  const { provider, subject } = identity
  const { email, email_verified, name } = newcomerClaims.parse(identity.claims)
  if (!email) throw needsPerson('The user is new here, and the assertion has no email claim to make an account with.')

  await countAttempt(context, ['chained_sign_up_by_client', clientId])
  return changeIdentity(context, async (change) => {
    const { tx, at } = change
    const added = await findUser(tx, identity)
    if (added) return added
    if ((await tx.user.count({ where: { email } })) > 0) {
      throw needsPerson('This address already has an account, which its owner must sign in to.')
    }
    // Left unverified, the account passes to whoever proves the address, and the provider loses it.
    const emailVerifiedAt = email_verified && provider.trustsAddresses ? at : null
    const user = await insertUser(change, {
      name: name ?? email.replace(/@.*/, '').slice(0, 100),
      email,
      emailVerifiedAt,
    })
    const account = { issuer: provider.issuer, subject }
    await tx.oidcAccount.create({ data: { ...account, userId: user.id, createdAt: at } })
    change.actAs(user)
    const summary = `${email} was signed up by an agent, on the word of ${provider.name}.`
    await change.audit({
      action: 'user.created',
      subjectId: user.id,
      summary,
      details: { ...account, client_id: clientId },
    })
    await insertOwnCustomer(change, user, null)
    return { ...user, memberships: await tx.membership.findMany({ where: { userId: user.id } }) }
  })
}

function findUser(db: Transaction, { provider, subject }: VouchedIdentity): Promise<ChainedUser | null> {
  return db.user.findFirst({
    where: { oidcAccounts: { some: { issuer: provider.issuer, subject } } },
    include: { memberships: true },
  })
}
