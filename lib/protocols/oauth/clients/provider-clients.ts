import type { Adapter, AdapterPayload, Configuration, Provider } from 'oidc-provider'
import type { Services } from '@/lib/platform/context'
import { hashSecret, secretsMatch } from '@/lib/platform/secrets'

/** How the library finds a client. A blocked one does not exist. */
export function clientAdapter({ db }: Services): Pick<Adapter, 'find'> {
  return {
    async find(id) {
      const client = await db.agentClient.findUnique({ where: { id, blockedAt: null } })
      if (!client) return undefined
      const secret = client.secretHash === null ? {} : { client_secret: client.secretHash }
      return { ...(client.metadata as AdapterPayload), client_id: client.id, client_name: client.name, ...secret }
    },
  }
}

/** Laid over the server's own configuration, feature by feature. */
export function clientConfiguration({ outbound }: Services): Configuration {
  return {
    clientAuthMethods: ['client_secret_basic', 'client_secret_post', 'private_key_jwt', 'none'],
    clientDefaults: {
      grant_types: ['authorization_code', 'refresh_token'],
      response_types: ['code'],
      id_token_signed_response_alg: 'RS256',
      token_endpoint_auth_method: 'client_secret_basic',
    },
    fetch: outbound.fetcher({ chosenBy: 'outsider', maxBytes: 100_000 }),
  }
}

/** Called once, on the new provider. */
export function extendClients(provider: Provider, _services: Services): void {
  // The library is given the hash as the secret. No algorithm that would sign with it is enabled.
  provider.Client.prototype.compareClientSecret = function compareClientSecret(actual) {
    return secretsMatch(hashSecret(actual), this.clientSecret ?? '')
  }
}
