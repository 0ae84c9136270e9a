import { type Configuration, errors } from 'oidc-provider'
import { usesSecret } from '@/lib/identity/agents/clients/metadata'
import { readSelfDescription, type SelfDescription } from '@/lib/identity/agents/clients/self-description'
import type { Services } from '@/lib/platform/context'
import { isWayleaveError } from '@/lib/platform/errors'
import { asShortDescription } from '../description'

type Metadata = Record<string, unknown>

/** Replaces what a registration or a metadata document says with what we take of it, before the library reads it. */
export function ownMetadataOnly(services: Services): Configuration['extraClientMetadata'] {
  return {
    // The library runs the validator once for each property that is listed, whether or not a client has it.
    properties: ['software_id'],
    validator(ctx, _key, _value, metadata: Metadata) {
      const isDocument = URL.canParse(String(metadata.client_id))
      if (!isDocument && ctx?.oidc.route !== 'registration') return
      const taken = isDocument ? ofDocument(services, metadata) : ofRegistration(services, metadata)
      for (const key of Object.keys(metadata)) delete metadata[key]
      Object.assign(metadata, taken)
    },
  }
}

/** A `scope` here sets no limit. Clients name the first that they need, and ask for more later under the same id. */
function ofRegistration(services: Services, given: Metadata): Metadata {
  const { client_id, client_id_issued_at, client_secret, client_secret_expires_at } = given
  const { name, metadata } = read(services, { ...given, scope: undefined })
  const secret = usesSecret(metadata.token_endpoint_auth_method) && { client_secret, client_secret_expires_at }
  return { ...metadata, ...secret, client_id, client_id_issued_at, client_name: name }
}

/** Of a choice of methods, the stronger, as the library would take. */
function ofDocument(services: Services, given: Metadata): Metadata {
  const { client_id, token_endpoint_auth_methods_supported: choices } = given
  const canSign = Array.isArray(choices) && choices.includes('private_key_jwt')
  const { name, metadata } = read(services, {
    ...given,
    client_name: given.client_name ?? new URL(String(client_id)).host,
    token_endpoint_auth_method: canSign ? 'private_key_jwt' : (given.token_endpoint_auth_method ?? 'none'),
  })
  return { ...metadata, client_id, client_name: name }
}

function read({ config }: Services, given: Metadata): SelfDescription {
  try {
    return readSelfDescription(config, given)
  } catch (error) {
    throw isWayleaveError(error) ? new errors.InvalidClientMetadata(asShortDescription(error.message)) : error
  }
}
