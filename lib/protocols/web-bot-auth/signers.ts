import { fetchKeys } from '@/lib/crawlers/signatures/fetch-keys'
import { KeyCache } from '@/lib/crawlers/signatures/key-cache'
import type { KeyName } from '@/lib/crawlers/signatures/key-set'
import type { Nonces } from '@/lib/crawlers/signatures/nonces'
import type { PublicKey } from '@/lib/crawlers/signatures/public-key'
import type { ProtocolParts } from '@/lib/gate/protocol'
import { type Refusal, unavailable } from '@/lib/gate/refusal'
import type { GateRequest } from '@/lib/gate/request'
import { subscriberOf } from '@/lib/policy/bindings'
import { boundKey, claimant, isBound, namesOf } from './bindings'
import { invalid } from './flaws'
import { spend, type Verified } from './replay'

/** A key, the directory that was found to list it, and the names under which a license may have bound either. */
export interface Signer {
  key: PublicKey
  agent: string | null
  names: string[]
}

/** What every profile of RFC 9421 needs: whose key it is, and whether its signature has been used. */
export class Signers {
  readonly #parts: ProtocolParts
  readonly #nonces: Nonces
  readonly #keys: KeyCache

  constructor(parts: ProtocolParts, nonces: Nonces) {
    const { outbound, now } = parts
    this.#parts = parts
    this.#nonces = nonces
    this.#keys = new KeyCache((directory) => fetchKeys(outbound, directory, now()), now)
  }

  async find(request: GateRequest, keyId: KeyName, directory: string | null): Promise<Signer | Refusal> {
    const { directory: bound, config } = this.#parts
    const thumbprint = typeof keyId === 'string' ? keyId : ''
    const winner = claimant(bound, thumbprint, directory)
    const own = winner === 'directory' ? null : boundKey(bound, thumbprint)
    if (own && winner === 'key') return this.#signer(own, null)
    if (directory === null)
      return invalid(
        "The signature's key is not known here. Name its directory in Signature-Agent, or bind it to a license.",
      )
    if (config.outbound === 'public' && !directory.startsWith('https:'))
      return invalid('Signature-Agent must be HTTPS.')

    const isKnown = isBound(bound, namesOf(null, directory)) || request.site.engine.knowsSigner(directory)
    const found = await this.#keys.find({ directory, keyId, isKnown, client: subscriberOf(request.address) })
    if (!('problem' in found)) return this.#signer(found, directory)
    if (own) return this.#signer(own, null)
    const lack = typeof keyId === 'string' ? "for the signature's keyid" : 'that made this signature over this request'
    if (!found.isUnavailable) return invalid(`The directory ${directory} has no key ${lack}. ${found.problem}`)
    return {
      ...unavailable(`The signature's directory, ${directory}, cannot be had. ${found.problem}`),
      retryAfterSeconds: 10,
    }
  }

  /** Uses up a signature that has verified, and says why it does not count if it may have been used before. */
  spend(
    { site }: GateRequest,
    { key, agent, names }: Signer,
    use: Pick<Verified, 'signature' | 'base' | 'purpose'>,
  ): Promise<Refusal | null> {
    const { directory: bound, now } = this.#parts
    const isListed = agent !== null && site.engine.knowsSigner(agent)
    const scope = `${bound.installId} ${key.thumbprint}`
    return spend(this.#nonces, { ...use, scope, bindings: bound.keysFor(names), isListed, nowMs: now() })
  }

  #signer(key: PublicKey, agent: string | null): Signer {
    const winner = claimant(this.#parts.directory, key.thumbprint, agent)
    return {
      key,
      agent,
      names: namesOf(winner === 'directory' ? null : key.thumbprint, winner === 'key' ? null : agent),
    }
  }
}
