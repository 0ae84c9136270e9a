import { directoryName } from '@/lib/crawlers/signatures/directory-name'
import { fetchKeys } from '@/lib/crawlers/signatures/fetch-keys'
import { KeyCache } from '@/lib/crawlers/signatures/key-cache'
import { checkSignature, fieldOf, type MessageSignature, readSignatures } from '@/lib/crawlers/signatures/message'
import type { Nonces } from '@/lib/crawlers/signatures/nonces'
import { isPublishedTestKey, type PublicKey } from '@/lib/crawlers/signatures/public-key'
import type { Signature } from '@/lib/gate/credentials'
import type { ProtocolParts } from '@/lib/gate/protocol'
import { type Refusal, unavailable } from '@/lib/gate/refusal'
import type { GateRequest } from '@/lib/gate/request'
import { subscriberOf } from '@/lib/policy/bindings'
import { addressedUrls } from './addressed'
import { boundKey, claimant, isBound, namesOf } from './bindings'
import { invalid, unparsable } from './flaws'
import { breachOf, coveredHeaders, LIMITS, type Limits, MAX_HEADER_LENGTH, MAX_SIGNATURES } from './profile'
import { spend } from './replay'
import { readAgent } from './signature-agent'
import { TAG } from './tag'

const HEADERS = ['signature-input', 'signature', 'signature-agent']

/** A key, and the directory that was found to list it. */
interface Signer {
  key: PublicKey
  agent: string | null
}

/** Turns a request's Web Bot Auth signatures into one credential. */
export class SignatureReader {
  readonly #parts: ProtocolParts
  readonly #nonces: Nonces
  readonly #limits: Limits
  readonly #keys: KeyCache

  constructor(parts: ProtocolParts, nonces: Nonces, limits: Limits = LIMITS) {
    const { outbound, now } = parts
    this.#parts = parts
    this.#nonces = nonces
    this.#limits = limits
    this.#keys = new KeyCache((directory) => fetchKeys(outbound, directory, now()), now)
  }

  async read(request: GateRequest): Promise<Signature | null> {
    const { headers } = request
    if (HEADERS.some((name) => (fieldOf(headers, name)?.length ?? 0) > MAX_HEADER_LENGTH))
      return unread(headers, `Each signature header may have at most ${MAX_HEADER_LENGTH} characters.`)
    const signatures = readSignatures(headers)?.filter(({ tag }) => tag === TAG)
    if (!signatures) return unread(headers, 'Signature-Input is not a structured dictionary.')
    if (signatures.length > MAX_SIGNATURES) return unread(headers, `Send at most ${MAX_SIGNATURES} signatures.`)
    // All are used up, or the request could be sent again with only the one that was spared.
    const judged = await Promise.all(signatures.map((signature) => this.#judge(request, signature)))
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

  async #judge(request: GateRequest, signature: MessageSignature): Promise<Signature | null> {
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
    const signer = await this.#findSigner(request, signature.keyId ?? '', directory)
    if ('code' in signer) return judged(signer)

    const { thumbprint } = signer.key
    const winner = claimant(bound, thumbprint, signer.agent)
    const names = namesOf(winner === 'directory' ? null : thumbprint, winner === 'key' ? null : signer.agent)
    return judged(await this.#verify(request, signature, signer, names), { names, agent: signer.agent })
  }

  async #findSigner(request: GateRequest, keyId: string, directory: string | null): Promise<Signer | Refusal> {
    const { directory: bound, config } = this.#parts
    const winner = claimant(bound, keyId, directory)
    const own = winner === 'directory' ? null : boundKey(bound, keyId)
    if (own && winner === 'key') return { key: own, agent: null }
    if (directory === null)
      return invalid(
        "The signature's key is not known here. Name its directory in Signature-Agent, or bind it to a license.",
      )
    if (config.outbound === 'public' && !directory.startsWith('https:'))
      return invalid('Signature-Agent must be HTTPS.')

    const isKnown = isBound(bound, namesOf(null, directory)) || request.site.engine.knowsSigner(directory)
    const found = await this.#keys.find({ directory, keyId, isKnown, client: subscriberOf(request.address) })
    if (!('problem' in found)) return { key: found, agent: directory }
    if (own) return { key: own, agent: null }
    if (!found.isUnavailable)
      return invalid(`The directory ${directory} has no key for the signature's keyid. ${found.problem}`)
    return {
      ...unavailable(`The signature's directory, ${directory}, cannot be had. ${found.problem}`),
      retryAfterSeconds: 10,
    }
  }

  async #verify(
    request: GateRequest,
    signature: MessageSignature,
    signer: Signer,
    names: string[],
  ): Promise<Refusal | null> {
    const { directory: bound, config, now } = this.#parts
    const { method, headers, site } = request
    const { key, agent } = signer
    if (isPublishedTestKey(key) && !this.#limits.allowsTestKeys)
      return invalid('The signature is by a test key of RFC 9421, which anyone can sign with.')

    const urls = addressedUrls(request, config.portalUrl)
    for (const url of urls) {
      const checked = await checkSignature({ method, url, headers }, signature, key)
      if ('problem' in checked && checked.isMismatch) continue
      if ('problem' in checked) return invalid(`The signature cannot be checked. ${checked.problem}`)
      const bindings = bound.keysFor(names)
      const isListed = agent !== null && site.engine.knowsSigner(agent)
      const use = { scope: `${bound.installId} ${key.thumbprint}`, purpose: `${method} ${url}`, nowMs: now() }
      return spend(this.#nonces, { signature, base: checked.base, bindings, isListed, ...use })
    }
    return mismatch(signature, method, urls)
  }
}

function mismatch({ components }: MessageSignature, method: string, urls: string[]): Refusal {
  // Without the query, which may hold a secret.
  const places = urls.map((url) => url.replace(/\?.*/s, '').slice(0, 300)).join(' or ')
  const hasMember = components.some(({ member }) => member !== null)
  const hint = hasMember ? " With ;key=, the base has only that member's value, and not the whole header." : ''
  return invalid(`The signature does not match its key and this request, read as ${method} ${places}.${hint}`)
}

/** Even so, it is refused if it seems to be in the name of something that is bound. */
function unread(headers: readonly string[], problem: string): Signature {
  const keyId = /keyid="([\w-]{43})"/.exec(fieldOf(headers, 'signature-input') ?? '')?.[1] ?? null
  const url = /https?:\/\/[^\s";]{1,1000}/i.exec(fieldOf(headers, 'signature-agent') ?? '')?.[0]
  const agent = url ? directoryName(url) : null
  return { kind: 'signature', names: namesOf(keyId, agent), agent, covered: [], flaw: unparsable(problem) }
}
