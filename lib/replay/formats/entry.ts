import type { Format, Hit, Skip } from './model'
import { readTime } from './times'

/** A line's fields as it has them. Undefined is a field that the format lacks. */
export interface Entry {
  time?: unknown
  client?: unknown
  host?: unknown
  /** `GET /path HTTP/1.1`, or only the target. */
  request?: unknown
  method?: unknown
  target?: unknown
  query?: unknown
  status?: unknown
  bytes?: unknown
  userAgent?: unknown
}

const REQUEST_LINE = /^([A-Za-z_-]{1,20}) (\S.*)$/s
const ABSOLUTE_TARGET = /^https?:\/\/([^/?#]*)\/?/i
const MAX_HOST_LENGTH = 260
/** No response is larger, and sums of these stay exact. */
const MAX_RESPONSE_BYTES = 1e12

/** Logs write a dash for nothing. */
export function textOf(value: unknown): string {
  return typeof value === 'string' && value !== '-' ? value : ''
}

export function toHit(format: Format, entry: Entry): Hit | Skip {
  if (entry.userAgent === undefined) return { reason: 'no_user_agent', format }
  const atMs = readTime(entry.time)
  if (Number.isNaN(atMs)) return { reason: 'no_time', format }

  const request = textOf(entry.request)
  const line = REQUEST_LINE.exec(request)
  let target = line ? withoutProtocol(line[2] ?? '') : textOf(entry.target) || request
  let host = textOf(entry.host)
  if (!target.startsWith('/')) {
    const absolute = ABSOLUTE_TARGET.exec(target)
    if (!absolute) return { reason: 'no_request', format }
    host ||= absolute[1] ?? ''
    target = `/${target.slice(absolute[0].length)}`
  }
  const status = numberOf(entry.status)
  if (!(Number.isInteger(status) && status >= 0 && status < 1000)) return { reason: 'no_status', format }

  const mark = target.indexOf('?')
  const query = mark < 0 ? textOf(entry.query) : target.slice(mark)
  const bytes = numberOf(entry.bytes)
  return {
    format,
    atMs,
    client: textOf(entry.client),
    host: host.slice(0, MAX_HOST_LENGTH),
    method: (line?.[1] ?? (textOf(entry.method) || 'GET')).toUpperCase(),
    path: mark < 0 ? target : target.slice(0, mark),
    query: query === '' || query.startsWith('?') ? query : `?${query}`,
    status,
    bytes: bytes > 0 && bytes <= MAX_RESPONSE_BYTES ? Math.floor(bytes) : 0,
    userAgent: textOf(entry.userAgent),
  }
}

function numberOf(value: unknown): number {
  return typeof value === 'number' ? value : Number(textOf(value) || Number.NaN)
}

function withoutProtocol(rest: string): string {
  const space = rest.lastIndexOf(' ')
  return space > 0 && rest.startsWith('HTTP/', space + 1) ? rest.slice(0, space) : rest
}
