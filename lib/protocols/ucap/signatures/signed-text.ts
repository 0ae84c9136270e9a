import { checkSignature, fieldOf, type MessageSignature } from '@/lib/crawlers/signatures/message'
import type { Problem, PublicKey } from '@/lib/crawlers/signatures/public-key'
import { type GateRequest, withoutHeaders } from '@/lib/gate/request'

/** What a signature would be over, if the request was addressed to `url`. */
export interface SignedText {
  url: string
  base: Uint8Array
  isBy(key: PublicKey): boolean
}

/** It needs no key, so that each of an agent's keys can be tried. */
export async function signedTextOf(
  request: GateRequest,
  url: string,
  signature: MessageSignature,
): Promise<SignedText | Problem> {
  let bytes: Uint8Array = new Uint8Array()
  function keep(_base: Uint8Array, given: Uint8Array): boolean {
    bytes = given
    return true
  }
  const message = { method: request.method, url, headers: addressedTo(request, url) }
  const checked = await checkSignature(message, signature, { algorithm: 'ed25519', verify: keep })
  if ('problem' in checked) return checked
  const { base } = checked
  const verdicts = new Map<string, boolean>()
  function isBy(key: PublicKey): boolean {
    const verdict = verdicts.get(key.thumbprint) ?? (key.algorithm === 'ed25519' && key.verify(base, bytes))
    verdicts.set(key.thumbprint, verdict)
    return verdict
  }
  return { url, base, isBy }
}

/** UCAP signs the Host header. As it was sent, it could be that of a stranger to whom the agent made this request. */
function addressedTo({ headers }: GateRequest, url: string): readonly string[] {
  const { protocol, host } = new URL(url)
  const isSame = URL.parse(`${protocol}//${fieldOf(headers, 'host')}`)?.href === `${protocol}//${host}/`
  return isSame ? headers : [...withoutHeaders(headers, ['host']), 'host', host]
}
