import { hash } from 'node:crypto'
import type { Reply } from '@/lib/gate/relay/reply'
import { type GateRequest, headerOf } from '@/lib/gate/request'
import { listHeaderOf } from './accept'

/** The origin would judge them by its own bytes, and its 304 does not say what kind of file it is about. */
export const CONDITIONS = ['if-match', 'if-none-match', 'if-modified-since']

const ENTITY_TAG = /(?:W\/)?(?:"[^"]*"|[^\s,"]+)/g

/** Of the very bytes, so it changes with the page, the license's terms and the release. */
export function entityTagOf(body: Buffer): string {
  return `"${hash('sha256', body, 'base64url').slice(0, 27)}"`
}

/** Answers `CONDITIONS` for a GET or HEAD, in the order of RFC 9110, section 13.2.2. */
export function applyConditions({ headers }: GateRequest, reply: Reply): Reply {
  if (reply.status !== 200 && reply.status !== 206) return reply
  const { etag = '', 'last-modified': changedAt = '' } = reply.headers
  const tagsIn = (name: string): string[] | null => listHeaderOf(headers, name).match(ENTITY_TAG)
  const opaque = (tag: string): string => tag.replace(/^W\//, '')

  const required = tagsIn('if-match')
  if (required && !required.some((tag) => tag === '*' || (tag === etag && tag === opaque(tag)))) {
    return { status: 412, headers: { 'content-length': '0' }, body: [] }
  }
  const isUnchanged =
    tagsIn('if-none-match')?.some((tag) => tag === '*' || opaque(tag) === opaque(String(etag))) ??
    Date.parse(changedAt) <= Date.parse(headerOf(headers, 'if-modified-since') ?? '')
  if (!isUnchanged) return reply
  const kept = Object.entries(reply.headers).filter(([name]) => !/^content-(?!location)/.test(name))
  return { status: 304, headers: Object.fromEntries(kept), body: [] }
}
