import { createResetLink, markEmailVerified, resetLinkView } from '@/lib/identity/assistance'
import {
  invitationView,
  inviteMember,
  inviteStaff,
  listInvitations,
  memberInvitationInput,
  newInvitationView,
  staffInvitationInput,
  withdrawInvitation,
} from '@/lib/identity/invitations'
import { changeMemberRole, listMembers, memberRoleInput, memberView, removeMember } from '@/lib/identity/members'
import { changeStaffRole, listStaff, removeStaff, staffRoleInput } from '@/lib/identity/staff'
import { listUsers, userView } from '@/lib/identity/users'
import { listQuery, listView } from '@/lib/platform/paging'
import { endpoint } from '../_router/endpoint'

export const peopleEndpoints = [
  endpoint({
    route: 'GET /staff',
    summary: 'List the staff',
    input: listQuery,
    answer: listView(userView),
    run: (context, { input }) => listStaff(context, input),
  }),
  endpoint({
    route: 'PATCH /staff/{id}',
    summary: 'Change the role of someone on the staff',
    input: staffRoleInput,
    answer: userView,
    run: (context, { params, input }) => changeStaffRole(context, params.id, input),
  }),
  endpoint({
    route: 'DELETE /staff/{id}',
    summary: 'Remove someone from the staff',
    answer: userView,
    run: (context, { params }) => removeStaff(context, params.id),
  }),
  endpoint({
    route: 'GET /staff-invitations',
    summary: 'List open invitations to the staff',
    input: listQuery,
    answer: listView(invitationView),
    run: (context, { input }) => listInvitations(context, null, input),
  }),
  endpoint({
    route: 'POST /staff-invitations',
    summary: 'Invite someone to the staff',
    input: staffInvitationInput,
    answer: newInvitationView,
    status: 201,
    run: (context, { input }) => inviteStaff(context, input),
  }),
  endpoint({
    route: 'GET /customers/{id}/members',
    summary: "List a customer's members",
    input: listQuery,
    answer: listView(memberView),
    run: (context, { params, input }) => listMembers(context, params.id, input),
  }),
  endpoint({
    route: 'PATCH /customers/{id}/members/{user_id}',
    summary: "Change a member's role",
    input: memberRoleInput,
    answer: memberView,
    run: (context, { params, input }) => changeMemberRole(context, params.id, params.user_id, input),
  }),
  endpoint({
    route: 'DELETE /customers/{id}/members/{user_id}',
    summary: 'Remove a member',
    answer: memberView,
    run: (context, { params }) => removeMember(context, params.id, params.user_id),
  }),
  endpoint({
    route: 'GET /customers/{id}/invitations',
    summary: "List a customer's open invitations",
    input: listQuery,
    answer: listView(invitationView),
    run: (context, { params, input }) => listInvitations(context, params.id, input),
  }),
  endpoint({
    route: 'POST /customers/{id}/invitations',
    summary: 'Invite someone to a customer',
    input: memberInvitationInput,
    answer: newInvitationView,
    status: 201,
    run: (context, { params, input }) => inviteMember(context, params.id, input),
  }),
  endpoint({
    route: 'DELETE /invitations/{id}',
    summary: 'Withdraw an invitation',
    answer: invitationView,
    run: (context, { params }) => withdrawInvitation(context, params.id),
  }),
  endpoint({
    route: 'GET /users',
    summary: 'List all accounts, also those in no team',
    input: listQuery,
    answer: listView(userView),
    run: (context, { input }) => listUsers(context, input),
  }),
  endpoint({
    route: 'POST /users/{id}/reset-links',
    summary: 'Make a password reset link for someone with a lower role',
    answer: resetLinkView,
    status: 201,
    run: (context, { params }) => createResetLink(context, params.id),
  }),
  endpoint({
    route: 'POST /users/{id}/verify-email',
    summary: 'Mark the address of someone with a lower role as verified',
    answer: userView,
    run: (context, { params }) => markEmailVerified(context, params.id),
  }),
]
