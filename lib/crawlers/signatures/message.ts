import { isSignatureError, type MessageDescriptor, verifySignature } from 'http-message-sig'
import { type Dictionary, isInnerList, parseDictionary, serializeDictionary } from 'structured-headers'
import { ALGORITHMS, type Problem, type PublicKey } from './public-key'

// RFC 9421 itself. What a signature must cover, and for how long it is good, is a profile's to say.

/** One signature of a message, as it describes itself. */
export interface MessageSignature {
  label: string
  /** `member` is the `;key=` of a dictionary that is covered only in part. */
  components: { name: string; member: string | null }[]
  createdSeconds: number | null
  expiresSeconds: number | null
  keyId: string | null
  algorithm: string | null
  nonce: string | null
  tag: string | null
  /** The two headers as they would be with no other signature, so that each is judged alone. */
  alone: { input: string; signature: string | null }
}

/** The values of a header, joined. `headers` has names and values in turn. */
export function fieldOf(headers: readonly string[], name: string): string | null {
  let joined: string | null = null
  for (let index = 0; index < headers.length; index += 2) {
    if (headers[index]?.toLowerCase() !== name) continue
    joined = joined === null ? (headers[index + 1] ?? '') : `${joined}, ${headers[index + 1]}`
  }
  return joined
}

export function readDictionary(text: string | null): Dictionary | null {
  try {
    return parseDictionary(text ?? '')
  } catch {
    return null
  }
}

/** Null if Signature-Input cannot be parsed. */
export function readSignatures(headers: readonly string[]): MessageSignature[] | null {
  const inputs = readDictionary(fieldOf(headers, 'signature-input'))
  if (!inputs) return null
  const values = readDictionary(fieldOf(headers, 'signature'))
  return [...inputs].flatMap(([label, input]) => {
    if (!isInnerList(input)) return []
    const [items, parameters] = input
    const value = values?.get(label)
    return {
      label,
      components: items.map(([name, own]) => ({ name: textOf(name) ?? '', member: textOf(own.get('key')) })),
      createdSeconds: integerOf(parameters.get('created')),
      expiresSeconds: integerOf(parameters.get('expires')),
      keyId: textOf(parameters.get('keyid')),
      algorithm: textOf(parameters.get('alg')),
      nonce: textOf(parameters.get('nonce')),
      tag: textOf(parameters.get('tag')),
      alone: {
        input: serializeDictionary(new Map([[label, input]])),
        signature: value ? serializeDictionary(new Map([[label, value]])) : null,
      },
    }
  })
}

function textOf(value: unknown): string | null {
  return typeof value === 'string' ? value : null
}

function integerOf(value: unknown): number | null {
  return typeof value === 'number' && Number.isInteger(value) ? value : null
}

export type Message = { headers: readonly string[] } & (
  | { method: string; url: string }
  /** A response, to a GET of `url`. */
  | { status: number; url: string }
)

export type Checked = { base: Uint8Array } | (Problem & { isMismatch: boolean })

/** Whether `key` made the signature over this message. Gives what was signed. The key decides the algorithm. */
export async function checkSignature(
  message: Message,
  signature: MessageSignature,
  key: Pick<PublicKey<string>, 'algorithm' | 'verify'>,
): Promise<Checked> {
  let base: Uint8Array = new Uint8Array()
  function verify(data: Uint8Array, bytes: Uint8Array): boolean {
    base = data
    return key.verify(data, bytes)
  }
  try {
    await verifySignature(describe(message, signature), {
      policy: {
        algorithms: [...ALGORITHMS, key.algorithm],
        requiredComponents: [],
        requiredParameters: [],
        clockSkew: Number.MAX_VALUE,
      },
      resolveVerifier: () => ({ algorithm: key.algorithm, verify }),
    })
    return { base }
  } catch (error) {
    if (!isSignatureError(error)) throw error
    return { problem: `${error.message.slice(0, 200)}.`, isMismatch: error.code === 'VerificationFailed' }
  }
}

function describe(message: Message, { components, alone }: MessageSignature): MessageDescriptor {
  // Only what is covered: the library refuses a message in which any header at all is not ASCII.
  const names = new Set(components.map(({ name }) => name)).add('signature-input').add('signature')
  const own = new Map<string, string | null>().set('signature-input', alone.input).set('signature', alone.signature)
  const fields = [...names].flatMap((name) => {
    const value = own.has(name) ? own.get(name) : fieldOf(message.headers, name)
    return typeof value === 'string' ? { name, value } : []
  })
  const requestTarget = message.url.replace(/^https?:\/\/[^/]*/, '')
  const request = { kind: 'request', method: 'GET', targetUri: message.url, requestTarget, fields: [] } as const
  if ('method' in message) return { ...request, method: message.method, fields }
  return { kind: 'response', status: message.status, fields, request }
}
