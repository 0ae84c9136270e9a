import { z } from 'zod'
import { requireSignedIn } from '@/lib/platform/caller'
import { HOUR_MS, MINUTE_MS } from '@/lib/platform/clock'
import type { Context } from '@/lib/platform/context'
import type { Transaction } from '@/lib/platform/database'
import { fieldError, WayleaveError } from '@/lib/platform/errors'
import type { SignIn, User } from '@/lib/platform/generated/client'
import { parseInput } from '@/lib/platform/input'
import { encryptSecret } from '@/lib/platform/secrets'
import { changeIdentity, type IdentityChange } from '../identity-change'
import { publisherName } from '../link-mail'
import { checkPassword } from '../password-sign-in'
import { passwordField } from '../passwords'
import { endSignInsOf, FRESH_SIGN_IN_MS } from '../sign-ins'
import { changeWithCode, forgetCodeGuesses, readKey, WRONG_APP_CODE } from './code-check'
import { appCodeField, appKeyUri, codeField, newAppKey, newRecoveryCodes, stepOfCode } from './codes'

/** A key is shown for the first half of its life, so that whoever sees it has the second half to prove it. */
const KEY_LIFE_MS = HOUR_MS
const TIME_TO_FILL_IN_MS = 10 * MINUTE_MS

const UNVERIFIED = 'Confirm your e-mail address first.'
const STALE = 'Sign out and in again, then turn it on within 15 minutes.'

export interface Enrolment {
  key: string
  uri: string
  /** What the form must ask for besides the new app's code, to show that the browser is in the user's hands. */
  proof: 'none' | 'password' | 'current_code'
}

const enrolmentInput = z.strictObject({
  code: appCodeField,
  password: passwordField.optional(),
  current_code: codeField.optional(),
})

type OwnSignIn = SignIn & { user: User }

/** The key for this browser to scan, or why it cannot have one. A reload shows the same key; another browser never does. */
export async function beginEnrolment(context: Context, signInId: string): Promise<Enrolment | { obstacle: string }> {
  const { db, config } = context
  const nowMs = context.now()
  const { user, createdAt } = await findOwnSignIn(db, context, signInId)
  const isFresh = nowMs - createdAt.getTime() <= FRESH_SIGN_IN_MS - TIME_TO_FILL_IN_MS
  if (!mayEnrol(user)) return { obstacle: UNVERIFIED }
  if (!user.twoStepSince && !user.passwordHash && nowMs - createdAt.getTime() > FRESH_SIGN_IN_MS)
    return { obstacle: STALE }

  await db.signIn.updateMany({
    where: { id: signInId, OR: [{ enrolmentAt: null }, { enrolmentAt: { lt: new Date(nowMs - KEY_LIFE_MS / 2) } }] },
    data: { enrolmentKey: encryptSecret(config.secretKey, newAppKey()), enrolmentAt: new Date(nowMs) },
  })
  const key = shownKey(context, await findOwnSignIn(db, context, signInId))
  const proof = user.twoStepSince ? 'current_code' : user.passwordHash && !isFresh ? 'password' : 'none'
  return { key, uri: appKeyUri(key, await publisherName(context), user.email), proof }
}

/** Turns it on, or moves it to a new app. Gives the recovery codes, which cannot be read again. */
export async function finishEnrolment(context: Context, signInId: string, input: unknown): Promise<string[]> {
  const signIn = await findOwnSignIn(context.db, context, signInId)
  const { user } = signIn
  const { code, password, current_code } = parseInput(enrolmentInput, input)
  if (!mayEnrol(user)) throw new WayleaveError('forbidden', UNVERIFIED)
  const key = shownKey(context, signIn)
  const lastStep = stepOfCode(key, code, context.now())
  if (lastStep === null) throw fieldError('code', WRONG_APP_CODE)

  const store = async (change: IdentityChange): Promise<string[]> => {
    const current = await findOwnSignIn(change.tx, context, signInId)
    if (current.enrolmentKey !== signIn.enrolmentKey) throw new WayleaveError('conflict', 'Reload the page.')
    return storeApp(change, current, key, lastStep)
  }
  if (user.twoStepSince && !current_code)
    throw fieldError('current_code', 'Enter a code of the old app, or a recovery code.')
  if (!user.twoStepSince) await checkPresence(context, signIn, password)
  const codes = await (user.twoStepSince && current_code
    ? changeWithCode(context, { user, code: current_code, field: 'current_code' }, store)
    : changeIdentity(context, store))
  await forgetCodeGuesses(context, user.id)
  return codes
}

async function storeApp(change: IdentityChange, signIn: OwnSignIn, key: string, lastStep: number): Promise<string[]> {
  const { tx, at, config } = change
  const { id: userId, email, twoStepSince } = signIn.user
  const { codes, hashes } = newRecoveryCodes(userId)
  const fields = { key: encryptSecret(config.secretKey, key), lastStep, recoveryHashes: hashes }
  await tx.twoStep.upsert({ where: { userId }, create: { userId, ...fields }, update: fields })
  await tx.user.update({ where: { id: userId }, data: { twoStepSince: twoStepSince ?? at } })
  await tx.signIn.update({ where: { id: signIn.id }, data: { enrolmentKey: null, enrolmentAt: null } })
  await endSignInsOf(tx, userId, signIn.id)

  const [action, summary, done] = twoStepSince
    ? ['user.two_step_moved', 'Moved two-step sign-in to a new app.', 'moved to a new app']
    : ['user.two_step_turned_on', 'Turned two-step sign-in on.', 'turned on']
  await change.audit({ action, subjectId: userId, summary })
  await change.notify({
    to: email,
    subject: `Two-step sign-in was ${done}`,
    text: `Two-step sign-in was ${done} for ${email}, and its other browsers were signed out.\n\nIf that was not you, ask the publisher to reset it.`,
  })
  return codes
}

/** Anyone can sign up under another's address, and must not be able to shut its owner out. Staff were invited. */
function mayEnrol({ emailVerifiedAt, staffRole, twoStepSince }: User): boolean {
  return emailVerifiedAt !== null || staffRole !== null || twoStepSince !== null
}

/** Or whoever found the browser unattended could put their own app on the account. */
async function checkPresence(context: Context, { user, createdAt }: OwnSignIn, password?: string): Promise<void> {
  if (password) {
    if (!(await checkPassword(context, user.email, password)))
      throw fieldError('password', 'That is not your password.')
  } else if (context.now() - createdAt.getTime() > FRESH_SIGN_IN_MS) {
    if (!user.passwordHash) throw new WayleaveError('forbidden', STALE)
    throw fieldError('password', 'Enter your password. If there is no field for it, reload the page.')
  }
}

function shownKey({ config, now }: Context, { enrolmentKey, enrolmentAt }: SignIn): string {
  const isLive = enrolmentKey && enrolmentAt && now() - enrolmentAt.getTime() <= KEY_LIFE_MS
  const key = isLive ? readKey(config.secretKey, enrolmentKey) : null
  if (!key) throw new WayleaveError('conflict', 'This key has expired. Reload the page, and scan the new one.')
  return key
}

async function findOwnSignIn(db: Transaction, { caller }: Context, id: string): Promise<OwnSignIn> {
  const signIn = await db.signIn.findFirst({
    where: { id, userId: requireSignedIn(caller).id },
    include: { user: true },
  })
  if (!signIn) throw new WayleaveError('unauthenticated', 'Sign in first.')
  return signIn
}
