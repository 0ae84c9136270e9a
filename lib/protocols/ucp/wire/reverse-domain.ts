import { APRIL, AUGUST, type Version } from './versions'

/** What each version takes as a reverse-domain name. */
export const REVERSE_DOMAIN: Record<Version, RegExp> = {
  [AUGUST]: /^[a-z](?:[a-z0-9-]*[a-z0-9])?(?:\.[a-z0-9](?:[a-z0-9_-]*[a-z0-9_])?)+$/,
  [APRIL]: /^[a-z][a-z0-9]*(?:\.[a-z][a-z0-9_]*)+$/,
}

export function hostOf(url: string): string {
  return new URL(url).hostname.replace(/\.$/, '')
}

export function reversed(host: string): string {
  return host.split('.').toReversed().join('.')
}
