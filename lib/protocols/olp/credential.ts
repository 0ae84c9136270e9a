import type { Credential } from '@/lib/gate/credentials'
import type { GateSite } from '@/lib/gate/directory/model'
import type { ProtocolParts } from '@/lib/gate/protocol'
import { type Refusal, unavailable } from '@/lib/gate/refusal'
import { isFreePath } from '@/lib/licensing/free-paths'
import type { SignedToken, TokenFault } from './token'
import { olpUrl } from './urls'

export type CredentialParts = Pick<ProtocolParts, 'directory' | 'follower' | 'now'> & { config: { portalUrl: string } }

/** Where a token is shown. With no path, only whether it is alive is looked at. */
interface Place {
  site: GateSite
  path: string | null
}

const FAULTS: Record<TokenFault, string> = {
  malformed: 'This is not one of our license tokens, or not all of one.',
  unknown_key: 'This token is signed by a key that is not known here.',
  bad_signature: "This token's signature is wrong.",
}

const WITHDRAWN = 'The key that signed this token has been withdrawn.'

export function clientName(clientId: string): string {
  return `client ${clientId}`
}

/** A credential that names no client. */
export function flawed(flaw: Refusal): Credential {
  return { kind: 'license_token', names: [], flaw }
}

/** What the gate is to make of a token, here and now. Everything that can change is looked at afresh. */
export function credentialOf(parts: CredentialParts, token: SignedToken | TokenFault, place: Place): Credential {
  const invalid = (problem: string): Refusal => ({
    code: 'invalid_token',
    message: `${problem} Get a new one at ${olpUrl(parts.config.portalUrl, place.site.slug)}/token.`,
  })
  // The key may be newer than this gate's copy.
  if (token === 'unknown_key' && !parts.follower.isCurrent) {
    return flawed(unavailable('Your token cannot be checked right now.'))
  }
  if (typeof token === 'string') return flawed(invalid(FAULTS[token]))

  const nowMs = parts.now()
  // Whoever has such a key could name any client, so the ledger names none.
  if (!isKeyInUse(parts, token.keyId, nowMs)) return flawed(invalid(WITHDRAWN))
  const names = [clientName(token.claims.client_id)]
  const flaw =
    token.expiresAtMs <= nowMs
      ? invalid(`This token expired at ${new Date(token.expiresAtMs).toISOString()}.`)
      : decideOnAudience(token, place)
  // That the client is revoked matters more than where its token would have been good. The gate says so itself.
  const isRevoked = flaw !== null && parts.directory.keysFor(names).some((client) => client.isRevoked)
  // A gate that finds its directory stale catches up and decides again, and may then know that the key is withdrawn.
  const flawNow = (): Refusal | null => {
    if (!isKeyInUse(parts, token.keyId, nowMs)) return invalid(WITHDRAWN)
    return isRevoked ? null : flaw
  }
  return new ShownToken(names, flawNow)
}

/** A class, because a literal with a getter takes microseconds to make. */
class ShownToken {
  readonly kind = 'license_token'
  readonly names: string[]
  readonly #flawNow: () => Refusal | null

  constructor(names: string[], flawNow: () => Refusal | null) {
    this.names = names
    this.#flawNow = flawNow
  }

  get flaw(): Refusal | null {
    return this.#flawNow()
  }
}

function isKeyInUse({ directory }: CredentialParts, keyId: string, nowMs: number): boolean {
  return directory.tokenKeys.some(({ id, expires_at_ms }) => id === keyId && (expires_at_ms ?? Infinity) > nowMs)
}

function decideOnAudience({ claims, covers }: SignedToken, { site, path }: Place): Refusal | null {
  if (path === null) return null
  if (claims.site_id !== site.id) {
    return { code: 'not_licensed', message: `This token is for another site than ${site.name}.` }
  }
  if (covers(path) || isFreePath(path)) return null
  return {
    code: 'not_licensed',
    message: `This token is for ${claims.resource.slice(0, 200)}. Ask for one whose resource covers this path.`,
  }
}
