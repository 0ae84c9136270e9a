import { WayleaveError } from './errors'

export type StaffRole = 'owner' | 'admin' | 'viewer'
export type MemberRole = 'owner' | 'member'

/** Who is asking. Every domain function checks this itself; no route or middleware does it for them. */
export type Caller =
  | { kind: 'anonymous'; address: string | null }
  /** The worker, the command line and the demo. */
  | { kind: 'system' }
  | { kind: 'token'; id: string; name: string; staffRole: StaffRole; address: string | null }
  | UserCaller

export interface UserCaller {
  kind: 'user'
  id: string
  name: string
  email: string
  isEmailVerified: boolean
  staffRole: StaffRole | null
  memberships: { customerId: string; role: MemberRole }[]
  address: string | null
  /**
   * Set if a lab's API token is acting for the user, or a linked agent, which has no prefix. There is then no staff
   * role, and only the token's own customer.
   */
  token?: { id: string; name: string; prefix: string | null }
}

const RANK: Record<StaffRole, number> = { viewer: 1, admin: 2, owner: 3 }

export function staffRoleOf(caller: Caller): StaffRole | null {
  if (caller.kind === 'system') return 'owner'
  return caller.kind === 'anonymous' ? null : caller.staffRole
}

export function hasStaffRole(caller: Caller, atLeast: StaffRole): boolean {
  const role = staffRoleOf(caller)
  return role !== null && RANK[role] >= RANK[atLeast]
}

export function memberRoleOf(caller: Caller, customerId: string): MemberRole | null {
  if (caller.kind !== 'user') return null
  return caller.memberships.find((membership) => membership.customerId === customerId)?.role ?? null
}

export function requireUser(caller: Caller): UserCaller {
  if (caller.kind !== 'user') throw new WayleaveError('unauthenticated', 'Sign in first.')
  return caller
}

/** For what would outlast a token that is revoked: ways into an account, and seats on a team. */
export function refuseLabToken(caller: Caller): void {
  if (caller.kind !== 'user' || !caller.token) return
  throw new WayleaveError('forbidden', "A lab's API token cannot do this. Sign in to the dashboard.")
}

/** A user in person, and not their token. */
export function requireSignedIn(caller: Caller): UserCaller {
  refuseLabToken(caller)
  return requireUser(caller)
}

/** How the audit log names a user. */
export function actorNameOf({ email, token }: UserCaller): string {
  if (!token) return email
  return `${email}, by the ${token.prefix === null ? `agent ${token.name}` : `API token ${token.name} (${token.prefix}…)`}`
}

export function requireStaff(caller: Caller, atLeast: StaffRole): void {
  if (caller.kind === 'anonymous') throw new WayleaveError('unauthenticated', 'Sign in, or send an API token.')
  if (!hasStaffRole(caller, atLeast)) throw new WayleaveError('forbidden', `This needs the ${atLeast} role.`)
}

/**
 * Lets in the customer's own members, and staff of at least `staffAtLeast`.
 * To other customers the record looks missing; `noun` names it in that answer.
 */
export function requireCustomerAccess(caller: Caller, customerId: string, staffAtLeast: StaffRole, noun: string): void {
  if (memberRoleOf(caller, customerId)) return
  if (caller.kind === 'user' && !caller.staffRole) throw new WayleaveError('not_found', `There is no such ${noun}.`)
  requireStaff(caller, staffAtLeast)
}
