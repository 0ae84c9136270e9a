import { randomBytes } from 'node:crypto'
import { type AccessToken, type AdapterPayload, errors, Provider, type RefreshToken } from 'oidc-provider'
import { accessTokenKey, openAccessToken, sealAccessToken } from '@/lib/identity/agents/access-token'
import { renewLink } from '@/lib/identity/agents/link-opening'
import { knownScopes } from '@/lib/identity/agents/scopes'
import { SECOND_MS } from '@/lib/platform/clock'
import type { Services } from '@/lib/platform/context'
import { REFRESH_TOKEN_START } from '@/lib/platform/secrets'
import { findStandingLink } from './links'
import { findResource, isWholeInstall, listResources } from './resources'

/** Gives the library's tokens our formats. Whatever grant saves an access token gets a sealed one, and renews its link. */
export function shapeTokens(provider: Provider, services: Services): void {
  const { portalUrl, secretKey } = services.config

  provider.AccessToken.prototype.save = async function seal(this: AccessToken) {
    const resource = await findResource(services, String(this.aud ?? portalUrl))
    if (!resource) throw new errors.InvalidTarget()
    if (!(await renewLink(services, this.grantId))) throw new errors.InvalidGrant('grant not found')
    this.jti = sealAccessToken(accessTokenKey(secretKey), {
      linkId: this.grantId,
      scopes: knownScopes([...this.scopes]),
      siteId: resource.site?.id ?? null,
      expiresAtMs: services.now() + this.expiration * SECOND_MS,
    })
    return this.jti
  }

  Object.assign(provider.RefreshToken.prototype, {
    generateTokenId: () => REFRESH_TOKEN_START + randomBytes(32).toString('hex'),
  })

  // A consent for the whole install covers each site, so a token request may narrow it to one.
  Object.defineProperty(provider.BaseToken.prototype, 'resourceIndicators', {
    get(this: RefreshToken) {
      const granted = [this.resource].flat()
      const isForAll = granted.some((url) => isWholeInstall(portalUrl, url))
      return new Set(isForAll ? [...granted, Provider.ctx?.oidc.params?.resource] : granted)
    },
  })
}

/** As the library would have stored it. A client that unlinks may have only an expired token left, so that counts too. */
export async function readAccessToken(
  services: Services,
  token: string,
  isRevocation: boolean,
): Promise<AdapterPayload | undefined> {
  const claims = openAccessToken(accessTokenKey(services.config.secretKey), token)
  if (!claims || (claims.expiresAtMs <= services.now() && !isRevocation)) return undefined
  const link = await findStandingLink(services, claims.linkId)
  if (!link) return undefined
  const found = { jti: token, grantId: link.id, clientId: link.clientId, accountId: link.subject }
  if (isRevocation) return found
  const resource = (await listResources(services)).find(({ site }) => (site?.id ?? null) === claims.siteId)
  const exp = claims.expiresAtMs / SECOND_MS
  return resource && { ...found, scope: claims.scopes.join(' '), aud: resource.url, exp }
}
