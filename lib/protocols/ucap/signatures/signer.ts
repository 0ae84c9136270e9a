import { hasTrueDigest } from '@/lib/crawlers/signatures/digest'
import { fieldOf, readSignatures } from '@/lib/crawlers/signatures/message'
import type { Signature } from '@/lib/gate/credentials'
import type { Gate } from '@/lib/gate/model'
import type { Refusal } from '@/lib/gate/refusal'
import type { GateRequest } from '@/lib/gate/request'
import { isBound } from '../../web-bot-auth/bindings'
import { invalid } from '../../web-bot-auth/flaws'
import { MAX_HEADER_LENGTH, MAX_SIGNATURES } from '../../web-bot-auth/profile'
import { readerOf } from '../../web-bot-auth/shared-reader'
import { TAG } from '../../web-bot-auth/tag'
import { verifySignature } from './verify'

const HEADERS = ['signature-input', 'signature', 'signature-agent']

/**
 * Who signed the request, by UCAP's rules or by Web Bot Auth's; or why that does not hold. Null if nobody did.
 * `companion` is the key or token that came with it.
 */
export async function readSigner(
  gate: Gate,
  request: GateRequest,
  body: Uint8Array,
  companion: string | null,
): Promise<Signature | Refusal | null> {
  const { headers } = request
  const [input, signature, agent] = HEADERS.map((name) => fieldOf(headers, name))
  if (!input && !signature) return null
  if ([input, signature, agent].some((value) => (value?.length ?? 0) > MAX_HEADER_LENGTH))
    return invalid(`Each signature header may have at most ${MAX_HEADER_LENGTH} characters.`)
  const signatures = readSignatures(headers)
  if (!signatures?.length) return invalid('Signature-Input is missing, or is not a dictionary of inner lists.')
  if (signatures.length > MAX_SIGNATURES) return invalid(`Send at most ${MAX_SIGNATURES} signatures.`)
  if (fieldOf(headers, 'content-digest') !== null && !hasTrueDigest(headers, body))
    return invalid('Content-Digest is not that of the body. Send sha-256=:…: or sha-512=:…:, in base64.')

  const reader = await readerOf(gate.directory)
  const signed = { gate, signers: reader.signers, request, hasBody: body.length > 0, companion }
  const own = signatures.filter(({ tag }) => tag !== TAG)
  // All are used up, or the request could be sent again with only the one that was spared.
  const judged = await Promise.all([
    own.length < signatures.length ? reader.read(request, body) : null,
    ...own.map((one) => verifySignature(signed, one)),
  ])
  // Anyone can use up the fetches that unbound signers share, which must not shut out a key or a token that holds.
  const isUnchecked = ({ flaw, names }: Signature): boolean =>
    flaw?.code === 'unavailable' && !isBound(gate.directory, names)
  const all = judged.filter((one) => one !== null).filter((one) => companion === null || !isUnchecked(one))
  const failed = all.find(({ flaw }) => flaw)
  if (!failed?.flaw) return all.find(({ names }) => isBound(gate.directory, names)) ?? all[0] ?? null
  // A stranger's keys that cannot be had are no outage of ours.
  const isOutage = failed.flaw.code === 'unavailable' && !isUnchecked(failed)
  return isOutage ? failed.flaw : { ...failed.flaw, code: 'invalid_signature' }
}
