import type { Services } from '@/lib/platform/context'
import { errorResponse } from '@/lib/platform/error-response'
import { WayleaveError } from '@/lib/platform/errors'
import { CACHE_CONTROL, etagOf, isCachedAs } from '../../terms/static-file'
import { isVersion, VERSIONS } from '../wire/versions'
import { licenseSchema } from './license-schema'
import { licenseExtensionOf } from './naming'

/** UCP holds a schema to the profile's rules: public, cacheable for a minute or more, with a validator. */
export function answerLicenseSchema(services: Services, request: Request, version: string): Response {
  const missing = (why: string): Response => errorResponse(services, new WayleaveError('not_found', why))
  if (!isVersion(version)) return missing(`There is a schema for ${VERSIONS.join(' and for ')}.`)
  const { capability, reason } = licenseExtensionOf(services.config.portalUrl, version)
  if (!capability) return missing(reason)

  const text = JSON.stringify(licenseSchema(capability, version), null, 2)
  const etag = etagOf(Buffer.from(text))
  const headers = { etag, 'cache-control': CACHE_CONTROL, 'access-control-allow-origin': '*' }
  if (isCachedAs(etag, [...request.headers].flat())) return new Response(null, { status: 304, headers })
  return new Response(text, { headers: { ...headers, 'content-type': 'application/json' } })
}
