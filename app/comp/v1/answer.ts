import { errorResponse } from '@/lib/platform/error-response'
import { portalServices } from '@/lib/platform/portal-services'
import { bearerChallenge } from '@/lib/protocols/oauth/challenge'
import { resourceMetadataUrl } from '@/lib/protocols/oauth/urls'

/** CoMP has no transport of its own, so failures have the API's shape. */
export async function answerComp(work: () => Promise<Response>): Promise<Response> {
  const services = portalServices.get()
  const response = await work().catch((error: unknown) => errorResponse(services, error))
  response.headers.set('cache-control', 'no-store')
  response.headers.set('x-content-type-options', 'nosniff')
  if (response.status === 401) {
    const issuer = services.config.portalUrl
    const challenge = bearerChallenge({ issuer, metadataUrl: resourceMetadataUrl(issuer), scope: 'read' })
    response.headers.set('www-authenticate', challenge)
  }
  return response
}
