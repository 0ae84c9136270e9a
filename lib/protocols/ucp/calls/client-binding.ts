import { isIP } from 'node:net'
import { isThisMachine } from '@/lib/commerce/platforms/urls'
import { termsOf } from '@/lib/identity/agents/clients/metadata'
import type { AgentClient } from '@/lib/platform/generated/client'

/** As in co.uk and com.sg. It stands in for the public suffix list, and errs toward calling two hosts one domain. */
const UNDER_A_COUNTRY = /\.(?:com?|net?|org?|ac|edu|gov?)\.[a-z]{2}$/

/** Null for what says nothing of who owns it: this machine, or an app's own scheme. */
function domainOf(written: string | null): string | null {
  const url = URL.parse(written ?? '')
  if (!url || !/^https?:$/.test(url.protocol)) return null
  const { hostname } = url
  const isBare = isIP(hostname) !== 0 || !hostname.includes('.')
  if (isBare) return isThisMachine(hostname) ? null : hostname
  return hostname
    .split('.')
    .slice(UNDER_A_COUNTRY.test(hostname) ? -3 : -2)
    .join('.')
}

/** The domains of a client's id, its redirect URIs and its keys' URL. */
export function domainsOf({ id, metadata }: Pick<AgentClient, 'id' | 'metadata'>): string[] {
  const { redirect_uris, jwks_uri } = termsOf(metadata)
  return [...new Set([id, ...redirect_uris, jwks_uri].flatMap((url) => domainOf(url) ?? []))]
}

/**
 * Whether an unsigned request with this client's token may name that profile: not if the client lives on other domains.
 * A client that registers itself can claim any domain, which is why a token never makes a platform proven.
 */
export function maySpeakFor(client: Pick<AgentClient, 'id' | 'metadata'>, profileUrl: string): boolean {
  const [own, named] = [domainsOf(client), domainOf(profileUrl)]
  return own.length === 0 || named === null || own.includes(named)
}
