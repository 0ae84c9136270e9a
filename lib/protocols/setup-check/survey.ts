import { randomBytes } from 'node:crypto'
import type { Sighting } from '@/lib/gate/sightings'
import type { SiteProtocols } from '@/lib/licensing/site-protocols'
import type { SiteView } from '@/lib/licensing/site-schemas'
import type { Services } from '@/lib/platform/context'
import { newSecret } from '@/lib/platform/secrets'
import { type Probe, READER, sendProbe } from './probe'
import type { Way } from './view'

const MAX_REDIRECTS = 3
/** From a range that is kept for examples. It is only ever written in a header. */
export const FORGED_ADDRESS = '198.51.100.77'

export interface Crawler {
  name: string
  userAgent: string
}

export interface Subject {
  site: SiteView
  protocols: SiteProtocols
  crawler: Crawler
}

/** What the public site did with each kind of request. */
export interface Survey extends Subject {
  reader: Probe
  /** The crawler, for the page that readers have just had. */
  crawlerAfterReader: Probe
  /** The page under a query that no cache has seen: first as the crawler, then as a reader. */
  crawlerFirst: Probe
  readerAfterCrawler: Probe
  /** With a key that does not exist, which is refused in every mode. */
  keyed: Probe
  /** For a path that no cache has seen, with an X-Forwarded-For of its own. */
  forged: Probe
  files: Probe[]
}

/** Follows redirects within the site, as from / to /en/. */
export async function readPage(services: Services, url: URL, redirectsLeft = MAX_REDIRECTS): Promise<Probe> {
  const probe = await sendProbe(services, url, READER)
  const { status, headers } = probe
  const next = status >= 300 && status <= 399 && headers.location ? URL.parse(headers.location, url.href) : null
  return next?.origin === url.origin && redirectsLeft > 0 ? readPage(services, next, redirectsLeft - 1) : probe
}

export async function surveySite(services: Services, subject: Subject, reader: Probe): Promise<Survey> {
  const { protocols, crawler } = subject
  const asCrawler = (url: URL, more = {}): Promise<Probe> =>
    sendProbe(services, url, { 'user-agent': crawler.userAgent, accept: '*/*', ...more })
  const page = reader.url
  const paths = [
    ...(protocols.publish_rsl || protocols.publish_signals ? ['/robots.txt'] : []),
    ...(protocols.publish_rsl ? ['/license.xml'] : []),
    ...(protocols.publish_tdmrep ? ['/.well-known/tdmrep.json'] : []),
  ]

  // Some caches keep a page only once it has been asked for twice.
  await sendProbe(services, page, READER)
  const [crawlerAfterReader, crawlerFirst, keyed, forged, ...files] = await Promise.all([
    asCrawler(page),
    asCrawler(unseen(page)),
    asCrawler(unseen(page), { 'x-api-key': newSecret('lic') }),
    asCrawler(new URL(`/wayleave-check-${newWord()}`, page), { 'x-forwarded-for': FORGED_ADDRESS }),
    ...paths.map((path) => asCrawler(unseen(new URL(path, page)))),
  ])
  const readerAfterCrawler = await sendProbe(services, crawlerFirst.url, READER)
  return { ...subject, reader, crawlerAfterReader, crawlerFirst, readerAfterCrawler, keyed, forged, files }
}

function newWord(): string {
  return randomBytes(6).toString('hex')
}

function unseen(url: URL): URL {
  const fresh = new URL(url)
  fresh.searchParams.append('wayleave-check', newWord())
  return fresh
}

/** Those for the page that bring no key. */
export function pageProbes(survey: Survey): Probe[] {
  return [survey.crawlerFirst, survey.crawlerAfterReader, survey.reader, survey.readerAfterCrawler]
}

export function firstSighting(probes: Probe[]): Sighting | undefined {
  return probes.flatMap(({ sightings }) => sightings)[0]
}

export function wayOf(survey: Survey): Way | null {
  const host = firstSighting([...pageProbes(survey), survey.forged])?.host
  if (host !== 'forward_auth') return host ? 'gateway' : null
  return firstSighting([survey.keyed])?.host === 'gateway' ? 'forward_auth_and_gateway' : 'forward_auth'
}
