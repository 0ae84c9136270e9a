import type { GateSite } from '@/lib/gate/directory/model'
import { MAX_POLICY_URLS } from './free-uses'
import type { Published } from './published'
import { MAX_RSL_PATTERNS, type PathSource } from './rsl-file'

const MAX_NAMED = 10

function listOf(names: readonly string[]): string {
  const more = names.length - MAX_NAMED
  return names.slice(0, MAX_NAMED).join(', ') + (more > 0 ? ` and ${more} more` : '')
}

export function notesOnSite(site: GateSite, { freeUses: { unreadRuleIds } }: Published): string[] {
  if (site.mode === 'off') return ['This site is in off mode, where the gateway only proxies. Nothing is published.']
  return [
    site.mode === 'shadow' &&
      'This site is in shadow mode. Its terms are published as if the policy were enforced, but nobody is refused yet.',
    site.public_url === null &&
      `This site has no public URL, so links use the address by which each client came. Here that is ${site.url}.`,
    unreadRuleIds.length > 0 &&
      `No list of paths can say when these rules match: ${listOf(unreadRuleIds)}. They test a header, an address, a regular expression or more than ${MAX_POLICY_URLS / 2} paths. An AI use that they might refuse is published as needing a license everywhere.`,
  ].filter((note) => note !== false)
}

function nameOf(source: PathSource): string {
  if (source === 'policy') return 'the paths that the policy names'
  return source === 'encryption' ? 'the encrypted paths' : `the plan ${source.name}`
}

export function notesOnRsl({ offers, rsl: { regions, leftOut } }: Published): string[] {
  const has = (test: (terms: (typeof regions)[number]['terms']) => boolean): boolean =>
    regions.some(({ terms }) => test(terms))
  return [
    offers.length === 0
      ? 'No public plan covers this site. The file offers a license by agreement, so that holders of private licenses find the token server.'
      : 'Private and archived plans, and what you have negotiated, are never listed.',
    leftOut.length > 0 &&
      `Left out, to keep the file under 1 MiB and ${MAX_RSL_PATTERNS.toLocaleString('en')} patterns: ${listOf(leftOut.map(nameOf))}. The gate enforces them all the same, and the file points to the portal.`,
    has(({ sales }) => sales.length > 1) &&
      'Where several plans cover a path, the cheapest comes first, because some clients read only the first license.',
    has(({ sales }) => sales.length > 0) &&
      'RSL has no words for limits, billing periods or excerpts. They are in wl: elements, which other clients skip.',
    has(({ freeInPart }) => freeInPart.length > 0) &&
      'A use that is free on only some paths is in a block’s second license. Clients that read only the first would take it to be free everywhere; now they ask for a token.',
  ].filter((note) => note !== false)
}
