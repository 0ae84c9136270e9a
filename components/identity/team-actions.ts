'use server'

import { readOptional, readText } from '@/components/forms/read'
import type { FormResult } from '@/components/forms/result'
import { runAction } from '@/components/forms/run-action'
import { formatTime } from '@/components/ui/format'
import { createResetLink, markEmailVerified } from '@/lib/identity/assistance'
import { inviteMember, inviteStaff, withdrawInvitation } from '@/lib/identity/invitations'
import { changeMemberRole, removeMember } from '@/lib/identity/members'
import { requestContext } from '@/lib/identity/request-context'
import { changeStaffRole, removeStaff } from '@/lib/identity/staff'

// A team is a customer's members, or with a null id the publisher's staff.

export async function inviteAction(customerId: string | null, data: FormData): Promise<FormResult> {
  return runAction(async () => {
    const context = await requestContext()
    const input = { email: readText(data, 'email'), role: readOptional(data, 'role') }
    const { email, url, expires_at } = await (customerId === null
      ? inviteStaff(context, input)
      : inviteMember(context, customerId, input))
    if (!url) return `Sent an invitation to ${email}.`
    return {
      message: `${context.mailer ? 'The mail could not be sent' : 'This portal sends no mail'}, so pass this link to ${email} yourself.`,
      secret: { label: 'invitation link', value: url, note: `It works once, until ${formatTime(expires_at)}.` },
    }
  })
}

export async function withdrawInvitationAction(invitationId: string): Promise<FormResult> {
  return runAction(async () => {
    const { email } = await withdrawInvitation(await requestContext(), invitationId)
    return `Withdrew the invitation to ${email}.`
  })
}

export async function changeRoleAction(customerId: string | null, userId: string, data: FormData): Promise<FormResult> {
  return runAction(async () => {
    const context = await requestContext()
    const input = { role: readText(data, 'role') }
    const { name } = await (customerId === null
      ? changeStaffRole(context, userId, input)
      : changeMemberRole(context, customerId, userId, input))
    return `${name} now has the ${input.role} role.`
  })
}

export async function removePersonAction(customerId: string | null, userId: string): Promise<FormResult> {
  return runAction(async () => {
    const context = await requestContext()
    const { name } = await (customerId === null
      ? removeStaff(context, userId)
      : removeMember(context, customerId, userId))
    const hasLeft = context.caller.kind === 'user' && context.caller.id === userId
    return hasLeft ? { message: 'You have left the team.', goTo: '/account' } : `Removed ${name}.`
  })
}

export async function createResetLinkAction(userId: string): Promise<FormResult> {
  return runAction(async () => {
    const { url, expires_at } = await createResetLink(await requestContext(), userId)
    return { secret: { label: 'reset link', value: url, note: `It works once, until ${formatTime(expires_at)}.` } }
  })
}

export async function markVerifiedAction(userId: string): Promise<FormResult> {
  return runAction(async () => {
    const { email } = await markEmailVerified(await requestContext(), userId)
    return `Marked ${email} as verified.`
  })
}
