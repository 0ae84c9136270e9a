import { hasTrueDigest } from '@/lib/crawlers/signatures/digest'
import { checkSignature, type Message, type MessageSignature, readSignatures } from '@/lib/crawlers/signatures/message'
import type { Services } from '@/lib/platform/context'
import { readStamp } from '@/lib/platform/request-stamp'
import { MAX_HEADER_LENGTH, MAX_SIGNATURES } from '../../web-bot-auth/profile'
import { ProtocolFault } from '../wire/faults'
import type { Flaw } from './platform-keys'
import type { PlatformProfile } from './platform-profile'
import type { Sent } from './sent'
import { breachOf, hasWebBotAuthShape } from './signature-rules'

const invalid = (problem: string): Flaw => ({ code: 'signature_invalid', problem })

/** The request's signatures, not yet verified. A digest that is sent must hold, with or without one. */
export function signaturesOf({ request, bytes }: Sent): MessageSignature[] {
  const headers = [...request.headers].flat()
  if (request.headers.has('content-digest') && !hasTrueDigest(headers, bytes)) {
    const message =
      "Content-Digest is not that of the body. Send sha-256=:…:, the base64 of the hash of the body's bytes."
    throw new ProtocolFault('digest_mismatch', message)
  }
  const fields = ['signature-input', 'signature'].flatMap((name) => request.headers.get(name) ?? [])
  if (fields.length === 0) return []

  const refuse = (message: string): Error => new ProtocolFault('signature_invalid', message)
  if (fields.some(({ length }) => length > MAX_HEADER_LENGTH))
    throw refuse(`Each signature header may have at most ${MAX_HEADER_LENGTH} characters.`)
  const signatures = readSignatures(headers)
  if (!signatures?.length) throw refuse('Signature-Input is missing, or is not a dictionary of inner lists.')
  if (signatures.length > MAX_SIGNATURES) throw refuse(`Send at most ${MAX_SIGNATURES} signatures.`)
  return signatures
}

/** Whether a key of the profile signed the request. If it has signatures, one of them must hold. */
export async function isSignedBy(
  services: Services,
  sent: Sent,
  signatures: readonly MessageSignature[],
  profile: PlatformProfile,
): Promise<boolean> {
  const { request, bytes } = sent
  const message = asAddressed(services, request)
  const [version, hasBody, nowMs] = [profile.version, bytes.length > 0, services.now()]
  const circumstances = { version, url: message.url, headers: request.headers, hasBody, nowMs }

  let told: Flaw | null = null
  for (const signature of signatures) {
    const breach = breachOf(signature, circumstances)
    const flaw = breach ? invalid(breach) : await flawOf(message, signature, profile)
    if (!flaw) return true
    // One that breaks the rules may be meant for another verifier, so the others say more.
    if (!told || !breach) told = flaw
  }
  if (told) throw new ProtocolFault(told.code, `The signature ${told.problem}`)
  return false
}

/** At PORTAL_URL, whatever Host says: a proxy may change that, and a signature made for another business must not hold. */
function asAddressed({ config }: Services, request: Request): Message {
  const { origin, host } = new URL(config.portalUrl)
  const { pathname, search } = new URL(request.url)
  const stamped = readStamp(request.headers)?.target
  const headers = [...request.headers].filter(([name]) => name !== 'host').flat()
  const url = origin + (stamped?.startsWith('/') ? stamped : pathname + search)
  return { method: request.method, url, headers: [...headers, 'host', host] }
}

async function flawOf(message: Message, signature: MessageSignature, profile: PlatformProfile): Promise<Flaw | null> {
  const { key } = profile.keys.find(({ kid }) => kid === signature.keyId) ?? {}
  if (!key)
    return { code: 'key_not_found', problem: 'has a keyid that is not the kid of a signing key in your profile.' }
  if ('problem' in key) return key
  if (signature.algorithm !== null && signature.algorithm !== key.algorithm)
    return {
      code: 'algorithm_unsupported',
      problem: `has an alg other than its key's, ${key.algorithm}. Leave it out.`,
    }
  if (hasWebBotAuthShape(signature, profile.version) && signature.keyId !== key.thumbprint)
    return invalid("is tagged for Web Bot Auth, so its keyid must be its key's RFC 7638 thumbprint.")

  const checked = await checkSignature(message, signature, key)
  if ('base' in checked) return null
  if (!checked.isMismatch) return invalid(`cannot be checked. ${checked.problem}`)
  const hint = key.algorithm === 'ed25519' ? '' : ' An ECDSA signature is r and s side by side, not DER.'
  return invalid(`does not match this request to ${message.url.slice(0, 300)}.${hint}`)
}
