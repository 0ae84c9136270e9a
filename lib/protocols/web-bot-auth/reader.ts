import { hash } from 'node:crypto'
import { directoryName } from '@/lib/crawlers/signatures/directory-name'
import { checkSignature, fieldOf, type MessageSignature, readSignatures } from '@/lib/crawlers/signatures/message'
import type { Nonces } from '@/lib/crawlers/signatures/nonces'
import { isPublishedTestKey } from '@/lib/crawlers/signatures/public-key'
import type { Signature } from '@/lib/gate/credentials'
import type { ProtocolParts } from '@/lib/gate/protocol'
import { type Refusal } from '@/lib/gate/refusal'
import type { GateRequest } from '@/lib/gate/request'
import { addressedUrls } from './addressed'
import { isBound, namesOf } from './bindings'
import { BY_TEST_KEY, invalid, mismatch, unparsable } from './flaws'
import { breachOf, coveredHeaders, LIMITS, type Limits, MAX_HEADER_LENGTH, MAX_SIGNATURES } from './profile'
import { readAgent } from './signature-agent'
import { type Signer, Signers } from './signers'
import { TAG } from './tag'

const HEADERS = ['signature-input', 'signature', 'signature-agent']

/** Turns a request's Web Bot Auth signatures into one credential. */
export class SignatureReader {
  readonly signers: Signers
  readonly #parts: ProtocolParts
  readonly #limits: Limits

  constructor(parts: ProtocolParts, nonces: Nonces, limits: Limits = LIMITS) {
    this.#parts = parts
    this.#limits = limits
    this.signers = new Signers(parts, nonces)
  }

  /** Give the `body` where it says what is asked for: a signature that is repeated with another is then a copy. */
  async read(request: GateRequest, body?: Uint8Array): Promise<Signature | null> {
    const { headers } = request
    const bodyHash = body?.length ? hash('sha256', body) : ''
    if (HEADERS.some((name) => (fieldOf(headers, name)?.length ?? 0) > MAX_HEADER_LENGTH))
      return unread(headers, `Each signature header may have at most ${MAX_HEADER_LENGTH} characters.`)
    const signatures = readSignatures(headers)?.filter(({ tag }) => tag === TAG)
    if (!signatures) return unread(headers, 'Signature-Input is not a structured dictionary.')
    if (signatures.length > MAX_SIGNATURES) return unread(headers, `Send at most ${MAX_SIGNATURES} signatures.`)
    // All are used up, or the request could be sent again with only the one that was spared.
    const judged = await Promise.all(signatures.map((signature) => this.#judge(request, signature, bodyHash)))
    return (
      judged
        .filter((one) => one !== null)
        .toSorted((one, other) => this.#rank(request, other) - this.#rank(request, one))[0] ?? null
    )
  }

  #rank({ site }: GateRequest, { names, agent, flaw }: Signature): number {
    if (isBound(this.#parts.directory, names)) return flaw ? 4 : 5
    return (flaw ? 0 : 2) + Number(agent !== null && site.engine.knowsSigner(agent))
  }

  async #judge(request: GateRequest, signature: MessageSignature, bodyHash: string): Promise<Signature | null> {
    const { directory: bound, now } = this.#parts
    const header = fieldOf(request.headers, 'signature-agent')
    const named = readAgent(header, signature)
    const directory = named && 'directory' in named ? named.directory : null
    const claimed = { names: namesOf(signature.keyId, directory), agent: directory }
    const judged = (flaw: Refusal | null, who = claimed): Signature => {
      return { kind: 'signature', ...who, covered: coveredHeaders(signature), flaw }
    }
    // No rule will ask who it is.
    if (request.site.mode === 'off' && request.host !== 'portal' && !isBound(bound, claimed.names)) return null

    const breach = breachOf(signature, { nowMs: now(), hasAgentHeader: Boolean(header), limits: this.#limits })
    if (breach) return judged(invalid(`The signature ${breach}`))
    if (named && 'problem' in named) return judged(unparsable(named.problem))
    const signer = await this.signers.find(request, signature.keyId ?? '', directory)
    if ('code' in signer) return judged(signer)

    const flaw = await this.#verify(request, signature, signer, bodyHash)
    return judged(flaw, { names: signer.names, agent: signer.agent })
  }

  async #verify(
    request: GateRequest,
    signature: MessageSignature,
    signer: Signer,
    bodyHash: string,
  ): Promise<Refusal | null> {
    const { method, headers } = request
    const { key } = signer
    if (isPublishedTestKey(key) && !this.#limits.allowsTestKeys) return BY_TEST_KEY

    const urls = addressedUrls(request, this.#parts.config.portalUrl)
    for (const url of urls) {
      const checked = await checkSignature({ method, url, headers }, signature, key)
      if ('problem' in checked && checked.isMismatch) continue
      if ('problem' in checked) return invalid(`The signature cannot be checked. ${checked.problem}`)
      const purpose = `${method} ${url} ${bodyHash}`
      return this.signers.spend(request, signer, { signature, base: checked.base, purpose })
    }
    return mismatch(signature, method, urls)
  }
}

/** Even so, it is refused if it seems to be in the name of something that is bound. */
function unread(headers: readonly string[], problem: string): Signature {
  const keyId = /keyid="([\w-]{43})"/.exec(fieldOf(headers, 'signature-input') ?? '')?.[1] ?? null
  const url = /https?:\/\/[^\s";]{1,1000}/i.exec(fieldOf(headers, 'signature-agent') ?? '')?.[0]
  const agent = url ? directoryName(url) : null
  return { kind: 'signature', names: namesOf(keyId, agent), agent, covered: [], flaw: unparsable(problem) }
}
