import type { KoaContextWithOIDC, OIDCContext, Provider } from 'oidc-provider'
import { linkStatusFor } from '@/lib/identity/agents/link-status'
import { WayleaveError } from '@/lib/platform/errors'
import { PATHS } from './paths'
import { visitOf } from './visit'

/** POST /oauth/link-status. The library takes it for an introspection, and so authenticates the client. */
export function serveLinkStatus(provider: Provider): void {
  provider.use(async (ctx: KoaContextWithOIDC, next) => {
    await next()
    const { context, path } = visitOf(ctx)
    if (path !== PATHS.linkStatus || ctx.status !== 200) return
    const { client, body } = ctx.oidc
    if (!client || client.clientAuthMethod === 'none') {
      const advice = 'A public client proves nothing by its id. Send an access token to GET /agent/link.'
      ctx.status = 400
      ctx.body = { error: 'unauthorized_client', error_description: advice }
      return
    }
    if (typeof body?.sub !== 'string') throw new WayleaveError('invalid_request', 'Give sub, once.')
    ctx.body = await linkStatusFor(context, { clientId: client.clientId, subject: body.sub })
  })

  // A client's assertion may name the endpoint that it is sent to.
  provider.OIDCContext.prototype.clientJwtAuthExpectedAudience = function audiences(this: OIDCContext) {
    const { path } = visitOf((this as unknown as { ctx: KoaContextWithOIDC }).ctx)
    return new Set([this.issuer, this.issuer + PATHS.token, this.issuer + path])
  }
}
