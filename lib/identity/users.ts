import { z } from 'zod'
import { requireStaff } from '@/lib/platform/caller'
import type { Change } from '@/lib/platform/change'
import type { Context } from '@/lib/platform/context'
import { fieldError, WayleaveError } from '@/lib/platform/errors'
import { emailField, idField, line, timeOrNull, timeView } from '@/lib/platform/fields'
import type { Prisma, User } from '@/lib/platform/generated/client'
import { newId } from '@/lib/platform/ids'
import { parseInput } from '@/lib/platform/input'
import { containing, type List, listQuery, mapList, parseQuery, readList } from '@/lib/platform/paging'
import { changeIdentity } from './identity-change'
import { hashNewPassword, newPasswordField } from './passwords'
import { memberRoleField, staffRoleField } from './roles'

export const nameField = line(100)
export const newUserInput = z.strictObject({ name: nameField, email: emailField, password: newPasswordField })

export const userView = z.object({
  id: z.string(),
  name: z.string(),
  email: z.string(),
  email_verified: z.boolean(),
  two_step: z.boolean().describe('Whether signing in also takes a code.'),
  staff_role: staffRoleField.nullable(),
  created_at: timeView,
  last_sign_in_at: timeView.nullable(),
})
export type UserView = z.output<typeof userView>

export function toUserView(user: User): UserView {
  return {
    id: user.id,
    name: user.name,
    email: user.email,
    email_verified: user.emailVerifiedAt !== null,
    two_step: user.twoStepSince !== null,
    staff_role: user.staffRole,
    created_at: user.createdAt.toISOString(),
    last_sign_in_at: timeOrNull(user.lastSignInAt),
  }
}

type TextFilter = ReturnType<typeof containing>

export function usersMatching(search: string | undefined): { OR?: ({ name: TextFilter } | { email: TextFilter })[] } {
  return search ? { OR: [{ name: containing(search) }, { email: containing(search) }] } : {}
}

/** Every account, newest first: also those in no team, which no other list shows. */
export async function listUsers({ caller, db }: Context, input: unknown): Promise<List<UserView>> {
  requireStaff(caller, 'viewer')
  const query = parseQuery(listQuery, input)
  const where: Prisma.UserWhereInput = usersMatching(query.search)
  return mapList(await readList(query, { table: db.user, where, find: (page) => db.user.findMany(page) }), toUserView)
}

export type NewUser = Pick<User, 'name' | 'email'> &
  Partial<Pick<User, 'passwordHash' | 'emailVerifiedAt' | 'staffRole'>>

export async function insertUser({ tx, at }: Change, user: NewUser): Promise<User> {
  if (await tx.user.findUnique({ where: { email: user.email } })) {
    throw fieldError('email', 'This address already has an account. Sign in, or reset its password.', 'conflict')
  }
  return tx.user.create({ data: { id: newId('usr'), createdAt: at, ...user } })
}

const readyUserInput = newUserInput.extend({
  staff_role: staffRoleField.optional(),
  customer_id: idField.optional(),
  member_role: memberRoleField.default('owner'),
})

/** A user with a known password and a verified address. Only the demo and the command line may skip the invitation. */
export async function createUser(context: Context, input: unknown): Promise<UserView> {
  requireStaff(context.caller, 'owner')
  if (context.caller.kind !== 'system') throw new WayleaveError('forbidden', 'Invite this person instead.')
  const { name, email, password, staff_role, customer_id, member_role } = parseInput(readyUserInput, input)
  const passwordHash = await hashNewPassword(password, email)

  return changeIdentity(context, async (change) => {
    const { tx, at } = change
    const user = await insertUser(change, { name, email, passwordHash, emailVerifiedAt: at, staffRole: staff_role })
    if (customer_id) {
      await tx.membership.create({
        data: { userId: user.id, customerId: customer_id, role: member_role, createdAt: at },
      })
    }
    const summary = `Made an account for ${email}.`
    await change.audit({ action: 'user.created', subjectId: user.id, customerId: customer_id, summary })
    return toUserView(user)
  })
}
