import { change as plainChange } from '@/lib/platform/change'
import type { Context } from '@/lib/platform/context'
import { fieldError, isWayleaveError } from '@/lib/platform/errors'
import type { TwoStep, User } from '@/lib/platform/generated/client'
import { decryptSecret } from '@/lib/platform/secrets'
import { type Counter, countAttempt, forgetAttempts, giveAttemptBack, networkOf } from '@/lib/platform/throttle'
import { changeIdentity, type IdentityChange } from '../identity-change'
import { hashRecoveryCode, isAppCode, stepOfCode } from './codes'

export const WRONG_APP_CODE = 'That code is wrong. Try the one that your app shows now, and check your device’s clock.'

export interface Guess {
  user: Pick<User, 'id' | 'email'>
  /** As `codeField` gives it. */
  code: string
  /** Where the form shows a refusal. */
  field?: string
}

/**
 * One throttled guess. If it is right, the code is used up and `work` is done, in one transaction: both or neither.
 * Only wrong guesses stay counted.
 */
export async function changeWithCode<Result>(
  context: Context,
  guess: Guess,
  work: (change: IdentityChange) => Promise<Result>,
): Promise<Result> {
  const counters = isAppCode(guess.code) ? appCounters(guess.user.id) : recoveryCounters(context, guess.user.id)
  await countAttempt(context, ...counters).catch(async (error: unknown) => {
    if (isThrottled(error)) await warnOfGuessing(context, guess.user)
    throw error
  })
  const result = await changeIdentity(context, async (change) => {
    const twoStep = await change.tx.twoStep.findUnique({ where: { userId: guess.user.id }, include: { user: true } })
    if (!twoStep) throw refusal(guess, 'Two-step sign-in is no longer on for this account. Reload the page.')
    change.actAs(twoStep.user)
    await (isAppCode(guess.code) ? spendAppCode : spendRecoveryCode)(change, twoStep, guess)
    return work(change)
  })
  await giveAttemptBack(context, ...counters)
  return result
}

/** For when the guesser has been shut out, or the key that was guessed at is gone. */
export function forgetCodeGuesses(context: Context, userId: string): Promise<void> {
  return forgetAttempts(context, ...appCounters(userId), ...recoveryCounters(context, userId))
}

async function spendAppCode({ tx, at, config }: IdentityChange, twoStep: TwoStep, guess: Guess): Promise<void> {
  const key = readKey(config.secretKey, twoStep.key)
  if (key === null) {
    throw refusal(guess, 'The portal’s secret key has changed, so it cannot check your app. Use a recovery code.')
  }
  const lastStep = stepOfCode(key, guess.code, at.getTime(), twoStep.lastStep)
  if (lastStep === null) {
    const isUsed = stepOfCode(key, guess.code, at.getTime()) !== null
    throw refusal(guess, isUsed ? 'That code has been used. Wait for your app to show the next.' : WRONG_APP_CODE)
  }
  await tx.twoStep.update({ where: { userId: twoStep.userId }, data: { lastStep } })
}

async function spendRecoveryCode(change: IdentityChange, twoStep: TwoStep, guess: Guess): Promise<void> {
  const { userId } = twoStep
  const spent = hashRecoveryCode(userId, guess.code)
  if (!twoStep.recoveryHashes.includes(spent)) throw refusal(guess, 'That recovery code is wrong, or has been used.')
  const recoveryHashes = twoStep.recoveryHashes.filter((hash) => hash !== spent)
  await change.tx.twoStep.update({ where: { userId }, data: { recoveryHashes } })

  const left = `${recoveryHashes.length} ${recoveryHashes.length === 1 ? 'is' : 'are'} left`
  await change.audit({
    action: 'user.recovery_code_used',
    subjectId: userId,
    summary: `Used a recovery code. ${left}.`,
  })
  await change.notify({
    to: guess.user.email,
    subject: 'A recovery code was used',
    text: `A recovery code of ${guess.user.email} was used, and ${left}. You can make new ones at ${change.config.portalUrl}/account\n\nIf that was not you, change your password, make new codes and tell the publisher.`,
  })
}

/** Null if it was stored under another SECRET_KEY. */
export function readKey(secretKey: string, stored: string): string | null {
  try {
    return decryptSecret(secretKey, stored)
  } catch {
    return null
  }
}

/** Only someone who has passed the first step gets to guess, which the account's owner should know. */
async function warnOfGuessing(context: Context, { id, email }: Guess['user']): Promise<void> {
  try {
    await countAttempt(context, ['code_warning_by_account', id])
  } catch (error) {
    if (isThrottled(error)) return
    throw error
  }
  await plainChange(context, async ({ audit, notify }) => {
    await audit({ action: 'user.codes_guessed', subjectId: id, summary: `Tried too many wrong codes for ${email}.` })
    await notify({
      to: email,
      subject: 'Wrong codes were tried on your account',
      text: `Someone tried too many wrong two-step codes for ${email}, and has been made to wait.\n\nIf that was not you, they have your password, your mail or one of your browsers. Sign in with a recovery code and change your password.`,
    })
  })
}

function appCounters(userId: string): Counter[] {
  return [
    ['app_code_by_account', userId],
    ['app_code_by_account_daily', userId],
  ]
}

function recoveryCounters({ caller }: Context, userId: string): Counter[] {
  return [
    ['recovery_code_by_account_and_address', `${userId} ${networkOf(caller)}`],
    ['recovery_code_by_account', userId],
  ]
}

function refusal({ field = 'code' }: Guess, message: string): Error {
  return fieldError(field, message)
}

function isThrottled(error: unknown): boolean {
  return isWayleaveError(error) && error.code === 'rate_limited'
}
