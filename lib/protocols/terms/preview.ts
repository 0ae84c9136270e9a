import { z } from 'zod'
import { requireStaff } from '@/lib/platform/caller'
import type { Context } from '@/lib/platform/context'
import { line } from '@/lib/platform/fields'
import { parseQuery } from '@/lib/platform/paging'
import { LICENSE_PATH } from './address'
import { SIGNALLED_USES } from './free-uses'
import { notesOnRsl, notesOnSite } from './preview-notes'
import { previewRobots } from './preview-robots'
import { ROBOTS_PATH } from './robots-reply'
import { headersForPage, linkForRefusal, publishes, robotsTermsOf } from './saying'
import { loadPublished } from './stored-site'
import { TDMREP_PATH } from './tdmrep'

const fileView = z
  .object({
    url: z.string(),
    is_published: z.boolean(),
    status: z.int().nullable().describe('Null if it is not published, or the origin did not answer.'),
    body: z.string().nullable(),
    notes: z.array(z.string()).describe('What is left out, and why.'),
  })
  .meta({ id: 'PublishedFile' })
export type PublishedFileView = z.output<typeof fileView>

const headersView = z.array(z.object({ name: z.string(), value: z.string() }))

export const termsQuery = z.strictObject({
  path: line(2000).regex(/^\//, 'Start the path with /.').default('/').describe('The page whose headers are shown.'),
})

export const termsView = z
  .object({
    notes: z.array(z.string()),
    free_uses: z
      .array(z.object({ url: z.string(), uses: z.array(z.enum(SIGNALLED_USES)) }))
      .describe('What the policy gives away with no license. The first `url` that matches a path counts.'),
    license_xml: fileView,
    robots_txt: fileView,
    tdmrep_json: fileView,
    tdm_policy: fileView,
    page_headers: headersView,
    refusal_headers: headersView,
  })
  .meta({ id: 'PublishedTerms' })
export type TermsView = z.output<typeof termsView>

/** What the gateway says of a site's terms, from the code that says it. It asks the origin for its robots.txt. */
export async function previewTerms(context: Context, slug: string, input?: unknown): Promise<TermsView> {
  requireStaff(context.caller, 'viewer')
  const query = parseQuery(termsQuery, input)
  const { site, published } = await loadPublished(context, slug)

  const why = site.mode === 'off' ? 'The site is in off mode.' : 'It is switched off.'
  function withheld(
    url: string,
    instead = 'The gateway passes on whatever your origin has at this address.',
  ): PublishedFileView {
    return { url, is_published: false, status: null, body: null, notes: [`${why} ${instead}`] }
  }
  function served(url: string, body: string, notes: string[]): PublishedFileView {
    return { url, is_published: true, status: 200, body, notes }
  }

  const robotsTerms = robotsTermsOf(site, published, site.url)
  const hasTdm = publishes(site, 'publish_tdmrep')
  const { pathname: path } = new URL(site.url + query.path)
  return {
    notes: notesOnSite(site, published),
    free_uses: published.freeUses.regions.map(({ url, terms }) => ({ url, uses: terms })),
    license_xml: publishes(site, 'publish_rsl')
      ? served(site.url + LICENSE_PATH, published.rsl.text, notesOnRsl(published))
      : withheld(site.url + LICENSE_PATH),
    robots_txt: robotsTerms
      ? { url: site.url + ROBOTS_PATH, is_published: true, ...(await previewRobots(context, site, robotsTerms)) }
      : withheld(site.url + ROBOTS_PATH),
    tdmrep_json: hasTdm
      ? served(site.url + TDMREP_PATH, published.tdmRep.body.toString(), [
          'TDMRep knows one right, so it is reserved wherever any use needs a license.',
        ])
      : withheld(site.url + TDMREP_PATH),
    tdm_policy: hasTdm
      ? served(published.tdmPolicyUrl, published.tdmPolicy, ['It names no price. It sends miners to the portal.'])
      : withheld(published.tdmPolicyUrl, 'The portal answers 404 at this address.'),
    page_headers: pairsOf(headersForPage(site, published, { siteUrl: site.url, path, fromOrigin: {} })),
    refusal_headers: pairsOf(['link', linkForRefusal(site, site.url, context.config.portalUrl)]),
  }
}

function pairsOf(headers: readonly string[]): TermsView['page_headers'] {
  return headers.flatMap((name, index) => (index % 2 === 0 ? [{ name, value: headers[index + 1] ?? '' }] : []))
}
