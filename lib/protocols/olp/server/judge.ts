import type { Credential } from '@/lib/gate/credentials'
import { decideOnKey, decideOnScope, type Scope, unknownCredential } from '@/lib/gate/decide'
import type { GateKey } from '@/lib/gate/directory/model'
import type { Refusal } from '@/lib/gate/refusal'
import { isFreePath } from '@/lib/licensing/free-paths'
import { credentialOf } from '../credential'
import { type SignedToken, verifyToken } from '../token'
import { type Call, factsFor } from './call'

/** The call's `token`, if its signature holds and it is of the client's own license. Any other looks like a forgery. */
export async function readOwnToken({ gate, fields }: Call, client: GateKey): Promise<SignedToken | null> {
  const written = fields.required('token', 'Post the access_token that /token gave you.')
  const token = await verifyToken(gate.directory.tokenKeys, written)
  return typeof token !== 'string' && token.claims.license_id === client.license.id ? token : null
}

/** Null if nothing stands in the way and no license is drawn on: for a free path, or for no path. */
export type Outcome = Scope | Refusal | null

/** What the gate would decide, short of counting the request against any limit. */
export function judge(call: Call, credential: Credential, path: string | null): Outcome {
  const facts = factsFor(call, credential, path ?? '/')
  const [key] = call.gate.directory.keysFor(credential.names)
  if (!key) return unknownCredential(facts, credential)
  return decideOnKey(facts, key) ?? (path === null || isFreePath(path) ? null : decideOnScope(facts, key))
}

export function judgeToken(call: Call, token: SignedToken, path: string | null): Outcome {
  return judge(call, credentialOf(call.gate, token, { site: call.site, path }), path)
}

export function refusalIn(outcome: Outcome): Refusal | null {
  return outcome && 'code' in outcome ? outcome : null
}
