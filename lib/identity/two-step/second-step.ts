import { z } from 'zod'
import type { Context, Services } from '@/lib/platform/context'
import type { Transaction } from '@/lib/platform/database'
import { WayleaveError } from '@/lib/platform/errors'
import type { PendingSignIn, User } from '@/lib/platform/generated/client'
import { parseInput } from '@/lib/platform/input'
import { hashSecret } from '@/lib/platform/secrets'
import { proveHoldersAddress } from '../address-proof'
import { linkOidcAccount } from '../oidc-sign-in'
import { admit, type NewSignIn } from '../sign-ins'
import { changeWithCode } from './code-check'
import { codeField, kindOfCode } from './codes'

export const codeInput = z.strictObject({ code: codeField })

/** The address of the account that waits for a code from the holder of `secret`, if one still does. */
export async function findAwaitedEmail({ db, now }: Services, secret: string): Promise<string | null> {
  return (await findPending(db, secret, new Date(now())))?.user.email ?? null
}

/** Trades a half-finished sign-in and a code for a sign-in, which has a new secret. */
export async function passSecondStep(context: Context, secret: string, input: unknown): Promise<NewSignIn> {
  const lapsed = new WayleaveError('not_found', 'This sign-in has run out of time. Start again.')
  const waiting = await findPending(context.db, secret, new Date(context.now()))
  if (!waiting) throw lapsed
  const { code } = parseInput(codeInput, input)

  return changeWithCode(context, { user: waiting.user, code }, async (change) => {
    const pending = await findPending(change.tx, secret, change.at)
    if (!pending) throw lapsed
    const { user, secretHash, method, oidcIssuer: issuer, oidcSubject: subject } = pending
    await change.tx.pendingSignIn.delete({ where: { secretHash } })
    if (pending.provesAddress) await proveHoldersAddress(change, user)
    if (issuer && subject) await linkOidcAccount(change, user, { issuer, subject })
    return admit(change, user, { method, second_step: kindOfCode(code) })
  })
}

function findPending(db: Transaction, secret: string, at: Date): Promise<(PendingSignIn & { user: User }) | null> {
  return db.pendingSignIn.findFirst({
    where: { secretHash: hashSecret(secret), expiresAt: { gt: at } },
    include: { user: true },
  })
}
