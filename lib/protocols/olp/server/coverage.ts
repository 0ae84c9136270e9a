import type { Terms } from '@/lib/gate/directory/model'
import { readingsOf } from '@/lib/licensing/path-readings'
import { rslUrlsOf } from '../../terms/patterns'
import { compileAudience } from '../token'

/** Stands for what a star matches. */
const FILLER = '~!~'
/** Keeps a token within the 8 KB that proxies allow a header. */
const MAX_AUDIENCE_CHARACTERS = 2500

/** Patterns in which only `*` is special, and which match a path from end to end. */
function globsOf(pattern: string): string[] {
  return rslUrlsOf(pattern).map((url) => url.replace(/\$$/, ''))
}

/** If any path matches both globs, this one does. */
function pathBetween(one: string, other: string): string {
  const plain = [one, other].find((glob) => !glob.includes('*'))
  if (plain !== undefined) return plain
  const pieces = [one.split('*'), other.split('*')]
  const longest = (texts: (string | undefined)[]): string =>
    texts.reduce<string>((best, text = '') => (text.length > best.length ? text : best), '')
  const middles = pieces.flatMap((parts) => parts.slice(1, -1))
  return [longest(pieces.map(([first]) => first)), ...middles, longest(pieces.map((parts) => parts.at(-1)))].join(
    FILLER,
  )
}

/** A path that both the resource and the terms cover, or null. The resource may be the wider of the two. */
export function sharedPath(resource: string, terms: Terms): string | null {
  const covers = compileAudience(resource)
  const wanted = globsOf(resource)
  const given = [...terms.allowed_paths, ...terms.delivery.excerpt_paths].flatMap(globsOf)
  const candidates = new Set(wanted.flatMap((one) => given.map((other) => pathBetween(one, other))))
  const isShared = (path: string): boolean => {
    const readings = covers(path) ? readingsOf(path) : null
    return readings !== null && terms.accessTo(readings) !== null
  }
  return [...candidates].find(isShared) ?? null
}

function prefixesOf(pattern: string): string[] {
  return globsOf(pattern).map((glob) => glob.replace(/\*.*/s, ''))
}

/**
 * URL prefixes, for verifiers that read nothing but `aud`. They know no license, so each prefix is the narrower of the
 * resource's and an allowed path's. What does not fit is left out rather than widened.
 */
export function audiencesOf(resource: string, terms: Terms, origins: readonly string[]): string[] {
  const wanted = prefixesOf(resource)
  const shared = terms.allowed_paths
    .flatMap(prefixesOf)
    .flatMap((given) => wanted.map((one) => (given.startsWith(one) ? given : one.startsWith(given) ? one : null)))
    .filter((prefix) => prefix !== null)
  const prefixes = [...new Set(shared)]
  const widest = prefixes.filter((one) => !prefixes.some((other) => other !== one && one.startsWith(other)))
  const audiences = [...new Set(origins)].flatMap((origin) => widest.map((prefix) => origin + prefix))
  let characters = 0
  return audiences.filter((audience) => {
    characters += audience.length
    return characters <= MAX_AUDIENCE_CHARACTERS
  })
}
