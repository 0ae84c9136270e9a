import { findLogo } from '@/lib/licensing/logo'
import { errorResponse } from '@/lib/platform/error-response'
import { WayleaveError } from '@/lib/platform/errors'
import { portalServices } from '@/lib/platform/portal-services'

export const dynamic = 'force-dynamic'

export async function GET(): Promise<Response> {
  const services = portalServices.get()
  try {
    const logo = await findLogo(services)
    if (!logo) throw new WayleaveError('not_found', 'The publisher has no logo.')
    // Its links carry the time of the last change, so a new logo is a new URL.
    const headers = {
      'content-type': logo.type,
      'cache-control': 'public, max-age=86400',
      'x-content-type-options': 'nosniff',
    }
    return new Response(logo.bytes, { headers })
  } catch (error) {
    return errorResponse(services, error)
  }
}
