import { isUtf8 } from 'node:buffer'
import { pipeline, Readable } from 'node:stream'
import { createBrotliDecompress, createUnzip } from 'node:zlib'
import { type SiteOrigin, withOrigin } from '@/lib/catalog/origin/reach'
import { explainFetchFailure, withDeadline } from '@/lib/crawlers/fetching'
import { readGroups } from '@/lib/crawlers/robots'
import { SECOND_MS } from '@/lib/platform/clock'
import type { Services } from '@/lib/platform/context'
import { decodeText, encodingOf } from '@/lib/platform/decode-text'
import type { Outbound } from '@/lib/platform/outbound'

export const ROBOTS_TIMEOUT_MS = 10 * SECOND_MS
/** What RFC 9309 asks every crawler to read. The rest is ignored. */
export const MAX_ROBOTS_BYTES = 500 * 1024
const MAX_REDIRECTS = 5
const USER_AGENT = 'Wayleave (robots.txt)'

export type FetchedRobots = { text: string; error?: undefined } | { text?: undefined; error: string }

interface Answer {
  status: number
  location: string | null
  body: Readable
}

/** The rules in a site's robots.txt, or why they could not be read. Empty if it forbids nothing. It never rejects. */
export async function fetchRobots(
  { outbound, config }: Services,
  site: SiteOrigin,
  stopping?: AbortSignal,
): Promise<FetchedRobots> {
  try {
    const text = await withOrigin(config, site, USER_AGENT, ({ url, headers }) =>
      withDeadline(ROBOTS_TIMEOUT_MS, stopping, (signal) =>
        download(outbound, { ...site, origin: url }, headers, signal),
      ),
    )
    return { text: rulesOnly(text) }
  } catch (error) {
    return { error: explainFetchFailure(error, ROBOTS_TIMEOUT_MS) }
  }
}

async function download(
  outbound: Outbound,
  site: SiteOrigin,
  headers: Record<string, string | undefined>,
  signal: AbortSignal,
): Promise<string> {
  const home = new URL('/robots.txt', site.origin)
  let url = home
  for (let redirects = 0; redirects <= MAX_REDIRECTS; redirects += 1) {
    const { status, location, body } =
      url.origin === home.origin
        ? await askOrigin(outbound, url, headers, signal)
        : await askOutsider(outbound, url, signal)
    if (status < 300) return decode(await readStart(body))
    // Dropping the body raises an error on it.
    body.on('error', () => {}).destroy()
    // RFC 9309 reads every 4xx as no rules, but these three may be meant for us alone.
    if (status >= 400 && status < 500 && ![401, 403, 429].includes(status)) return ''
    const next = status < 400 && location !== null ? URL.parse(location, url.href) : null
    if (!next || !/^https?:$/.test(next.protocol)) throw new Error(`The server answered ${status}.`)
    // Another page of the site is at the origin too.
    const isOwnPage = site.hosts.includes(next.hostname) && next.pathname + next.search !== url.pathname + url.search
    url = isOwnPage ? new URL(home.origin + next.pathname + next.search) : next
  }
  throw new Error(`It redirects more than ${MAX_REDIRECTS} times.`)
}

async function askOrigin(
  outbound: Outbound,
  { origin, pathname, search }: URL,
  headers: Record<string, string | undefined>,
  signal: AbortSignal,
): Promise<Answer> {
  const path = pathname + search
  const answer = await outbound.origins.request({ origin, path, method: 'GET', reset: true, headers, signal })
  const { location, 'content-encoding': encoding = '' } = answer.headers
  // Some origins compress although nobody asked.
  const decoder = encoding === 'br' ? createBrotliDecompress : /gzip|deflate/i.test(String(encoding)) && createUnzip
  const body = decoder ? pipeline(answer.body, decoder(), () => {}) : answer.body
  return { status: answer.statusCode, location: typeof location === 'string' ? location : null, body }
}

/** With no secret, and only to a public address. */
async function askOutsider(outbound: Outbound, url: URL, signal: AbortSignal): Promise<Answer> {
  const fetcher = outbound.fetcher({ chosenBy: 'outsider', maxBytes: 4 * MAX_ROBOTS_BYTES })
  const answer = await fetcher(url, { headers: { 'user-agent': USER_AGENT }, redirect: 'manual', signal })
  const body = Readable.from((answer.body as AsyncIterable<Uint8Array> | null) ?? [])
  return { status: answer.status, location: answer.headers.get('location'), body }
}

async function readStart(body: AsyncIterable<Uint8Array>): Promise<Buffer> {
  const chunks: Uint8Array[] = []
  let bytes = 0
  for await (const chunk of body) {
    chunks.push(chunk)
    bytes += chunk.length
    if (bytes > MAX_ROBOTS_BYTES) break
  }
  const start = Buffer.concat(chunks)
  if (bytes <= MAX_ROBOTS_BYTES) return start
  // Half a rule would forbid more than the whole one.
  const lastLineEnd = Math.max(start.lastIndexOf('\n', MAX_ROBOTS_BYTES), start.lastIndexOf('\r', MAX_ROBOTS_BYTES))
  return start.subarray(0, lastLineEnd + (encodingOf(start) === 'utf-16le' ? 2 : 1))
}

function decode(bytes: Buffer): string {
  if (encodingOf(bytes) !== 'utf-8' || isUtf8(bytes)) return decodeText(bytes)
  // Line by line, so that one comment in an old code page spoils no rule in UTF-8.
  const lines = bytes.toString('latin1').split(/[\r\n]+/)
  const utf8OrLatin1 = (line: string): string => {
    const raw = Buffer.from(line, 'latin1')
    return isUtf8(raw) ? raw.toString() : line
  }
  return lines.map(utf8OrLatin1).join('\n')
}

/** Every gate holds this text, and a comment with today's date is no reason to send it again. */
function rulesOnly(text: string): string {
  // Postgres cannot store NUL.
  const groups = readGroups(text.replaceAll('\0', ''))
  if (!groups.some(({ rules }) => rules.some(({ isAllow, pattern }) => !isAllow && pattern !== ''))) return ''
  const lines = groups.flatMap(({ agents, rules }) => [
    ...agents.map((agent) => `User-agent: ${agent}`),
    ...rules.map(({ isAllow, pattern }) => `${isAllow ? 'Allow' : 'Disallow'}: ${pattern}`),
  ])
  return `${lines.join('\n')}\n`
}
