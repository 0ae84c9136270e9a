import { type Credential, readApiKey } from '@/lib/gate/credentials'
import { keysOf, portalRequest } from '@/lib/gate/hosts/catalog'
import { portalGate } from '@/lib/gate/hosts/middleware'
import type { Gate } from '@/lib/gate/model'
import type { Refusal } from '@/lib/gate/refusal'
import { type GateRequest, headerOf, withoutHeaders } from '@/lib/gate/request'
import { accessTokenKey, openAccessToken } from '@/lib/identity/agents/access-token'
import { portalServices } from '@/lib/platform/portal-services'
import { readSigner } from '../signatures/signer'
import type { Call } from './call'
import { errorOf } from './failures'
import { countFailure } from './limits'
import { readPurpose } from './purpose'

const NOT_OURS: Refusal = { code: 'invalid_token', message: 'This is not one of our access tokens.' }
/** They are about one post, for which the token is read again. */
const FLAWS_OF_PLACE: Refusal['code'][] = ['insufficient_scope', 'not_licensed']

const NO_CREDENTIAL: Refusal = {
  code: 'unauthenticated',
  message: 'Sign the request, or send an API key in X-API-Key or an access token as Authorization: Bearer.',
}

/**
 * Authenticates a request to the portal, once: a signature is used up by it. A caller may be anonymous, but whatever
 * credential it sends must hold, or this throws.
 */
export async function openCall(sent: Request, body: Uint8Array): Promise<Call> {
  const [services, gate] = [portalServices.get(), portalGate.get()]
  const asked = portalRequest(gate, sent)
  const secret = /^bearer[ \t]+(.+)$/i.exec(headerOf(asked.headers, 'authorization') ?? '')?.[1]
  const { apiKey } = readApiKey(asked)
  const claims = secret && !apiKey ? openAccessToken(accessTokenKey(gate.config.secretKey), secret) : null
  const request = { ...asked, site: gate.directory.siteWithId(claims?.siteId ?? '') ?? asked.site }

  const bearer = apiKey ?? (await readToken(gate, request))
  const keysOfBearer = bearer || !secret ? keysOf(gate, { request, credential: bearer }) : NOT_OURS
  const companion = bearer && !('code' in keysOfBearer) ? bearer.names.join() : null
  // Even beside a bad token: a signature that was seen and not used up could be sent again without it.
  const signer = await readSigner(gate, request, body, companion)
  if ('code' in keysOfBearer) {
    // However often its neighbours have failed, a client must learn that it is time to refresh or to link again.
    throw keysOfBearer.code === 'invalid_token'
      ? errorOf(keysOfBearer)
      : await countFailure(gate, request, keysOfBearer)
  }
  if (signer && 'code' in signer) throw await countFailure(gate, request, signer)

  const asker = { request, credential: bearer ?? signer }
  const keys = bearer ? keysOfBearer : keysOf(gate, asker)
  if ('code' in keys) throw await countFailure(gate, request, keys)
  const token = secret && claims ? { secret, claims } : null
  const purpose = readPurpose(sent.headers.get('ucap-purpose'))
  return { services, gate, asker, signer, token, keys, purpose, clientLeft: sent.signal }
}

/** Throws for an anonymous caller, which counts as a failure to authenticate. */
export async function requireCredential({ gate, asker }: Call): Promise<void> {
  if (!asker.credential) throw await countFailure(gate, asker.request, NO_CREDENTIAL)
}

async function readToken(gate: Gate, request: GateRequest): Promise<Credential | null> {
  const unsigned = { ...request, headers: withoutHeaders(request.headers, ['signature-input']) }
  const token = await gate.protocols.readCredential(unsigned)
  return token?.flaw && FLAWS_OF_PLACE.includes(token.flaw.code) ? { ...token, flaw: null } : token
}
