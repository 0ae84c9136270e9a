import { z } from 'zod'
import type { Context } from '@/lib/platform/context'
import { WayleaveError } from '@/lib/platform/errors'
import { emailField } from '@/lib/platform/fields'
import { parseInput } from '@/lib/platform/input'
import { type Counter, countAttempt, forgetAttempts, giveAttemptBack, networkOf } from '@/lib/platform/throttle'
import { changeIdentity } from './identity-change'
import { passwordField, passwordMatches } from './passwords'
import { type NewSignIn, openSignIn } from './sign-ins'

const signInInput = z.strictObject({ email: emailField, password: passwordField })

/** Answers the same for a wrong password as for an address with no account. */
export async function signInWithPassword(context: Context, input: unknown): Promise<NewSignIn> {
  const { email, password } = parseInput(signInInput, input)
  const refusal = new WayleaveError('wrong_password', 'The e-mail address or the password is wrong.')
  const passwordHash = await checkPassword(context, email, password)
  if (!passwordHash) throw refusal

  return changeIdentity(context, async (change) => {
    // The password may have been changed while it was being checked.
    const user = await change.tx.user.findFirst({ where: { email, passwordHash } })
    if (!user) throw refusal
    return openSignIn(change, user, 'password')
  })
}

/** One throttled guess. Gives the stored hash if the password fits it. Only wrong guesses stay counted. */
export async function checkPassword(context: Context, email: string, password: string): Promise<string | null> {
  const counters: Counter[] = [['password_by_address', networkOf(context.caller)], ...accountCounters(context, email)]
  await countAttempt(context, ...counters)
  const passwordHash = (await context.db.user.findUnique({ where: { email } }))?.passwordHash ?? null
  if (!(await passwordMatches(password, passwordHash))) return null
  await giveAttemptBack(context, ...counters)
  return passwordHash
}

/** After a reset, guesses at the old password must not keep the user from the new one. */
export function forgetPasswordGuesses(context: Context, email: string): Promise<void> {
  return forgetAttempts(context, ...accountCounters(context, email))
}

function accountCounters({ caller }: Context, email: string): Counter[] {
  return [
    ['password_by_account_and_address', `${email} ${networkOf(caller)}`],
    ['password_by_account', email],
  ]
}
