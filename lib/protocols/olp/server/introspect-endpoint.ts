import { standingAt } from '@/lib/gate/directory/model'
import type { Claims } from '../token'
import { ownLicenseXml } from './asked-terms'
import type { Call } from './call'
import { authenticateClient } from './client-auth'
import { judgeToken, readOwnToken, refusalIn } from './judge'
import { readAssetPath } from './resource'

interface Active extends Claims {
  active: true
  token_type: 'License'
  scope: string
  /** The terms of the token's own license. */
  license: string
  /** Only if a resource was given. */
  permitted?: boolean
  reason?: string
}

export type Introspection = { active: false } | Active

export async function introspect(call: Call): Promise<Introspection> {
  const client = await authenticateClient(call)
  const token = await readOwnToken(call, client)
  const resource = call.fields.optional('resource')
  const path = resource === undefined ? null : readAssetPath(call, resource)
  if (!token) return { active: false }
  // An overdue invoice leaves a token alive, and permitted nothing.
  const obstacle = refusalIn(judgeToken(call, token, null))
  if (obstacle && obstacle.code !== 'payment_required') return { active: false }

  const standing = standingAt(client.license, call.gate.now())
  const terms = { scope: standing.terms.uses.join(' '), license: ownLicenseXml(call, standing) }
  const active: Active = { active: true, token_type: 'License', ...token.claims, ...terms }
  if (resource === undefined) return active
  const refusal = refusalIn(judgeToken(call, token, path))
  return { ...active, resource, permitted: refusal === null, reason: refusal?.message }
}
