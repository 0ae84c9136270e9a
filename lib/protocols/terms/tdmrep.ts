import type { IncomingHttpHeaders } from 'node:http'
import type { PublisherRow } from '@/lib/gate/directory/rows'
import { type FreeUses, SIGNALLED_USES, type SignalledUse } from './free-uses'
import { EVERY_PATH } from './patterns'
import { type Region, withoutRepeats } from './regions'

export const TDMREP_PATH = '/.well-known/tdmrep.json'
export const TDM_POLICY_TYPE = 'application/ld+json'

/** On the portal, whose address no client can choose. */
export function tdmPolicyUrl(portalUrl: string, slug: string): string {
  return `${portalUrl}/tdm/${slug}/policy.json`
}

/** TDMRep knows one right, so it is reserved unless every use is free. */
export function isReserved(free: readonly SignalledUse[]): boolean {
  return free.length < SIGNALLED_USES.length
}

/** The first rule that matches wins, and the regions come narrowest first. */
export function writeTdmRep({ regions }: FreeUses, policyUrl: string): string {
  const all: Region<boolean>[] = regions.toReversed().map(({ url, terms }) => ({ url, terms: isReserved(terms) }))
  const rules = withoutRepeats(all, Boolean).map(({ url, terms: reserved }) => ({
    location: url === EVERY_PATH ? '/' : url,
    'tdm-reservation': Number(reserved),
    ...(reserved && { 'tdm-policy': policyUrl }),
  }))
  return `${JSON.stringify(rules, null, 2)}\n`
}

/** What to add to a response. The origin's own word on a page wins. */
export function tdmHeaders(fromOrigin: IncomingHttpHeaders, reserved: boolean, policyUrl: string): string[] {
  const own = fromOrigin['tdm-reservation']
  if (!(own === undefined ? reserved : String(own).trim() === '1')) return []
  const added = own === undefined ? ['tdm-reservation', '1'] : []
  if (fromOrigin['tdm-policy'] === undefined) added.push('tdm-policy', policyUrl)
  return added
}

export interface TdmPolicyFacts {
  site: { slug: string; name: string }
  publisher: PublisherRow | null
  portalUrl: string
  /** Whether every public plan of the site costs something, or there is none. */
  mustPay: boolean
}

/** An ODRL offer: mining needs a license, which is to be had at the portal. */
export function writeTdmPolicy({ site, publisher, portalUrl, mustPay }: TdmPolicyFacts): string {
  const duties = mustPay ? ['obtainConsent', 'compensate'] : ['obtainConsent']
  const policy = {
    '@context': ['http://www.w3.org/ns/odrl.jsonld', 'http://www.w3.org/ns/tdmrep.jsonld'],
    '@type': 'Offer',
    profile: 'http://www.w3.org/ns/tdmrep',
    uid: tdmPolicyUrl(portalUrl, site.slug),
    assigner: {
      uid: `${portalUrl}/`,
      'vcard:fn': publisher?.name ?? site.name,
      ...(publisher?.contact_email && { 'vcard:hasEmail': mailtoOf(publisher.contact_email) }),
      'vcard:hasURL': `${portalUrl}/`,
    },
    permission: [{ action: 'tdm:mine', duty: duties.map((action) => ({ action })) }],
  }
  return `${JSON.stringify(policy, null, 2)}\n`
}

function mailtoOf(address: string): string {
  return `mailto:${address.split('@').map(encodeURIComponent).join('@')}`
}
