import type { Services } from '@/lib/platform/context'
import { WayleaveError } from '@/lib/platform/errors'
import { CACHE_CONTROL } from '../../terms/static-file'
import { failureOf } from '../calls/failures'
import { ok } from '../calls/http'
import { responseOf } from '../calls/response'
import { discoveryDocument } from './document'

/** The first site's, or that of `?site=`, with a list of them all. It is not counted against any limit. */
export async function answerDiscovery(services: Services, request: Request): Promise<Response> {
  try {
    const sites = await services.db.site.findMany({ select: { slug: true, name: true }, orderBy: { id: 'asc' } })
    const wanted = new URL(request.url).searchParams.get('site')
    const site = sites.find(({ slug }) => wanted === null || slug === wanted)
    if (!site) throw new WayleaveError('not_found', 'There is no such site.')
    const publishers = sites.map(({ slug, name }) => ({ publisher_id: slug, publisher_name: name }))
    const response = responseOf(request, ok({ ...discoveryDocument(services.config.portalUrl, site), publishers }))
    response.headers.set('cache-control', CACHE_CONTROL)
    return response
  } catch (error) {
    return responseOf(request, failureOf(services, error))
  }
}
