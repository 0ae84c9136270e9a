import { checkOrigin, checkSiteOrigin, originCheckInput, originCheckView } from '@/lib/licensing/origin-check'
import { savedSiteView, siteInput, siteView } from '@/lib/licensing/site-schemas'
import { deleteSite, getSite, listSites, putSite } from '@/lib/licensing/sites'
import { listQuery, listView } from '@/lib/platform/paging'
import { endpoint } from '../_router/endpoint'

export const siteEndpoints = [
  endpoint({
    route: 'GET /sites',
    summary: 'List sites, oldest first',
    input: listQuery,
    answer: listView(siteView),
    run: (context, { input }) => listSites(context, input),
  }),
  endpoint({
    route: 'GET /sites/{slug}',
    summary: 'Read a site',
    answer: siteView,
    run: (context, { params }) => getSite(context, params.slug),
  }),
  endpoint({
    route: 'PUT /sites/{slug}',
    summary: 'Create or replace a site',
    input: siteInput,
    answer: savedSiteView,
    run: (context, { params, input }) => putSite(context, params.slug, input),
  }),
  endpoint({
    route: 'DELETE /sites/{slug}',
    summary: 'Delete a site that no plan or live license names',
    run: (context, { params }) => deleteSite(context, params.slug),
  }),
  endpoint({
    route: 'POST /sites/{slug}/check',
    summary: "Test the connection to a site's origin",
    answer: originCheckView,
    run: (context, { params }) => checkSiteOrigin(context, params.slug),
  }),
  endpoint({
    route: 'POST /origin-checks',
    summary: 'Test the connection to an origin before saving it',
    input: originCheckInput,
    answer: originCheckView,
    run: (context, { input }) => checkOrigin(context, input),
  }),
]
