import type { Passage, Visit } from '@/lib/gate/passage'
import type { Head, Protocol, ProtocolParts } from '@/lib/gate/protocol'
import { type Answer, type Refusal, statusOf } from '@/lib/gate/refusal'
import type { Editor } from '@/lib/gate/relay/reply'
import type { GateRequest } from '@/lib/gate/request'
import { inSlices } from '@/lib/platform/steps'
import { addressOf, LICENSE_PATH } from './address'
import { findFreeUses } from './free-uses'
import { openPublications } from './published'
import { ROBOTS_PATH, robotsEditor } from './robots-reply'
import { headersForPage, linkForRefusal, publishes, robotsTermsOf } from './saying'
import { TDMREP_PATH } from './tdmrep'

const TDM_HEADERS = ['tdm-reservation', 'tdm-policy']

function isRead({ method }: GateRequest): boolean {
  return method === 'GET' || method === 'HEAD'
}

/** Says a site's terms: in RSL, in robots.txt and in TDMRep. */
export function openTerms({ config, directory }: ProtocolParts): Protocol {
  const publishedBy = openPublications(directory, config.portalUrl)

  function fileFor(request: GateRequest): Answer | Promise<Answer> | null {
    const { site, path } = request
    if (!isRead(request)) return null
    if (path === LICENSE_PATH && publishes(site, 'publish_rsl')) {
      return publishedBy(site).licenseXml.then((file) => file.answerTo(request))
    }
    if (path === TDMREP_PATH && publishes(site, 'publish_tdmrep')) return publishedBy(site).tdmRep.answerTo(request)
    return null
  }

  function editorFor({ visit: { request } }: Passage): Editor | null {
    // Under the portal's route it is no host's robots.txt.
    if (request.path !== ROBOTS_PATH || request.host !== 'gateway' || !isRead(request)) return null
    const { url, isClientsWord } = addressOf(request, config.gatewayPort)
    const terms = robotsTermsOf(request.site, publishedBy(request.site), url)
    return terms && robotsEditor(terms, request.headers, isClientsWord && terms.licenseUrl !== null)
  }

  function refusalHeaders(refusal: Refusal, { request }: Visit): string[] | null {
    if (statusOf(refusal) >= 500) return null
    // No cache keeps a refusal.
    return ['link', linkForRefusal(request.site, addressOf(request, config.gatewayPort).url, config.portalUrl)]
  }

  function responseHeaders({ visit: { request }, verdict }: Passage, { status, headers }: Head): string[] | null {
    const { site, path, host } = request
    // A Link on a 304 would replace the origin's own in a cache's copy.
    if (status < 200 || status > 299 || site.mode === 'off') return null
    const { url, isClientsWord } = addressOf(request, config.gatewayPort)
    // A licensed answer is private. In any other, a relative target is right for whoever is served it later.
    const siteUrl = isClientsWord && !verdict.reservation ? '' : url
    const added = headersForPage(site, publishedBy(site), { siteUrl, path, fromOrigin: headers })
    if (host !== 'portal') return added
    // The portal's route relays few of the origin's headers, and these must not be lost.
    return [
      ...TDM_HEADERS.flatMap((name) => (headers[name] === undefined ? [] : [name, String(headers[name])])),
      ...added,
    ]
  }

  return {
    prepareFor: (policy, site) => inSlices(findFreeUses(policy, site)),
    fileFor,
    editorFor,
    refusalHeaders,
    responseHeaders,
  }
}
