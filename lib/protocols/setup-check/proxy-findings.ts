import { describe, isSuccess, type Probe } from './probe'
import { FORGED_ADDRESS, firstSighting, pageProbes, type Survey } from './survey'
import { failed, passed, unknown, type Verdict, warning } from './view'

const USE_DEPLOY = 'Compare your proxy’s configuration with the one in deploy/.'
/** A proxy may compress a body, or spell its type otherwise. */
const FREE_TO_CHANGE = new Set(['content-length', 'content-type', 'x-content-type-options'])

export function judgeAnswers(survey: Survey): Verdict {
  const { reader, protocols } = survey
  const probes = [...pageProbes(survey), survey.keyed, survey.forged]
  const repeated = probes.find(({ sightings }) => sightings.length > 1)
  if (repeated) {
    const detail = `The gate was asked ${repeated.sightings.length} times about one request for ${repeated.url.pathname}. A license would be billed for each.`
    return failed('One request is counted more than once', detail, `An internal redirect may ask again. ${USE_DEPLOY}`)
  }
  const refused = probes.filter(({ sightings }) => sightings[0]?.answer)
  if (refused.length === 0) return unknown('Refusals were not checked', 'The gate refused none of the requests.')
  const damage = refused.map(damageTo).find(Boolean)
  if (damage) {
    const advice = `Crawlers learn from a refusal how to get a license, and when to come back. ${USE_DEPLOY}`
    return failed('Refusals do not arrive as the gate wrote them', damage, advice)
  }
  const isAsked = reader.sightings[0]?.host === 'forward_auth' && survey.site.mode !== 'off'
  if (isAsked && isSuccess(reader) && protocols.publish_rsl && !String(reader.headers.link).includes('/license.xml')) {
    const detail = 'Refusals arrive whole, but the page came without the Link header that points to your terms.'
    return warning('The proxy does not add the gate’s headers', detail, `${USE_DEPLOY} Traefik cannot add them.`)
  }
  const statuses = [...new Set(refused.map(({ status }) => status))].toSorted((one, other) => one - other).join(' and ')
  return passed('Refusals arrive whole', `The gate’s ${statuses} came with their headers and their bodies.`)
}

function damageTo({ status, headers, text, sightings: [sighting] }: Probe): string | null {
  const written = sighting?.answer
  if (!written) return null
  if (status !== written.status)
    return `The gate answered ${written.status}, and the client got ${status || 'nothing'}.`
  const lost = written.headers.filter((name, index) => {
    if (index % 2 === 1 || FREE_TO_CHANGE.has(name)) return false
    return !String(headers[name.toLowerCase()]).includes(written.headers[index + 1] ?? '')
  })
  if (!text.startsWith(written.body.slice(0, 500))) lost.push('its body')
  return lost.length > 0 ? `A ${status} arrived without ${[...new Set(lost)].join(', ')}.` : null
}

export function judgeFiles({ files, protocols }: Survey): Verdict {
  if (files.length === 0)
    return unknown('No terms are published', 'The site has RSL, its signals and TDMRep switched off.')
  const isOurs = (file: Probe): boolean => {
    const [sighting] = file.sightings
    if (!isSuccess(file) || sighting?.host !== 'gateway') return false
    if (sighting.answer) return file.text.startsWith(sighting.answer.body.slice(0, 500))
    return file.url.pathname !== '/robots.txt' || !protocols.publish_rsl || /^License: /m.test(file.text)
  }
  const others = files.filter((file) => !isOurs(file))
  const names = (probes: Probe[]): string => probes.map(({ url }) => url.pathname).join(', ')
  if (others.length === 0) return passed('Your terms are published', `The gateway serves ${names(files)}.`)

  const fate = (file: Probe): string => (isSuccess(file) ? 'is not the gateway’s.' : describe(file))
  const detail = others.map((file) => `${file.url.pathname} ${fate(file)}`).join(' ')
  const isRouted = others.every(({ sightings }) => sightings[0]?.host === 'gateway')
  const advice = isRouted
    ? 'The gateway was asked. Check that it can reach the origin, and that no CDN replaces these files.'
    : `Have the proxy send ${names(others)} to the gateway, and purge any cache.`
  return failed('Crawlers do not find your terms', detail, advice)
}

