export const TOKEN_KEYS_PATH = '/.well-known/jwks.json/platform'

/** A site's license server: the `server` of its license.xml, and the issuer of its tokens. No final slash. */
export function olpUrl(portalUrl: string, siteSlug: string): string {
  return `${portalUrl}/olp/${siteSlug}`
}
