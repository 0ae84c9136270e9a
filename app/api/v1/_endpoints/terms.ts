import { getSiteProtocols, putSiteProtocols } from '@/lib/licensing/protocol-settings'
import { siteProtocolsInput, siteProtocolsView } from '@/lib/licensing/site-protocols'
import { previewTerms, termsQuery, termsView } from '@/lib/protocols/terms/preview'
import { endpoint } from '../_router/endpoint'

export const termsEndpoints = [
  endpoint({
    route: 'GET /sites/{slug}/protocols',
    summary: 'Read what a site says and does in the open protocols',
    answer: siteProtocolsView,
    run: (context, { params }) => getSiteProtocols(context, params.slug),
  }),
  endpoint({
    route: 'PUT /sites/{slug}/protocols',
    summary: 'Replace what a site says and does in the open protocols',
    input: siteProtocolsInput,
    answer: siteProtocolsView,
    run: (context, { params, input }) => putSiteProtocols(context, params.slug, input),
  }),
  endpoint({
    route: 'GET /sites/{slug}/terms',
    summary: "Preview the files and headers in which the gateway says a site's terms",
    input: termsQuery,
    answer: termsView,
    run: (context, { params, input }) => previewTerms(context, params.slug, input),
  }),
]