export function judgeAddress(survey: Survey, gatewayPort: number): Verdict {
  const sighting = firstSighting([...pageProbes(survey), survey.keyed])
  if (!sighting) return unknown('The client’s address was not checked', 'No request for the page reached the gate.')
  const { client, forwardedFor, cdn } = sighting
  const title = 'The gate does not see the client’s address'
  const stakes = 'No crawler can be verified by its address, and limits by address count everyone as one.'
  const trust = (whom: string): string => `Add ${whom} to TRUSTED_PROXIES and restart, if that is a proxy of yours.`

  if (cdn) return failed(title, `It sees ${client.address}, which is ${cdn}’s. ${stakes}`, trust(`${cdn}’s ranges`))
  if (forwardedFor.length > 0 && (!client.isPeerTrusted || forwardedFor.indexOf(client.address) > 0)) {
    return failed(title, `It sees ${client.address}, which passed the request on. ${stakes}`, trust(client.address))
  }
  const { port, protocol } = survey.reader.url
  if (
    forwardedFor.length === 0 &&
    protocol === 'http:' &&
    Number(port) === gatewayPort &&
    sighting.host === 'gateway'
  ) {
    return passed(
      'The gate sees the client’s address',
      `Requests come straight to the gateway, this one from ${client.peer}.`,
    )
  }
  // From a trusted address a forged entry rightly counts, but then the proxy has added that address after it.
  if (forwardedFor.length === 0) {
    const isForgeable = firstSighting([survey.forged])?.client.address === FORGED_ADDRESS
    const detail = `No X-Forwarded-For came, so it sees ${client.peer}. ${isForgeable ? 'A client that sends its own is believed.' : stakes}`
    const advice = 'Have the proxy add the client’s address to X-Forwarded-For.'
    const isSurelyProxied = isForgeable || protocol === 'https:' || sighting.host === 'forward_auth'
    return isSurelyProxied
      ? failed(title, detail, advice)
      : warning('The gate may not see the client’s address', detail, advice)
  }
  if (firstSighting([survey.forged])?.forwardedFor.at(-1) === FORGED_ADDRESS) {
    const detail = `A request that gave its own address as ${FORGED_ADDRESS} was believed, so anyone can pass for a search engine.`
    return failed(
      'A client can choose its address',
      detail,
      'Have the proxy add the client’s address to X-Forwarded-For.',
    )
  }
  return passed(
    'The gate sees the client’s address',
    `It saw ${client.address}, by way of the trusted proxy ${client.peer}.`,
  )
}

export function judgeHttps(survey: Survey): Verdict {
  const { protocol, host } = survey.reader.url
  const sightings = [firstSighting(pageProbes(survey)), firstSighting([survey.keyed])].filter(
    (one) => one !== undefined,
  )
  const plain = sightings.find(({ client }) => client.protocol !== 'https')
  if (protocol === 'https:' && plain) {
    const advice = plain.client.isPeerTrusted
      ? 'Have the proxy send X-Forwarded-Proto: https. A CDN must also use HTTPS to reach that proxy.'
      : `Add ${plain.client.peer} to TRUSTED_PROXIES and restart.`
    return failed('The gate takes HTTPS for plain HTTP', 'It will refuse every key with https_required.', advice)
  }
  const renamed = sightings.find(
    ({ publicHost }) => publicHost.replace(protocol === 'https:' ? /:443$/ : /:80$/, '') !== host,
  )
  if (renamed) {
    const detail = `It sees ${renamed.publicHost} in place of ${host}, so signatures and license tokens may not match.`
    return failed(
      'The gate sees another host name',
      detail,
      'Have the proxy pass the host on as it came, with its port.',
    )
  }
  if (protocol !== 'https:') {
    const advice = 'Put a proxy with a certificate in front, and give the site an https:// public URL.'
    return warning('The site is served over plain HTTP', 'Keys can be read on the way.', advice)
  }
  if (sightings.length === 0) return unknown('HTTPS was not checked', 'No request for the page reached the gate.')
  return passed('The gate sees HTTPS', `It saw https://${host}, so keys are taken there and refused over plain HTTP.`)
}
