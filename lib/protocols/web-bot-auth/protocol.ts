import { Nonces } from '@/lib/crawlers/signatures/nonces'
import type { Signature } from '@/lib/gate/credentials'
import type { Visit } from '@/lib/gate/passage'
import type { Protocol, ProtocolParts } from '@/lib/gate/protocol'
import type { Refusal } from '@/lib/gate/refusal'
import { type GateRequest, headerOf, isNamed } from '@/lib/gate/request'
import type { SignatureReader } from './reader'
import { shareReader } from './shared-reader'
import { TAG } from './tag'

/** With the query: one that has no nonce would otherwise be the same for each page of a list, and pass for a replay. */
const COMPONENTS = '"@authority" "@method" "@path" "@query" "signature-agent";key="sig1"'
const PRICE_HEADERS = ['crawler-exact-price', 'crawler-max-price']
const CAUSES: Refusal['cause'][] = ['unlicensed', 'payer_unknown', 'price_unsigned']

export function openWebBotAuth(parts: ProtocolParts): Protocol {
  const nonces = new Nonces(parts.redis, parts.now)
  let reader: Promise<SignatureReader> | undefined

  function loadReader(): Promise<SignatureReader> {
    reader ??= import('./reader').then((module) => new module.SignatureReader(parts, nonces))
    return reader
  }
  shareReader(parts.directory, loadReader)

  async function read(request: GateRequest): Promise<Signature | null> {
    try {
      return await (await loadReader()).read(request)
    } catch (error) {
      parts.log.error({ err: error }, 'a signature could not be read')
      return null
    }
  }

  return {
    readCredential: (request) => (mayBeSigned(request.headers) ? read(request) : null),
    refusalHeaders: (refusal, visit) => (wouldSigningHelp(refusal, visit) ? acceptSignature(visit.request) : null),
  }
}

function mayBeSigned(headers: readonly string[]): boolean {
  for (let index = 0; index < headers.length; index += 2) {
    if (isNamed(headers[index], 'signature-input') && headers[index + 1]?.includes(TAG)) return true
  }
  return false
}

function wouldSigningHelp({ code, cause }: Refusal, { identity, judgement }: Visit): boolean {
  if (code === 'invalid_signature' || CAUSES.includes(cause)) return true
  return judgement?.verification.outcome === 'impostor' && Boolean(identity.claim.proof?.directories?.length)
}

/** RFC 9421, section 5.1. It has no way to ask for a nonce of the signer's own choosing. */
function acceptSignature({ headers }: GateRequest): string[] {
  const prices = PRICE_HEADERS.filter((name) => headerOf(headers, name) !== undefined).map((name) => ` "${name}"`)
  return ['accept-signature', `sig1=(${COMPONENTS}${prices.join('')});created;expires;tag="${TAG}"`]
}
