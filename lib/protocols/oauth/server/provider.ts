import { Provider } from 'oidc-provider'
import type { Services } from '@/lib/platform/context'
import { registerChaining } from '../chaining/grant'
import { clientConfiguration, extendClients } from '../clients/provider-clients'
import { isFirstUse } from './adapter'
import { amendAnswers, noteFailure, noteFault } from './answers'
import { serverConfiguration } from './configuration'
import { keepOneCookie, returnToClient } from './front-channel'
import { serveLinkStatus } from './link-status'
import { loadSigningKey } from './signing-key'
import { spendLast } from './spending'
import { shapeTokens } from './tokens'

export async function createProvider(services: Services): Promise<Provider> {
  const [own, ofClients] = [serverConfiguration(services), clientConfiguration(services)]
  const provider = new Provider(services.config.portalUrl, {
    ...own,
    ...ofClients,
    features: Object.assign({}, own.features, ofClients.features),
    discovery: { ...own.discovery, ...ofClients.discovery },
    jwks: { keys: [await loadSigningKey(services)] },
  })
  // The forwarded headers that it reads are the ones that `toLibraryRequest` wrote.
  provider.proxy = true
  provider.ReplayDetection.unique = (issuer, id, expiry) => isFirstUse(services, issuer, id, expiry)
  shapeTokens(provider, services)

  provider.use(amendAnswers)
  provider.use(spendLast)
  provider.use(keepOneCookie)
  provider.use(returnToClient)
  serveLinkStatus(provider)
  extendClients(provider, services)
  registerChaining(provider, services)

  provider.on('grant.error', noteFailure)
  provider.on('server_error', noteFault)
  return provider
}
