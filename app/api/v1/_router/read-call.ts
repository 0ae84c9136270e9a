import { z } from 'zod'
import { fieldError, WayleaveError } from '@/lib/platform/errors'
import { parseInput } from '@/lib/platform/input'
import { type Call, type Endpoint, isMedia } from './endpoint'

export const MAX_BODY_BYTES = 1024 * 1024
const NO_FIELDS = z.strictObject({})

/** The values of the template's parameters, or null if `path` has another shape. */
export function matchPath(template: string, path: string): Record<string, string> | null {
  const [wanted, given] = [template.split('/'), path.split('/')]
  if (wanted.length !== given.length) return null
  const params: Record<string, string> = {}
  for (const [index, segment] of wanted.entries()) {
    // Ids and slugs never need percent-encoding, so nothing is decoded.
    const value = given[index] ?? ''
    if (segment.startsWith('{') && value !== '') params[segment.slice(1, -1)] = value
    else if (segment !== value) return null
  }
  return params
}

/** Refuses what no domain function will see: a call must not succeed with part of it ignored. */
export async function readCall(endpoint: Endpoint, params: Call['params'], request: Request): Promise<Call> {
  const media = isMedia(endpoint.input) ? endpoint.input : undefined
  const bytes = media?.isStreamed ? new Uint8Array() : await readBody(request, media?.maxBytes)
  const stream = streamBody(request, media?.maxBytes)
  const query = readQuery(new URL(request.url).searchParams)
  const isRead = endpoint.method === 'GET'
  const [stray] = Object.keys(query)
  if (!isRead && stray !== undefined) throw fieldError(stray, 'This call takes no query. Its fields go in the body.')
  if (media) return { params, bytes, stream, input: undefined, contentType: request.headers.get('content-type') }

  // Read as {}, a forgotten body would set every field back to its default.
  if (endpoint.method === 'PUT' && bytes.length === 0) return { params, bytes, stream, input: undefined }
  const input = isRead ? query : readJson(bytes)
  if (!endpoint.input) parseInput(NO_FIELDS, input ?? {})
  return { params, bytes, stream, input }
}

export function readQuery(query: URLSearchParams): Record<string, string> {
  const repeated = [...query.keys()].find((name) => query.getAll(name).length > 1)
  if (repeated !== undefined) throw fieldError(repeated, 'Give it once.')
  return Object.fromEntries(query)
}

export async function readBody(request: Request, maxBytes?: number): Promise<Uint8Array> {
  const chunks: Uint8Array[] = []
  for await (const chunk of streamBody(request, maxBytes)) chunks.push(chunk)
  return Buffer.concat(chunks)
}

async function* streamBody(request: Request, maxBytes = MAX_BODY_BYTES): AsyncGenerator<Uint8Array> {
  const tooLarge = (): Error => new WayleaveError('too_large', `A request's body can be at most ${maxBytes} bytes.`)
  const brokenOff = (cause: unknown): never => {
    throw new WayleaveError('invalid_request', 'The body broke off before its end.', { cause })
  }
  if (Number(request.headers.get('content-length')) > maxBytes) throw tooLarge()
  const reader = request.body?.getReader()
  for (let size = 0; ; ) {
    const chunk = (await reader?.read().catch(brokenOff))?.value
    if (!chunk) return
    size += chunk.length
    if (size > maxBytes) throw tooLarge()
    yield chunk
  }
}

/** Whatever the Content-Type says: `curl -d` calls JSON a form. */
export function readJson(bytes: Uint8Array): unknown {
  if (bytes.length === 0) return {}
  try {
    return JSON.parse(new TextDecoder('utf-8', { fatal: true }).decode(bytes))
  } catch (error) {
    const reason = error instanceof SyntaxError ? error.message : 'It is not UTF-8'
    throw new WayleaveError('invalid_request', `The body is not valid JSON. ${reason}.`)
  }
}
