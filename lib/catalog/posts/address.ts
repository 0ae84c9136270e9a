import { hash } from 'node:crypto'
import { readingsOf } from '@/lib/licensing/path-readings'
import { fold } from '@/lib/licensing/paths'
import { fieldError } from '@/lib/platform/errors'

/** They say how a reader came, and not what to. */
const TRACKING = /^(?:utm_\w+|wt_mc|wt_zmc|fbclid|gclid|mc_cid|mc_eid|source=rss[^&]*)(?:=|$)/i

export interface PostAddress {
  url: string
  path: string
  query: string
  addressKey: string
  reading: string
  folded: string
  otherReadings: [reading: string, folded: string][] | null
}

/** Null unless it is a web address. It keeps no password. */
export function webUrl(written: string, base: string): URL | null {
  const url = URL.parse(written, base)
  if (!url || !/^https?:$/.test(url.protocol)) return null
  url.username = ''
  url.password = ''
  return url
}

/** The host is not part of a post's name: an export may come from an old domain, and a feed from a new one. */
export function readAddress(written: string, siteUrl: string): PostAddress {
  const lacksScheme = /^(?:[\w-]+\.)+[a-z]{2,}(?::\d+)?\//i.test(written)
  const url = webUrl(lacksScheme ? `//${written}` : written, siteUrl)
  if (!url) throw fieldError('url', 'Use an http or https address, or a path such as /blog/tides.')
  url.hash = ''
  url.search = url.search
    .slice(1)
    .split('&')
    .filter((parameter) => parameter !== '' && !TRACKING.test(parameter))
    .join('&')

  const readings = readingsOf(url.pathname)
  const [reading, ...others] = readings ?? []
  if (reading === undefined || readings?.some((one) => one.includes('\0'))) {
    throw fieldError('url', 'This path can be read in too many ways, so no plan can cover it.')
  }
  const name = reading.replace(/\/$/, '') + url.search.replace(/%[0-9a-f]{2}/gi, (byte) => byte.toUpperCase())
  return {
    url: url.href,
    path: url.pathname,
    query: url.search,
    addressKey: hash('sha256', name, 'base64url'),
    reading,
    folded: fold(reading),
    otherReadings: others.length > 0 ? others.map((other) => [other, fold(other)]) : null,
  }
}

/** The last name in its path, without a page's extension. */
export function slugOfAddress({ reading }: Pick<PostAddress, 'reading'>): string {
  const names = reading.replace(/(?:\/index)?\.(?:html?|php|aspx?)$/i, '').split('/')
  return (names.findLast(Boolean) ?? '')
    .replace(/\p{Cc}/gu, '')
    .slice(0, 200)
    .toWellFormed()
}
