import type { GateSite } from '@/lib/gate/directory/model'
import type { Reservation } from '@/lib/gate/passage'
import type { Reply } from '@/lib/gate/relay/reply'
import type { GateRequest } from '@/lib/gate/request'
import type { Format, Order } from '@/lib/renditions/model'
import type { Wish } from './accept'
import { charsetOf, formatOf } from './content-type'

/** One licensed request, as far as it bears on the form of the answer. */
export interface Errand {
  request: GateRequest
  reservation: Reservation
  wish: Wish
}

/** What a successful answer is to be made into. Null if it goes out as it is, or for an excerpt, cannot be cut. */
export function orderFor({ request, reservation, wish }: Errand, { status, headers }: Reply): Order | null {
  const from = formatOf(headers)
  if (!from) return null
  const { isExcerpt } = reservation
  const { watermark, excerpt_words } = reservation.standing.terms.delivery
  const isConverted = wish.wantsMarkdown && (isExcerpt || status === 200 || status === 206)
  const to: Format = from === 'html' && isConverted ? 'markdown' : from
  const isForMarking = watermark && to !== 'html'
  if (to === from && !isExcerpt && !isForMarking) return null

  const { site, path, query } = request
  const url = URL.parse(new URL(site.url).origin + path + query)?.href ?? site.url
  const address = { url, privateHosts: privateHostsOf(site) }
  return {
    from,
    to,
    charset: charsetOf(headers),
    address,
    excerptWords: isExcerpt ? excerpt_words : null,
    isForMarking,
  }
}

function privateHostsOf({ originUrl, hosts, preserve_host, url }: GateSite): string[] {
  // nginx puts its own port after the name that it was asked for.
  const withOriginsPort = preserve_host && originUrl.port ? hosts.map((host) => `${host}:${originUrl.port}`) : []
  return [originUrl.host, ...withOriginsPort].filter((host) => !hosts.includes(host) && host !== new URL(url).host)
}
