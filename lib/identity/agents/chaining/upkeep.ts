import { requireStaff } from '@/lib/platform/caller'
import type { Context } from '@/lib/platform/context'
import { finishRemovals } from './providers'

/** Finishes any removal that a stopped process left half done, and forgets assertions that expired long ago. */
export async function tendChaining(context: Context): Promise<void> {
  requireStaff(context.caller, 'owner')
  await finishRemovals(context)
  await context.db.spentAssertion.deleteMany({ where: { keepUntil: { lte: new Date(context.now()) } } })
}
