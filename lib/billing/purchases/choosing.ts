import { becomeReader } from '@/lib/identity/sign-up'
import { memberRoleOf, requireSignedIn } from '@/lib/platform/caller'
import type { Context } from '@/lib/platform/context'
import { fieldError } from '@/lib/platform/errors'

// Whom a checkout is for, when its agent did not know.

export async function ownCustomers({ db, caller }: Context): Promise<{ id: string; name: string }[]> {
  const ids = caller.kind === 'user' ? caller.memberships.map(({ customerId }) => customerId) : []
  return db.customer.findMany({ where: { id: { in: ids } }, select: { id: true, name: true }, orderBy: { id: 'asc' } })
}

/** Someone who belongs to no customer becomes a reader. `member` is the context in which they belong to it. */
export async function chooseCustomer(
  context: Context,
  chosenId = '',
): Promise<{ customerId: string; member: Context }> {
  const user = requireSignedIn(context.caller)
  if (memberRoleOf(user, chosenId)) return { customerId: chosenId, member: context }
  if (user.memberships.length > 0) throw fieldError('customer_id', 'Choose whom the license is for.')
  const { id: customerId } = await becomeReader(context)
  return { customerId, member: { ...context, caller: { ...user, memberships: [{ customerId, role: 'owner' }] } } }
}
