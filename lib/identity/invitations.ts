import { z } from 'zod'
import { refuseIfErased } from '@/lib/licensing/customers'
import { type Caller, hasStaffRole, refuseLabToken, requireCustomerAccess, requireStaff } from '@/lib/platform/caller'
import { DAY_MS } from '@/lib/platform/clock'
import type { Context } from '@/lib/platform/context'
import { fieldError, WayleaveError } from '@/lib/platform/errors'
import { emailField, lookupKey, timeView } from '@/lib/platform/fields'
import type { Invitation, Prisma } from '@/lib/platform/generated/client'
import { newId } from '@/lib/platform/ids'
import { parseInput } from '@/lib/platform/input'
import { containing, type List, listQuery, mapList, parseQuery, readList } from '@/lib/platform/paging'
import { hashSecret, newSecret } from '@/lib/platform/secrets'
import { countAttempt, networkOf } from '@/lib/platform/throttle'
import { changeIdentity, userBehind } from './identity-change'
import { logMailFailure, publisherName } from './link-mail'
import { findCustomer } from './members'
import { memberRoleField, requireTeamManager, staffRoleField } from './roles'

export const INVITATION_LIFE_MS = 7 * DAY_MS
export const MAX_TEAM_SIZE = 200

export const staffInvitationInput = z.strictObject({ email: emailField, role: staffRoleField })
export const memberInvitationInput = z.strictObject({ email: emailField, role: memberRoleField.default('member') })

export const invitationView = z.object({
  id: z.string(),
  email: z.string(),
  role: z.enum(['owner', 'admin', 'viewer', 'member']),
  customer_id: z.string().nullable().describe('Null for an invitation to the staff.'),
  invited_by: z.string(),
  created_at: timeView,
  expires_at: timeView,
})
export type InvitationView = z.output<typeof invitationView>

export const newInvitationView = invitationView.extend({
  url: z.string().nullable().describe('Null if it was mailed. Otherwise pass it on: it is shown only in this answer.'),
})
export type NewInvitationView = z.output<typeof newInvitationView>

type Offer = Pick<Invitation, 'email' | 'customerId'> & Partial<Pick<Invitation, 'staffRole' | 'memberRole'>>

export async function inviteStaff(context: Context, input: unknown): Promise<NewInvitationView> {
  requireInviter(context.caller, null)
  const { email, role } = parseInput(staffInvitationInput, input)
  return invite(context, { email, customerId: null, staffRole: role }, 'the staff')
}

export async function inviteMember(context: Context, customerId: string, input: unknown): Promise<NewInvitationView> {
  const { caller } = context
  requireInviter(caller, customerId)
  refuseLabToken(caller)
  const customer = await findCustomer(context.db, customerId)
  // Otherwise one membership would serve any number of people. An admin may, to move a reader to a new address.
  if (customer.kind === 'reader' && !hasStaffRole(caller, 'admin')) {
    throw new WayleaveError('forbidden', "A reader's account is for one person, and has no team.")
  }
  const { email, role } = parseInput(memberInvitationInput, input)
  // Otherwise anyone could have us mail strangers, or seat a friend in a lab made under someone else's address.
  if (context.mailer && caller.kind === 'user' && !caller.staffRole && !caller.isEmailVerified) {
    throw new WayleaveError('forbidden', 'Confirm your own e-mail address before you invite others.')
  }
  return invite(context, { email, customerId, memberRole: role }, customer.name)
}

/** Those still open: a customer's, or with null the staff's. */
export async function listInvitations(
  { caller, db, now }: Context,
  customerId: string | null,
  input: unknown,
): Promise<List<InvitationView>> {
  if (customerId === null) requireStaff(caller, 'viewer')
  else {
    requireCustomerAccess(caller, customerId, 'viewer', 'customer')
    await findCustomer(db, customerId)
  }
  const query = parseQuery(listQuery, input)
  const where: Prisma.InvitationWhereInput = {
    customerId,
    expiresAt: { gt: new Date(now()) },
    ...(query.search && { email: containing(query.search) }),
  }
  const find = (page: Prisma.InvitationFindManyArgs): Promise<Invitation[]> => db.invitation.findMany(page)
  return mapList(await readList(query, { table: db.invitation, where, find }), toInvitationView)
}

