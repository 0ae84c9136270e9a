import { errors, type KoaContextWithOIDC, type Provider } from 'oidc-provider'
import { chainIdentity } from '@/lib/identity/agents/chaining/chain'
import { loadIdentityProviders } from '@/lib/identity/agents/chaining/providers'
import { ChainingRefusal } from '@/lib/identity/agents/chaining/refusal'
import { CHAINING_GRANT } from '@/lib/identity/agents/clients/metadata'
import type { Services } from '@/lib/platform/context'
import { isMetadataAnswer } from '../clients/library-context'
import { asShortDescription } from '../description'
import { findResource } from '../server/resources'
import { visitOf } from '../server/visit'

/** Called once, on the new provider. */
export function registerChaining(provider: Provider, { db }: Services): void {
  provider.registerGrantType(CHAINING_GRANT, exchangeAssertion, ['assertion', 'scope', 'resource'])
  provider.use(async (ctx, next) => {
    await next()
    if (!isMetadataAnswer(ctx) || (await loadIdentityProviders(db)).length > 0) return
    ctx.body.grant_types_supported = [ctx.body.grant_types_supported].flat().filter((type) => type !== CHAINING_GRANT)
  })
}

/** The library has authenticated the client. No refresh token is given: it would outlast the provider's word. */
async function exchangeAssertion(ctx: KoaContextWithOIDC): Promise<void> {
  const { context } = visitOf(ctx)
  const { client, provider, params } = ctx.oidc
  const { assertion, scope, resource = context.config.portalUrl } = params as Record<string, string | undefined>
  if (!client) throw new errors.InvalidClient()
  if (!assertion) throw new errors.InvalidRequest("missing required parameter 'assertion'")
  if (!(await findResource(context, resource))) {
    throw new errors.InvalidTarget(`A resource is ${context.config.portalUrl}, or the URL of one of its sites.`)
  }

  const request = { clientId: client.clientId, assertion: assertion.trim(), scopes: scope?.split(' ') ?? [] }
  const { link, scopes } = await chainIdentity(context, request).catch((error: unknown) => {
    if (!(error instanceof ChainingRefusal)) throw error
    throw new errors.CustomOIDCProviderError(error.code, asShortDescription(error.message))
  })
  const granted = { accountId: link.subject, grantId: link.id, gty: CHAINING_GRANT, scope: scopes.join(' ') }
  const token = new provider.AccessToken({ ...granted, client, aud: resource })
  ctx.body = {
    access_token: await token.save(),
    token_type: 'Bearer',
    expires_in: token.expiration,
    scope: token.scope,
  }
}
