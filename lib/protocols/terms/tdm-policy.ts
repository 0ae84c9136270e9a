import type { Directory } from '@/lib/gate/directory/directory'
import { errorBody } from '@/lib/platform/errors'
import { Published } from './published'
import { publishes } from './saying'
import { CACHE_CONTROL } from './static-file'
import { TDM_POLICY_TYPE } from './tdmrep'

/** Public, and from the gate's own copy of the sites, so that no request reaches Postgres. */
export function answerTdmPolicy(directory: Directory, portalUrl: string, slug: string): Response {
  const site = directory.siteForSlug(slug)
  if (!site || !publishes(site, 'publish_tdmrep')) {
    const body = errorBody(portalUrl, { code: 'not_found', message: 'No site here has this TDM policy.' })
    return Response.json(body, { status: 404, headers: { 'cache-control': 'no-store' } })
  }
  const headers = {
    'content-type': TDM_POLICY_TYPE,
    'cache-control': CACHE_CONTROL,
    'access-control-allow-origin': '*',
    'x-content-type-options': 'nosniff',
  }
  return new Response(new Published(site, directory, portalUrl).tdmPolicy, { headers })
}
