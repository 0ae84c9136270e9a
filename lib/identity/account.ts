import { z } from 'zod'
import { requireSignedIn } from '@/lib/platform/caller'
import type { Context } from '@/lib/platform/context'
import { fieldError, WayleaveError } from '@/lib/platform/errors'
import { parseInput } from '@/lib/platform/input'
import { changeIdentity } from './identity-change'
import { storePassword } from './password-reset'
import { checkPassword } from './password-sign-in'
import { hashNewPassword, newPasswordField, passwordField } from './passwords'
import { FRESH_SIGN_IN_MS } from './sign-ins'
import { nameField, toUserView, type UserView } from './users'

export async function getAccount({ caller, db }: Context): Promise<UserView & { has_password: boolean }> {
  const user = await db.user.findUniqueOrThrow({ where: { id: requireSignedIn(caller).id } })
  return { ...toUserView(user), has_password: user.passwordHash !== null }
}

export async function renameAccount(context: Context, input: unknown): Promise<void> {
  const { id } = requireSignedIn(context.caller)
  const { name } = parseInput(z.strictObject({ name: nameField }), input)
  await changeIdentity(context, async ({ tx, audit }) => {
    await tx.user.update({ where: { id }, data: { name } })
    await audit({ action: 'user.renamed', subjectId: id, summary: `Changed their name to ${name}.` })
  })
}

const changeInput = z.strictObject({ current_password: passwordField.optional(), password: newPasswordField })

/** Ends every sign-in but the one that asks. */
export async function changePassword(context: Context, signInId: string, input: unknown): Promise<void> {
  const { id: userId, email } = requireSignedIn(context.caller)
  const { current_password, password } = parseInput(changeInput, input)
  const provenHash = current_password ? await checkPassword(context, email, current_password) : null
  if (current_password && !provenHash) throw fieldError('current_password', 'That is not your current password.')
  const passwordHash = await hashNewPassword(password, email)

  await changeIdentity(context, async (change) => {
    const signIn = await change.tx.signIn.findFirst({ where: { id: signInId, userId }, include: { user: true } })
    if (!signIn) throw new WayleaveError('unauthenticated', 'Sign in first.')
    if (signIn.user.passwordHash !== provenHash) throw fieldError('current_password', 'Enter your current password.')
    if (!provenHash && change.at.getTime() - signIn.createdAt.getTime() > FRESH_SIGN_IN_MS) {
      throw new WayleaveError('forbidden', 'Sign out and in again, then set the password within 15 minutes.')
    }
    await storePassword(change, signIn.user, passwordHash, signInId)
    await change.audit({ action: 'user.password_changed', subjectId: userId, summary: 'Changed their password.' })
  })
}
