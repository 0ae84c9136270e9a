import { decodeText } from '@/lib/platform/decode-text'
import { OAuthError, quoted } from './oauth-error'

export const MAX_BODY_BYTES = 256 * 1024

/** A call's parameters. As OAuth has it, one that is empty was left out, and one that is not known is ignored. */
export class Fields {
  readonly #values: ReadonlyMap<string, unknown>

  constructor(values: ReadonlyMap<string, unknown>) {
    this.#values = values
  }

  optional(name: string): string | undefined {
    const value = this.#values.get(name) ?? ''
    if (typeof value !== 'string') throw new OAuthError('invalid_request', `Give ${name} once, as text.`)
    return value.trim() || undefined
  }

  required(name: string, hint: string): string {
    const value = this.optional(name)
    if (value === undefined) throw new OAuthError('invalid_request', `${name} is missing. ${hint}`)
    return value
  }
}

/** From a form or JSON, whatever Content-Type says: `curl -d` calls both a form. */
export async function readFields(request: Request): Promise<Fields> {
  const type = request.headers.get('content-type') ?? ''
  if (/^multipart\//i.test(type)) {
    throw new OAuthError('invalid_request', `Send a URL-encoded form or JSON, not ${quoted(type.replace(/;.*/, ''))}.`)
  }
  const text = decodeText(await readBody(request)).trim()
  return new Fields(/^[{[]/.test(text) ? fromJson(text) : fromForm(text))
}

function fromForm(text: string): Map<string, unknown> {
  const values = new Map<string, unknown>()
  for (const [name, value] of new URLSearchParams(text)) values.set(name, values.has(name) ? [value] : value)
  return values
}

function fromJson(text: string): Map<string, unknown> {
  try {
    if (text.startsWith('{')) return new Map(Object.entries(JSON.parse(text) as object))
  } catch {
    // The parser's own message quotes the body, which may hold a secret.
  }
  throw new OAuthError('invalid_request', 'The body is not a valid JSON object.')
}

async function readBody({ body }: Request): Promise<Buffer> {
  const reader = body?.getReader()
  const chunks: Uint8Array[] = []
  let size = 0
  for (let next = await reader?.read(); next?.value; next = await reader?.read()) {
    size += next.value.length
    if (size > MAX_BODY_BYTES) throw new OAuthError('invalid_request', `The body is over ${MAX_BODY_BYTES} bytes.`, 413)
    chunks.push(next.value)
  }
  return Buffer.concat(chunks)
}
