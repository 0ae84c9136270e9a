import type { IncomingHttpHeaders } from 'node:http'
import type { Format } from '@/lib/renditions/model'

const FORMATS: ReadonlyMap<string, Format> = new Map([
  ['text/html', 'html'],
  ['application/xhtml+xml', 'html'],
  ['text/markdown', 'markdown'],
  ['text/x-markdown', 'markdown'],
  ['text/plain', 'text'],
])

export const CONTENT_TYPES: Record<Format, string> = {
  html: 'text/html; charset=utf-8',
  markdown: 'text/markdown; charset=utf-8',
  text: 'text/plain; charset=utf-8',
}

/** Of a header that is sent twice, the last counts. */
function contentTypeOf(headers: IncomingHttpHeaders): string {
  const sent = (headers['content-type'] ?? '') as string | string[]
  return typeof sent === 'string' ? sent : (sent[sent.length - 1] ?? '')
}

export function mediaTypeOf(headers: IncomingHttpHeaders): string {
  return /^[^;,]*/.exec(contentTypeOf(headers))?.[0].trim().toLowerCase() ?? ''
}

export function formatOf(headers: IncomingHttpHeaders): Format | undefined {
  return FORMATS.get(mediaTypeOf(headers))
}

export function charsetOf(headers: IncomingHttpHeaders): string | null {
  return /;\s*charset\s*=\s*["']?([\w:.-]{1,40})/i.exec(contentTypeOf(headers))?.[1] ?? null
}
