import { z } from 'zod'
import { fieldError } from '@/lib/platform/errors'
import { parseInput } from '@/lib/platform/input'
import { readBody, readJson, streamBody } from '@/lib/platform/request-body'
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
  const maxBytes = media?.maxBytes ?? MAX_BODY_BYTES
  const bytes = media?.isStreamed ? new Uint8Array() : await readBody(request, maxBytes)
  const stream = streamBody(request, maxBytes)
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
  const seen = new Set<string>()
  for (const name of query.keys()) {
    if (seen.has(name)) throw fieldError(name, 'Give it once.')
    seen.add(name)
  }
  return Object.fromEntries(query)
}
