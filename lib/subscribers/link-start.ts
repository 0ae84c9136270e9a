import { z } from 'zod'
import { ownPath } from '@/lib/identity/next-path'
import { requireSignedIn, requireStaff } from '@/lib/platform/caller'
import { MINUTE_MS } from '@/lib/platform/clock'
import type { Context } from '@/lib/platform/context'
import { WayleaveError } from '@/lib/platform/errors'
import { parseInput } from '@/lib/platform/input'
import { decryptSecret, encryptSecret, hashSecret } from '@/lib/platform/secrets'
import { countAttempt } from '@/lib/platform/throttle'
import { Fault, keepFault } from './fault'
import { authorizationUrl, newProofs, type Proofs } from './provider/tokens'
import { requireSystem } from './stored-system'

/** Long enough to reset a password there, or to subscribe on the way. */
export const ATTEMPT_LIFE_MS = 30 * MINUTE_MS

const startInput = z.strictObject({ next: z.string().optional(), is_try: z.boolean().default(false) })

export interface Attempt extends Proofs {
  next?: string | undefined
  /** An admin is only looking at what the system says of them. Nothing is linked. */
  isTry: boolean
}

/** Gives the page of the membership system to send the browser to. Only this sign-in can come back from it. */
export async function startLink(context: Context, signInId: string | null, input: unknown): Promise<string> {
  const { db, now, config, log } = context
  const user = requireSignedIn(context.caller)
  const { next, is_try } = parseInput(startInput, input)
  if (is_try) requireStaff(user, 'admin')
  const signIn = await db.signIn.findFirst({ where: { id: signInId ?? '', userId: user.id } })
  if (!signIn) throw new WayleaveError('unauthenticated', 'Sign in first.')
  const system = await requireSystem(db)
  await countAttempt(context, ['membership_link_by_user', user.id])

  const attempt: Attempt = { ...newProofs(), next: ownPath(next), isTry: is_try }
  const url = await authorizationUrl(context, system, attempt).catch(keepFault)
  if (url instanceof Fault) {
    log.warn({ reason: url.message }, 'could not start linking a membership')
    throw new WayleaveError('conflict', is_try ? url.message : 'The set-up of linking is faulty. Tell the publisher.')
  }
  await db.membershipAttempt.deleteMany({ where: { expiresAt: { lte: new Date(now()) } } })
  await db.membershipAttempt.create({
    data: {
      stateHash: hashSecret(attempt.state),
      signInId: signIn.id,
      sealed: encryptSecret(config.secretKey, JSON.stringify(attempt)),
      expiresAt: new Date(now() + ATTEMPT_LIFE_MS),
    },
  })
  return url
}

/** Uses the attempt up, whoever brings it. Null unless it is this browser's and this user's. */
export async function takeAttempt(
  { pool, caller, config, now }: Context,
  signInId: string | null,
  state: string,
): Promise<(Attempt & { hasExpired: boolean }) | null> {
  const { rows } = await pool.query<{ sign_in_id: string; user_id: string; sealed: string; expires_at: Date }>(
    `DELETE FROM membership_attempts a USING sign_ins s WHERE a.state_hash = $1 AND s.id = a.sign_in_id
     RETURNING a.sign_in_id, s.user_id, a.sealed, a.expires_at`,
    [hashSecret(state)],
  )
  const [row] = rows
  if (!row || row.sign_in_id !== signInId || caller.kind !== 'user' || caller.id !== row.user_id) return null
  const attempt = JSON.parse(decryptSecret(config.secretKey, row.sealed)) as Attempt
  return { ...attempt, hasExpired: row.expires_at.getTime() <= now() }
}
