import { randomUUID } from 'node:crypto'
import { decideOnKey, decideOnScope } from '@/lib/gate/decide'
import { coversSite, type GateKey, standingAt, type Terms } from '@/lib/gate/directory/model'
import { CONTENT_PREFIX } from '@/lib/gate/hosts/middleware-headers'
import { SECOND_MS } from '@/lib/platform/clock'
import { patternOfRslUrl, typicalPathOf } from '../../terms/patterns'
import { TOKEN_LIFE_SECONDS } from '../token'
import { signToken } from '../token-keys/signer'
import { olpUrl } from '../urls'
import { checkAskedTerms } from './asked-terms'
import { type Call, factsFor } from './call'
import { authenticateClient } from './client-auth'
import { audiencesOf, sharedPath } from './coverage'
import { OAuthError, quoted } from './oauth-error'
import { MAX_RESOURCE_LENGTH, readResource } from './resource'
import { type RslElement, readLicenseElement } from './rsl-element'

/** The second is that of RSL's early draft. */
const GRANT_TYPES = ['client_credentials', 'rsl']
const LICENSE_TYPE = 'application/rsl+xml'
const PATHS_NAMED = 10

export interface TokenAnswer {
  access_token: string
  token_type: 'License'
  expires_in: number
  /** The uses that the client's license has, whatever it posted. */
  scope: string
}

export async function issueToken(call: Call): Promise<TokenAnswer> {
  const { context, site } = call
  const client = await authenticateClient(call)
  const { license, resource, origin } = readTokenRequest(call)

  const facts = factsFor(call, null, '/')
  const refusal = decideOnKey(facts, client)
  if (refusal) throw new OAuthError('unauthorized_client', refusal.message)
  const standing = standingAt(client.license, facts.atMs)
  const { terms } = standing
  checkResource(call, client, resource, terms)
  await checkAskedTerms(call, license, resource, standing)

  const { portalUrl } = context.config
  const issuedAt = Math.floor(facts.atMs / SECOND_MS)
  const access_token = await signToken(context, {
    iss: olpUrl(portalUrl, site.slug),
    sub: client.id,
    aud: [...audiencesOf(resource, terms, originsOf(call, origin)), portalUrl + CONTENT_PREFIX],
    iat: issuedAt,
    exp: issuedAt + TOKEN_LIFE_SECONDS,
    jti: randomUUID(),
    client_id: client.id,
    license_id: client.license.id,
    site_id: site.id,
    resource,
  })
  return { access_token, token_type: 'License', expires_in: TOKEN_LIFE_SECONDS, scope: terms.uses.join(' ') }
}

interface TokenRequest {
  license: RslElement
  /** One of our patterns. */
  resource: string
  origin: string | null
}

function readTokenRequest(call: Call): TokenRequest {
  const { fields } = call
  const grantType = fields.required('grant_type', 'Use client_credentials.')
  if (!GRANT_TYPES.includes(grantType)) {
    throw new OAuthError('unsupported_grant_type', `Use client_credentials, not ${quoted(grantType)}.`)
  }
  const licenseType = fields.optional('license_type') ?? LICENSE_TYPE
  if (licenseType.replace(/\s*;.*/s, '').toLowerCase() !== LICENSE_TYPE) {
    throw new OAuthError('invalid_request', `license_type must be ${LICENSE_TYPE}, with its + encoded in a form.`)
  }
  const xml = fields.required('license', 'Post a <license> element from license.xml, or <license/> for your own terms.')
  const written = fields.required('resource', 'Post the url of a <content> element, or /* for all that you may fetch.')
  const { origin, path } = readResource(call, written, 'invalid_resource')
  const resource = patternOfRslUrl(path)
  if (resource === null || resource.length > MAX_RESOURCE_LENGTH) {
    throw new OAuthError('invalid_resource', `resource is over ${MAX_RESOURCE_LENGTH} characters once it is encoded.`)
  }
  return { license: readLicenseElement(xml), resource, origin }
}

/** A resource may be wider than the license, since license.xml is one file for all plans. It must share some path. */
function checkResource(call: Call, client: GateKey, resource: string, terms: Terms): void {
  const path = sharedPath(resource, terms) ?? typicalPathOf(resource) ?? '/'
  const scope = decideOnScope(factsFor(call, null, path), client)
  if (!('code' in scope)) return
  const { allowed_paths, forbidden_paths } = terms
  const except = forbidden_paths.length > 0 ? `, except ${listed(forbidden_paths)}` : ''
  const yours = coversSite(terms, call.site.id) ? ` Your paths are ${listed(allowed_paths)}${except}.` : ''
  throw new OAuthError('invalid_resource', scope.message + yours)
}

function listed(paths: readonly string[]): string {
  const more = paths.length > PATHS_NAMED ? ` and ${paths.length - PATHS_NAMED} more` : ''
  return paths.slice(0, PATHS_NAMED).map(quoted).join(', ') + more
}

/** Every address of the site, beginning with any that the client used. */
function originsOf({ site }: Call, asked: string | null): string[] {
  const { origin, protocol, port } = new URL(site.url)
  const others = site.hosts.map((host) => `${protocol}//${host}${port && `:${port}`}`)
  return [asked ?? origin, origin, ...others]
}
