import { hash } from 'node:crypto'
import { fieldOf, type MessageSignature } from '@/lib/crawlers/signatures/message'
import { isPublishedTestKey, type PublicKey } from '@/lib/crawlers/signatures/public-key'
import type { Signature } from '@/lib/gate/credentials'
import type { Gate } from '@/lib/gate/model'
import type { Refusal } from '@/lib/gate/refusal'
import type { GateRequest } from '@/lib/gate/request'
import { SECOND_MS } from '@/lib/platform/clock'
import { addressedUrls } from '../../web-bot-auth/addressed'
import { isBound, namesOf } from '../../web-bot-auth/bindings'
import { BY_TEST_KEY, invalid, mismatch } from '../../web-bot-auth/flaws'
import { coveredHeaders } from '../../web-bot-auth/profile'
import type { Signer, Signers } from '../../web-bot-auth/signers'
import { agentOf, namesAgent } from './agent-keys'
import { breachOf, dateMsOf, MAX_AGE_MS } from './profile'
import { type SignedText, signedTextOf } from './signed-text'

export interface Signed {
  gate: Gate
  signers: Signers
  request: GateRequest
  hasBody: boolean
  /** The key or token that came with the signature, if it is good. */
  companion: string | null
}

const USED: Refusal = {
  ...invalid(
    'This signature has been used. Two requests for one path within a second sign alike: give each a nonce, or wait.',
  ),
  retryAfterSeconds: 1,
}

/** One of UCAP's own signatures, which this uses up. Null if it holds, but no longer proves who is calling. */
export async function verifySignature(signed: Signed, signature: MessageSignature): Promise<Signature | null> {
  const { gate, signers, request, hasBody } = signed
  const { headers, method } = request
  const named = agentOf(gate.directory, fieldOf(headers, 'signature-agent'), signature)
  const agent = named && 'id' in named ? named : null
  const claimed = { names: namesOf(signature.keyId, agent?.directory ?? null), agent: agent?.directory ?? null }
  const judged = (flaw: Refusal | null, who = claimed): Signature => {
    return { kind: 'signature', names: who.names, agent: who.agent, covered: coveredHeaders(signature), flaw }
  }

  const breach = breachOf(signature, { headers, hasBody, nowMs: gate.now() })
  if (breach) return judged(invalid(`The signature ${breach}`))
  if (named && 'problem' in named && !isBound(gate.directory, claimed.names)) return judged(invalid(named.problem))

  const urls = addressedUrls(request, gate.config.portalUrl)
  const texts: SignedText[] = []
  for (const url of urls) {
    const text = await signedTextOf(request, url, signature)
    if ('problem' in text) return judged(invalid(`The signature cannot be checked. ${text.problem}`))
    texts.push(text)
  }
  const textBy = (key: PublicKey): SignedText | undefined => texts.find((text) => text.isBy(key))
  const isAnyKey = agent !== null && namesAgent(signature.keyId, agent)
  const keyName = isAnyKey ? (key: PublicKey): boolean => Boolean(textBy(key)) : (signature.keyId ?? '')
  const signer = await signers.find(request, keyName, claimed.agent)
  if ('code' in signer) return judged(signer)
  if (isPublishedTestKey(signer.key)) return judged(BY_TEST_KEY)
  if (signer.key.algorithm !== 'ed25519') return judged(invalid("The signature's key must be an Ed25519 key."))
  const text = textBy(signer.key)
  if (!text) return judged(mismatch(signature, method, urls))

  const [alone, accompanied] = await Promise.all([
    spendOnce(signed, signer, signature, text, ''),
    signed.companion === null ? USED : spendOnce(signed, signer, signature, text, signed.companion),
  ])
  // An agent may ask for one path for two users in a second. Each token speaks for itself, and the signature only once.
  return alone === USED && accompanied === null ? null : judged(alone, signer)
}

/** Never twice, even for the same URL: without a nonce, nothing tells an honest repeat from a copy. */
async function spendOnce(
  { signers, request }: Signed,
  signer: Signer,
  signature: MessageSignature,
  { url, base }: SignedText,
  companion: string,
): Promise<Refusal | null> {
  const createdSeconds = Math.floor(dateMsOf(request.headers) / SECOND_MS)
  const expiresSeconds = createdSeconds + MAX_AGE_MS / SECOND_MS
  const nonce = `${signature.nonce ?? hash('sha256', base)}\n${companion}`
  const once = { ...signature, nonce, createdSeconds, expiresSeconds }
  const refusal = await signers.spend(request, signer, { signature: once, base, purpose: `${request.method} ${url}` })
  return refusal?.code === 'invalid_signature' ? USED : refusal
}
