/** RFC 9728's metadata: of the whole install, or of one site. A site's own /.well-known is the site's. */
export function resourceMetadataUrl(portalUrl: string, siteSlug: string | null = null): string {
  return siteSlug === null
    ? `${portalUrl}/.well-known/oauth-protected-resource`
    : `${portalUrl}/oauth/resources/${siteSlug}`
}
