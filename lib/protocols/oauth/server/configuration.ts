import {
  type ClientMetadata,
  type Configuration,
  errors,
  interactionPolicy,
  type KoaContextWithOIDC,
} from 'oidc-provider'
import { LINK_IDLE_MS } from '@/lib/identity/agents/link-opening'
import { AGENT_SCOPES } from '@/lib/identity/agents/scopes'
import { HOUR_MS, MINUTE_MS, SECOND_MS } from '@/lib/platform/clock'
import type { Services } from '@/lib/platform/context'
import { hashSecret } from '@/lib/platform/secrets'
import { countAttempt } from '@/lib/platform/throttle'
import { RIDE_LIFE_MS } from '../checkout-ride'
import { createAdapters } from './adapter'
import { RESUME_COOKIE } from './library-request'
import { SCOPE_CLAIMS, userClaims } from './links'
import { consentPath, PATHS } from './paths'
import { ENDED } from './problem'
import { SERVER_FAILURE } from './refusal'
import { needsPkceAnyway, requestChecks } from './request-checks'
import { findResource } from './resources'
import { showProblem, visitOf } from './visit'

export const LIFE_MS = {
  request: HOUR_MS,
  code: 5 * MINUTE_MS,
  deviceCode: 15 * MINUTE_MS,
  accessToken: HOUR_MS,
  clientAssertion: HOUR_MS,
}

export function serverConfiguration(services: Services): Configuration {
  const { portalUrl } = services.config
  return {
    adapter: createAdapters(services),
    routes: {
      authorization: PATHS.authorization,
      token: PATHS.token,
      revocation: PATHS.revocation,
      introspection: PATHS.introspection,
      device_authorization: PATHS.deviceAuthorization,
      code_verification: PATHS.devicePage,
      registration: PATHS.registration,
      jwks: PATHS.jwks,
    },
    features: features(services),
    discovery: { userinfo_endpoint: portalUrl + PATHS.userinfo },
    responseTypes: ['code'],
    scopes: AGENT_SCOPES,
    claims: SCOPE_CLAIMS,
    enabledJWA: {
      idTokenSigningAlgValues: ['RS256'],
      clientAuthSigningAlgValues: ['RS256', 'PS256', 'ES256', 'Ed25519', 'EdDSA'],
    },
    pkce: { required: needsPkceAnyway },
    extraParams: requestChecks(services),
    cookies: { names: { resume: RESUME_COOKIE } },
    interactions: { policy: alwaysAsk(), url: (_ctx, { uid }) => portalUrl + consentPath(uid) },
    ttl: lifetimes(),
    expiresWithSession: () => false,
    // Clients that know nothing of OpenID do not ask for offline_access.
    issueRefreshToken: (_ctx, client) => client.grantTypeAllowed('refresh_token'),
    // Each refresh leaves a row, by which a reuse is known.
    async rotateRefreshToken(ctx) {
      await countAttempt(visitOf(ctx).context, ['refresh_by_link', ctx.oidc.grant?.jti ?? ''])
      return true
    },
    revokeGrantPolicy: () => true,
    // No cookie counts at these endpoints, so any page may call them. A client with a secret has no place in a page.
    clientBasedCORS: (_ctx, _origin, client) => client.clientAuthMethod === 'none',
    assertJwtClientAuthClaimsAndHeader(_ctx, { exp }) {
      if (Number(exp) * SECOND_MS <= Date.now() + LIFE_MS.clientAssertion + MINUTE_MS) return
      throw new errors.InvalidRequest('A client assertion may last an hour at most.')
    },
    // The account's id is the link's subject, which no other client shares.
    findAccount: ({ oidc }, subject) => ({
      accountId: subject,
      async claims(_use, scope) {
        const where = { id: oidc.grant?.jti ?? '' }
        const { user } = await services.db.agentLink.findUniqueOrThrow({ where, include: { user: true } })
        return userClaims(subject, { ...user, isEmailVerified: user.emailVerifiedAt !== null }, scope.split(' '))
      },
    }),
    renderError(ctx, { error, error_description: description = '' }, cause) {
      if (cause instanceof errors.SessionNotFound) showProblem(ctx, ENDED)
      else showProblem(ctx, { error, description: error === 'server_error' ? SERVER_FAILURE : description })
    },
  }
}

function features(services: Services): Configuration['features'] {
  const { portalUrl } = services.config
  const isOwn = (_ctx: unknown, client: { clientId: string }, token: { clientId?: string }): boolean =>
    token.clientId === client.clientId
  return {
    devInteractions: { enabled: false },
    dPoP: { enabled: false },
    pushedAuthorizationRequests: { enabled: false },
    rpInitiatedLogout: { enabled: false },
    // The library's refuses a token that has an audience or lacks `openid`, so the portal serves its own.
    userinfo: { enabled: false },
    deviceFlow: { enabled: true, deviceInfo: documentOf },
    introspection: { enabled: true, allowedPolicy: isOwn },
    revocation: { enabled: true, allowedPolicy: isOwn },
    resourceIndicators: {
      enabled: true,
      defaultResource: (_ctx, _client, oneOf) => (!oneOf || oneOf.includes(portalUrl) ? portalUrl : [...oneOf]),
      useGrantedResource: () => true,
      async getResourceServerInfo(_ctx, url) {
        if (await findResource(services, url)) return { scope: AGENT_SCOPES.join(' ') }
        throw new errors.InvalidTarget(`A resource is ${portalUrl}, its /mcp, or the URL of one of its sites.`)
      },
    },
  }
}

/** A client with a metadata document has no row until someone consents, so its request carries the document. */
function documentOf({ oidc: { client } }: KoaContextWithOIDC): { document?: ClientMetadata } {
  return client && URL.canParse(client.clientId) ? { document: client.metadata() } : {}
}

/** The consent page comes every time. It also honours the other prompts, so here they are only allowed. */
function alwaysAsk(): interactionPolicy.Prompt[] {
  const { Check, Prompt } = interactionPolicy
  const isUndecided = ({ oidc }: KoaContextWithOIDC): boolean => !oidc.result?.consent
  const consent = new Prompt(
    { name: 'consent', requestable: true },
    (ctx) => ({ browser: hashSecret(visitOf(ctx).browser), ...documentOf(ctx) }),
    new Check('undecided', 'The person is asked every time, so prompt=none cannot succeed.', isUndecided),
  )
  const others = ['login', 'select_account'].map((name) => new Prompt({ name, requestable: true }))
  for (const { checks } of others) checks.clear()
  return [consent, ...others]
}

function lifetimes(): Configuration['ttl'] {
  return {
    Interaction: (_ctx, { params }) => (params.checkout ? RIDE_LIFE_MS : LIFE_MS.request) / SECOND_MS,
    AuthorizationCode: LIFE_MS.code / SECOND_MS,
    DeviceCode: LIFE_MS.deviceCode / SECOND_MS,
    AccessToken: LIFE_MS.accessToken / SECOND_MS,
    IdToken: LIFE_MS.accessToken / SECOND_MS,
    RefreshToken: LINK_IDLE_MS / SECOND_MS,
    // Neither is ever stored.
    Grant: 1,
    Session: 1,
  }
}
