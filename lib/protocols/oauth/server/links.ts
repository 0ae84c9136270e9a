import type { Services } from '@/lib/platform/context'
import type { AgentLink, User } from '@/lib/platform/generated/client'

export function findStandingLink({ db, now }: Services, id: string): Promise<AgentLink | null> {
  return db.agentLink.findUnique({ where: { id, endedAt: null, expiresAt: { gt: new Date(now()) } } })
}

/** The claims that each scope gives, at userinfo and in an ID token. */
export const SCOPE_CLAIMS = { openid: ['sub'], profile: ['name'], email: ['email', 'email_verified'] }

export function userClaims(
  subject: string,
  { name, email, isEmailVerified }: Pick<User, 'name' | 'email'> & { isEmailVerified: boolean },
  scopes: readonly string[],
): { sub: string } {
  return {
    sub: subject,
    ...(scopes.includes('profile') && { name }),
    ...(scopes.includes('email') && { email, email_verified: isEmailVerified }),
  }
}