export function withdrawInvitation(context: Context, invitationId: string): Promise<InvitationView> {
  return changeIdentity(context, async ({ tx, caller, audit }) => {
    if (caller.kind === 'anonymous') requireStaff(caller, 'admin')
    const invitation = await tx.invitation.findUnique({ where: { id: lookupKey(invitationId) } })
    if (!invitation || (invitation.customerId === null && caller.kind === 'user' && !caller.staffRole)) {
      throw new WayleaveError('not_found', 'There is no such invitation.')
    }
    const { id, email, customerId } = invitation
    requireInviter(caller, customerId, 'invitation')
    await tx.invitation.delete({ where: { id } })
    const summary = `Withdrew the invitation to ${email}.`
    await audit({ action: 'invitation.withdrawn', subjectId: id, customerId: customerId ?? undefined, summary })
    return toInvitationView(invitation)
  })
}

export function toInvitationView(invitation: Invitation): InvitationView {
  return {
    id: invitation.id,
    email: invitation.email,
    role: invitation.staffRole ?? invitation.memberRole ?? 'member',
    customer_id: invitation.customerId,
    invited_by: invitation.inviterName,
    created_at: invitation.createdAt.toISOString(),
    expires_at: invitation.expiresAt.toISOString(),
  }
}

function requireInviter(caller: Caller, customerId: string | null, noun = 'customer'): void {
  if (customerId === null) requireStaff(caller, 'owner')
  else requireTeamManager(caller, customerId, noun)
}

/** Inviting an address again replaces its earlier invitation. */
async function invite(context: Context, offer: Offer, teamName: string): Promise<NewInvitationView> {
  const { caller, config } = context
  const { email, customerId } = offer
  await countAttempt(
    context,
    ['invitation_by_sender', 'id' in caller ? caller.id : caller.kind],
    ['invitation_by_address', networkOf(caller)],
    ['invitation_by_recipient', email],
  )
  const publisher = await publisherName(context)
  const token = newSecret('wll')

  const invitation = await changeIdentity(context, async (change) => {
    const { tx, at } = change
    requireInviter(change.caller, customerId)
    if (customerId !== null) await refuseIfErased(tx, customerId)
    const onTeam = customerId === null ? { staffRole: { not: null } } : { memberships: { some: { customerId } } }
    if (await tx.user.findFirst({ where: { email, ...onTeam } })) {
      throw fieldError('email', 'This person is already on the team.', 'conflict')
    }
    await tx.invitation.deleteMany({ where: { email, customerId } })
    const invited = await tx.invitation.count({ where: { customerId, expiresAt: { gt: at } } })
    if (invited + (await tx.user.count({ where: onTeam })) >= MAX_TEAM_SIZE) {
      throw new WayleaveError('conflict', `A team has at most ${MAX_TEAM_SIZE} people, counting open invitations.`)
    }
    const view = toInvitationView(
      await tx.invitation.create({
        data: {
          ...offer,
          id: newId('ivt'),
          secretHash: hashSecret(token),
          isMailed: false,
          createdBy: await userBehind(change),
          inviterName: caller.kind === 'user' ? caller.email : publisher,
          createdAt: at,
          expiresAt: new Date(at.getTime() + INVITATION_LIFE_MS),
        },
      }),
    )
    const summary = `Invited ${email} to ${teamName} as ${view.role}.`
    await change.audit({
      action: 'invitation.created',
      subjectId: view.id,
      customerId: customerId ?? undefined,
      summary,
    })
    return view
  })

  const url = `${config.portalUrl}/invitation?token=${token}`
  if (!context.mailer) return { ...invitation, url }
  try {
    await context.mailer.send({
      to: email,
      subject: `You are invited to the licensing portal of ${publisher}`,
      text: [
        `${invitation.invited_by} invites you to join ${teamName}, with the ${invitation.role} role:`,
        url,
        'The link works once, for 7 days. If you did not expect it, ignore this mail.',
      ].join('\n\n'),
    })
  } catch (error) {
    logMailFailure(context, error)
    return { ...invitation, url }
  }
  // Only now is it certain that the inviter will never see the link.
  await context.db.invitation.updateMany({ where: { id: invitation.id }, data: { isMailed: true } })
  return { ...invitation, url: null }
}
