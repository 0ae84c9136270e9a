import { headerOf, withoutHeaders } from '@/lib/gate/request'
import type { Reply } from './call'

const REMAINING = 'x-ratelimit-remaining'
const LIMIT_HEADERS = ['x-ratelimit-limit', REMAINING, 'x-ratelimit-reset']

const ON_EVERY_ANSWER = {
  'cache-control': 'private, no-store',
  'x-content-type-options': 'nosniff',
  // No cookie counts on these routes, so any page may read them.
  'access-control-allow-origin': '*',
  'access-control-expose-headers': '*',
}

/** A read has two limits, the caller's hour and the license's bucket. The headers tell of the one with less left. */
export function withLimits<Given extends Reply>(reply: Given, hourly: string[]): Given {
  const leftBy = (headers: string[]): number => Number(headerOf(headers, REMAINING) ?? Infinity)
  if (leftBy(reply.headers) <= leftBy(hourly)) return reply
  return { ...reply, headers: [...withoutHeaders(reply.headers, LIMIT_HEADERS), ...hourly] }
}

/** `bytes` is the body as it has been metered. */
export function responseOf({ method }: Request, reply: Reply & { bytes?: Buffer }): Response {
  const { status } = reply
  const headers = new Headers(ON_EVERY_ANSWER)
  for (let index = 0; index < reply.headers.length; index += 2) {
    headers.append(reply.headers[index] ?? '', reply.headers[index + 1] ?? '')
  }
  if (status === 204) return new Response(null, { status, headers })
  const bytes = reply.bytes ?? Buffer.from(JSON.stringify(reply.body))
  headers.set('content-type', 'application/json; charset=utf-8')
  return new Response(method === 'HEAD' ? null : (bytes as Buffer<ArrayBuffer>), { status, headers })
}
