import { describe, isSuccess, type Probe } from './probe'
import { firstSighting, pageProbes, type Survey } from './survey'
import { failed, passed, unknown, type Verdict, warning } from './view'

const NO_CACHE_ADVICE =
  'Have the cache pass pages by, or move it behind the gate, and then purge it. Images, scripts and styles may stay cached.'

export function judgeReader(reader: Probe): Verdict {
  const detail = `A browser’s request for ${reader.url.href} ${describe(reader)}`
  if (isSuccess(reader)) return passed('A reader gets the page', detail)
  return failed('A reader does not get the page', detail, adviceForReader(reader))
}

function adviceForReader({ status, text, sightings: [sighting] }: Probe): string {
  if (status === 0)
    return 'Set the site’s public URL to the address that readers type. This server must be able to reach it.'
  if (status < 400) return 'Set the site’s public URL to the address that the redirects end at.'
  if (text.includes('TRUSTED_PROXIES')) return 'Add that address to TRUSTED_PROXIES, and restart.'
  if (text.includes('name different sites')) return 'Have the proxy send this site’s name in both headers.'
  if (text.includes('"unknown_site"')) return 'Have the proxy pass the host name on, and list it among the site’s.'
  if (sighting?.answer?.body.includes('is encrypted')) return 'Have the proxy send this path to the gateway.'
  if (sighting?.answer) return 'The gate refused it. Try the request in the policy’s tester to see which rule did.'
  if (sighting) return 'The gate let it through, so check the path, the origin and the shared secret.'
  return 'The gate decided nothing on it. Check the proxy’s log, that the gateway is running, and any CDN’s bot rules.'
}

export function judgeCrawler(survey: Survey): Verdict {
  const { site, crawler, crawlerFirst, crawlerAfterReader } = survey
  const probe = [crawlerFirst, crawlerAfterReader].find(({ sightings }) => sightings.length > 0)
  const sighting = probe?.sightings[0]
  const got = `A request as ${crawler.name} ${describe(probe ?? crawlerFirst)}`
  if (!probe || !sighting) return judgeUnheard(survey, `${got} The gate never heard of it.`)

  if (sighting.siteId !== site.id) {
    const detail = `The gate was asked for ${sighting.publicHost}, which is another site’s name.`
    return failed('Another site decides', detail, 'Check the site’s public URL, and have the proxy pass Host on.')
  }
  if (sighting.userAgent !== probe.userAgent) {
    const detail = `The gate saw the user agent “${sighting.userAgent.slice(0, 100)}” in place of ${crawler.name}’s.`
    return failed('The crawler’s name is lost on the way', detail, 'Have the CDN or proxy pass User-Agent on.')
  }
  if (sighting.answer && isSuccess(probe)) {
    const detail = `${got} The gate had refused it with ${sighting.answer.status}.`
    return failed('The proxy ignores the gate', detail, 'Have the proxy serve the page only if the gate answers 2xx.')
  }
  if (sighting.answer) return passed('An AI crawler meets the gate, and is refused', got)
  if (site.mode === 'enforce') {
    const advice = 'Check a page that needs a license, or change the policy if none does.'
    return warning('The policy lets AI crawlers have this page', `${got} The gate let it through.`, advice)
  }
  const outlook = `In enforce mode it would be ${sighting.wouldRefuse ? 'refused' : 'let through too'}.`
  const detail = `${got} ${site.mode === 'shadow' ? outlook : 'Nothing is refused or recorded.'}`
  const advice = 'Switch the site to enforce when you want crawlers to need a license.'
  return warning(`An AI crawler meets the gate, which is in ${site.mode} mode`, detail, advice)
}

function judgeUnheard(survey: Survey, detail: string): Verdict {
  const title = 'An AI crawler does not meet the gate'
  if (!isSuccess(survey.crawlerFirst) && isSuccess(survey.reader)) {
    return failed(
      title,
      detail,
      'Something in front turns crawlers away, so none can buy a license. Check its bot rules.',
    )
  }
  if (!firstSighting([...pageProbes(survey), survey.forged])) {
    return failed(title, detail, 'Send the site’s traffic to the gateway, or have your proxy ask /.wayleave/auth.')
  }
  return failed(
    title,
    detail,
    'Other requests do reach the gate. Look for a cache, or a route that leaves this path out.',
  )
}

export function judgeCache(survey: Survey): Verdict {
  const { crawler, reader, crawlerAfterReader, crawlerFirst, readerAfterCrawler } = survey
  const isGated = firstSighting(pageProbes(survey)) !== undefined
  if (
    isSuccess(crawlerAfterReader) &&
    isUnheard(crawlerAfterReader) &&
    (isGated || saysItIsCached(crawlerAfterReader))
  ) {
    const detail = `After a reader had the page, ${crawler.name} got it too, and the gate never heard of that request.`
    return failed('A cache gives the page away', detail, NO_CACHE_ADVICE)
  }
  if (!isSuccess(reader) || !isGated) {
    return unknown('Caching was not checked', 'That takes a page which a reader gets through the gate.')
  }
  if (
    !isSuccess(readerAfterCrawler) &&
    readerAfterCrawler.status === crawlerFirst.status &&
    isUnheard(readerAfterCrawler)
  ) {
    const detail = `After ${crawler.name} was refused, a reader’s request ${describe(readerAfterCrawler)}`
    return failed(
      'A cache serves refusals to readers',
      detail,
      'Have the cache obey Cache-Control: no-store, and purge it.',
    )
  }
  const detail = `After a reader had the page twice, ${crawler.name} did not get it from a cache. Other pages may be cached by other rules.`
  return passed('No cache gives the page away', detail)
}

function isUnheard({ sightings }: Probe): boolean {
  return sightings.length === 0
}

function saysItIsCached({ headers }: Probe): boolean {
  const saysHit = ([name, value]: [string, unknown]): boolean =>
    name.includes('cache') && /\bhit\b/i.test(String(value))
  return Number(headers.age) > 0 || Object.entries(headers).some(saysHit)
}
