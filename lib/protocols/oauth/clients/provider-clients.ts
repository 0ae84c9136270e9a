import type { Adapter, AdapterPayload, Configuration, KoaContextWithOIDC, Provider } from 'oidc-provider'
import { AUTH_METHODS } from '@/lib/identity/agents/clients/metadata'
import { admitRegistration, saveRegistration } from '@/lib/identity/agents/clients/registration'
import { loadLinkingSettings } from '@/lib/identity/agents/settings'
import type { Services } from '@/lib/platform/context'
import { lookupKey } from '@/lib/platform/fields'
import { newId } from '@/lib/platform/ids'
import { hashSecret, newSecret, secretsMatch } from '@/lib/platform/secrets'
import { PATHS } from '../server/paths'
import { visitOf } from '../server/visit'
import { documentConfiguration } from './documents'
import { currentVisit, isMetadataAnswer } from './library-context'
import { ownMetadataOnly } from './own-metadata'

/**
 * How the library finds a client. A blocked one does not exist, and a URL is left to the library to fetch. Its cache
 * is keyed by what `find` gives, so an edit holds from the next request.
 */
export function clientAdapter({ db }: Services): Pick<Adapter, 'find' | 'upsert'> {
  return {
    async find(id) {
      const client = await db.agentClient.findUnique({ where: { id: lookupKey(id), blockedAt: null } })
      if (!client) return undefined
      const secret = client.secretHash === null ? {} : { client_secret: client.secretHash }
      return { ...(client.metadata as AdapterPayload), client_id: client.id, client_name: client.name, ...secret }
    },
    upsert: (id, metadata) => saveRegistration(currentVisit().context, id, metadata.client_secret ?? null, metadata),
  }
}

/** Laid over the server's own configuration, feature by feature. */
export function clientConfiguration(services: Services): Configuration {
  const documents = documentConfiguration(services)
  return {
    ...documents,
    clientAuthMethods: [...AUTH_METHODS],
    clientDefaults: {
      grant_types: ['authorization_code', 'refresh_token'],
      response_types: ['code'],
      id_token_signed_response_alg: 'RS256',
      token_endpoint_auth_method: 'client_secret_basic',
    },
    extraClientMetadata: ownMetadataOnly(services),
    features: {
      ...documents.features,
      registration: {
        enabled: true,
        idFactory: () => newId('agc'),
        secretFactory: () => newSecret('wlc'),
        // A client that could edit itself could take another name once its users had consented.
        issueRegistrationAccessToken: false,
      },
    },
  }
}

/** Called once, on the new provider. */
export function extendClients(provider: Provider, services: Services): void {
  // The library is given the hash as the secret. No algorithm that would sign with it is enabled.
  provider.Client.prototype.compareClientSecret = function compareClientSecret(actual) {
    return secretsMatch(hashSecret(actual), this.clientSecret ?? '')
  }
  provider.use(guardRegistration)
  provider.use(async (ctx, next) => {
    await next()
    if (!isMetadataAnswer(ctx)) return
    const settings = await loadLinkingSettings(services.db)
    if (!settings.allow_registration) delete ctx.body.registration_endpoint
    if (!settings.allow_metadata_documents) delete ctx.body.client_id_metadata_document_supported
  })
}

async function guardRegistration(ctx: KoaContextWithOIDC, next: () => Promise<unknown>): Promise<void> {
  if (ctx.path === PATHS.registration) {
    // Agents that run in a page register too, and no cookie counts here.
    ctx.set({ 'access-control-allow-origin': '*', 'access-control-allow-headers': '*' })
    if (ctx.method === 'OPTIONS') {
      ctx.status = 204
      return
    }
    await admitRegistration(visitOf(ctx).context)
  }
  await next()
}
