import { z } from 'zod'
import { addCustomer, customerInput } from '@/lib/licensing/customers'
import { requireSignedIn } from '@/lib/platform/caller'
import type { Change } from '@/lib/platform/change'
import type { Context } from '@/lib/platform/context'
import { WayleaveError } from '@/lib/platform/errors'
import { parseInput } from '@/lib/platform/input'
import { countAttempt, networkOf } from '@/lib/platform/throttle'
import { changeIdentity } from './identity-change'
import { inBackground, mailLink, type PendingMail } from './link-mail'
import { ownPath } from './next-path'
import { hashNewPassword } from './passwords'
import { type NewSignIn, openSignIn } from './sign-ins'
import { insertUser, newUserInput } from './users'

const labInput = z.strictObject({ lab_name: customerInput.shape.name })
const readerInput = newUserInput.extend({ next: z.string().optional() })
const signUpInput = readerInput.extend(labInput.shape)

/** Always makes a new customer: an address that matches an existing one's proves nothing. */
export async function signUp(context: Context, input: unknown): Promise<NewSignIn & PendingMail> {
  const { lab_name, ...person } = parseInput(signUpInput, input)
  return makeAccount(context, person, lab_name)
}

/** For one person, who is a customer under their own name. */
export async function signUpAsReader(context: Context, input: unknown): Promise<NewSignIn & PendingMail> {
  return makeAccount(context, parseInput(readerInput, input), null)
}

async function makeAccount(
  context: Context,
  { name, email, password, next }: z.output<typeof readerInput>,
  labName: string | null,
): Promise<NewSignIn & PendingMail> {
  await countAttempt(context, ['sign_up_by_address', networkOf(context.caller)])
  const passwordHash = await hashNewPassword(password, email)

  const signIn = await changeIdentity(context, async (change) => {
    const user = await insertUser(change, { name, email, passwordHash })
    change.actAs(user)
    await change.audit({ action: 'user.created', subjectId: user.id, summary: `${email} signed up.` })
    await insertOwnCustomer(change, user, labName)
    return openSignIn(change, user, 'password')
  })
  const sending = context.mailer ? mailLink(context, 'verify_email', email, ownPath(next)) : Promise.resolve()
  return { ...signIn, ...inBackground(context, sending) }
}

/** For someone who has an account but no lab: a newcomer by OIDC, or a member who was removed. */
export async function createOwnLab(context: Context, input: unknown): Promise<{ id: string }> {
  requireSignedIn(context.caller)
  return createOwnCustomer(context, parseInput(labInput, input).lab_name)
}

/** The same, for someone who comes as a reader. */
export async function becomeReader(context: Context): Promise<{ id: string }> {
  requireSignedIn(context.caller)
  return createOwnCustomer(context, null)
}

async function createOwnCustomer(context: Context, labName: string | null): Promise<{ id: string }> {
  await countAttempt(context, ['sign_up_by_address', networkOf(context.caller)])
  return changeIdentity(context, (change) => {
    const user = requireSignedIn(change.caller)
    if (user.memberships.length > 0) throw new WayleaveError('conflict', 'You already belong to a lab.')
    return insertOwnCustomer(change, user, labName)
  })
}

/** With no lab's name, a reader. */
export async function insertOwnCustomer(
  change: Change,
  owner: { id: string; name: string; email: string },
  labName: string | null,
): Promise<{ id: string }> {
  const fields = { name: labName ?? owner.name, email: owner.email }
  const { id } = await addCustomer(change, fields, labName === null ? 'reader' : 'lab')
  await change.tx.membership.create({ data: { userId: owner.id, customerId: id, role: 'owner', createdAt: change.at } })
  return { id }
}
