import { decodeText } from '@/lib/platform/decode-text'
import { WayleaveError } from '@/lib/platform/errors'
import { canonicalResource } from './resources'

export const MAX_BODY_BYTES = 32 * 1024
export const MAX_QUERY_BYTES = 8 * 1024

export async function readBody(body: AsyncIterable<Uint8Array> | Uint8Array[]): Promise<Buffer> {
  const chunks: Uint8Array[] = []
  let size = 0
  for await (const chunk of body) {
    size += chunk.length
    if (size > MAX_BODY_BYTES) throw new WayleaveError('too_large', `The body is over ${MAX_BODY_BYTES} bytes.`)
    chunks.push(chunk)
  }
  return Buffer.concat(chunks)
}

export function parseQuery(query: string): URLSearchParams {
  if (query.length > MAX_QUERY_BYTES) throw invalid(`The query is over ${MAX_QUERY_BYTES} bytes.`)
  return tidy(new URLSearchParams(query))
}

/** A form or JSON, whatever Content-Type says: `curl -d` calls both a form. */
export function parseBody(body: Buffer, type = ''): URLSearchParams {
  if (/^multipart\//i.test(type)) throw invalid('Send a URL-encoded form or JSON, not a multipart body.')
  const text = decodeText(body).trim()
  return tidy(/^[{[]/.test(text) ? fromJson(text) : new URLSearchParams(text))
}

/** For a request that begins an authorization. Staying linked is no purpose in itself, so it too means `read`. */
export function addDefaultScope(parameters: URLSearchParams): void {
  const scope = parameters.getAll('scope').join(' ')
  if (scope === '' || scope === 'offline_access') parameters.set('scope', `read ${scope}`.trim())
}

function fromJson(text: string): URLSearchParams {
  const parameters = new URLSearchParams()
  for (const [name, value] of Object.entries(parseObject(text))) {
    const values: unknown[] = value === null ? [] : [value].flat()
    if (!values.every((one) => typeof one === 'string' || typeof one === 'number' || typeof one === 'boolean')) {
      throw invalid(`${name} must be text.`)
    }
    for (const one of name === 'scope' ? [values.join(' ')] : values) parameters.append(name, String(one))
  }
  return parameters
}

function parseObject(text: string): object {
  try {
    if (text.startsWith('{')) return JSON.parse(text) as object
  } catch {
    // The parser's own message quotes the body, which may hold a secret.
  }
  throw invalid('The body is not a valid JSON object.')
}

/** As OAuth has it, a parameter that is empty was left out. */
function tidy(given: URLSearchParams): URLSearchParams {
  const parameters = new URLSearchParams()
  for (const [name, value] of given) {
    // Not by name: the problem page shows this, and a link could put any words there.
    if (value.includes('\0')) throw invalid('A parameter holds a NUL character.')
    const tidied = tidyValue(name, value)
    if (tidied !== '') parameters.append(name, tidied)
  }
  return parameters
}

function tidyValue(name: string, value: string): string {
  if (name === 'scope') return value.replace(/[\s,]+/g, ' ').trim()
  return name === 'resource' ? canonicalResource(value) : value
}

function invalid(message: string): WayleaveError {
  return new WayleaveError('invalid_request', message)
}
