import { requireStaff } from '@/lib/platform/caller'
import type { Context } from '@/lib/platform/context'

/** Deletes expired sign-ins, links, invitations and counters. They stopped working when they expired. */
export async function pruneIdentity({ caller, db, now }: Context): Promise<void> {
  requireStaff(caller, 'owner')
  const passed = { lte: new Date(now()) }
  await db.signIn.deleteMany({ where: { expiresAt: passed } })
  await db.pendingSignIn.deleteMany({ where: { expiresAt: passed } })
  await db.oneTimeLink.deleteMany({ where: { expiresAt: passed } })
  await db.invitation.deleteMany({ where: { expiresAt: passed } })
  await db.throttleCounter.deleteMany({ where: { windowEndsAt: passed } })
}
