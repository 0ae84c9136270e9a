import type { IncomingHttpHeaders } from 'node:http'
import { readBeginning } from '@/lib/gate/relay/reply'
import { MARK_HEADER, MARK_IN_USER_AGENT, newMark, readSightings, type Sighting } from '@/lib/gate/sightings'
import { explainFailure } from '@/lib/licensing/origin-check'
import type { Services } from '@/lib/platform/context'
import { SAMPLE_USER_AGENTS } from '@/lib/policy/sample-clients'

const TIMEOUT_MS = 10_000
/** As much as a robots.txt may have, whose last lines may be ours. */
const MAX_BODY_BYTES = 600_000

export interface Fetched {
  /** 0 if there was no answer. `text` then says why. */
  status: number
  headers: IncomingHttpHeaders
  text: string
}

/** One request to the public site, from both ends. */
export interface Probe extends Fetched {
  url: URL
  userAgent: string
  /** One for each time that a gate was asked about it. */
  sightings: Sighting[]
}

export const READER = {
  'user-agent': SAMPLE_USER_AGENTS.chrome,
  accept: 'text/html,application/xhtml+xml,application/xml;q=0.9,*/*;q=0.8',
  'accept-language': 'en-US,en;q=0.9',
  'sec-fetch-dest': 'document',
  'sec-fetch-mode': 'navigate',
  'sec-fetch-site': 'none',
}

export type ProbeHeaders = Record<string, string> & { 'user-agent': string }

export async function sendProbe(services: Services, url: URL, headers: ProbeHeaders): Promise<Probe> {
  const { id, mark } = newMark(services, url.pathname)
  const userAgent = headers['user-agent'] + (headers === READER ? '' : MARK_IN_USER_AGENT + mark)
  const fetched = await fetchOnce(services, url, { ...headers, 'user-agent': userAgent, [MARK_HEADER]: mark })
  return { ...fetched, url, userAgent, sightings: await readSightings(services, id) }
}

/** Follows no redirect. The operator chose the address, so it may be a private one. */
export async function fetchOnce({ outbound }: Services, url: URL, sent: Record<string, string>): Promise<Fetched> {
  try {
    const {
      statusCode: status,
      headers,
      body,
    } = await outbound.origins.request({
      origin: url.origin,
      path: url.pathname + url.search,
      method: 'GET',
      headers: sent,
      reset: true,
      signal: AbortSignal.timeout(TIMEOUT_MS),
    })
    // Dropping the rest of a long body raises an error on it.
    body.on('error', () => {})
    const { bytes } = await readBeginning({ status, headers, body }, MAX_BODY_BYTES).finally(() => body.destroy())
    return { status, headers, text: bytes.toString() }
  } catch (error) {
    return { status: 0, headers: {}, text: explainFailure(error, url) }
  }
}

export function isSuccess({ status }: Fetched): boolean {
  return status >= 200 && status <= 299
}

/** Finishes "The request …". */
export function describe({ status, headers, text }: Fetched): string {
  if (status === 0) return `got no answer. ${text}`
  if (status >= 300 && status <= 399) return `was redirected to ${String(headers.location).slice(0, 200)}.`
  const message = /^\{"error":\{"code":"\w+","message":"((?:[^"\\]|\\.){1,400})/.exec(text)?.[1]
  return message ? `got ${status}: ${message.replaceAll('\\"', '"')}` : `got ${status}.`
}
