import type { Signature } from '@/lib/gate/credentials'
import type { GateKey } from '@/lib/gate/directory/model'
import type { Asker } from '@/lib/gate/hosts/catalog'
import type { Gate } from '@/lib/gate/model'
import type { AccessClaims } from '@/lib/identity/agents/access-token'
import type { Services } from '@/lib/platform/context'
import type { Purpose } from './purpose'

/** One request of UCAP's, over HTTP or MCP, whose credentials all hold. */
export interface Call {
  services: Services
  gate: Gate
  /** Its credential is an API key, else a token, else the signer; or null for an anonymous caller. */
  asker: Asker
  /** Also where a key or a token counts before it. Its `agent` is the URL of its keys, as a binding names that. */
  signer: Signature | null
  /** A linked agent's token, alive and of a link that stands. Its scopes and its site are for each function to check. */
  token: { secret: string; claims: AccessClaims } | null
  /** The credential's ways into licenses that are in force. */
  keys: GateKey[]
  purpose: Purpose | null
  clientLeft: AbortSignal
}

/** An outcome in UCAP's shapes, for any transport. */
export interface Reply<Body extends object = object> {
  status: number
  body: Body
  /** Names and values in turn. */
  headers: string[]
}
