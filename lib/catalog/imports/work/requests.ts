import { pipeline, Readable } from 'node:stream'
import { setTimeout as sleep } from 'node:timers/promises'
import { createBrotliDecompress, createUnzip } from 'node:zlib'
import { isLocalOrigin } from '@/lib/licensing/origins'
import type { ChosenBy } from '@/lib/platform/outbound'
import { charsetIn } from '../charset'
import { MAX_DOWNLOAD_MS, MAX_FILE_BYTES } from '../limits'
import { takeSlot } from '../pace'
import type { Validators } from '../state'
import { type Job, type JobSite, Later } from './job'

/** The origin is asked for the URL's path and query alone, and is the only one to get the secret. */
export interface Target {
  via: 'origin' | ChosenBy
  url: URL
}

export interface Answer {
  status: number
  header(name: string): string | null
  body: Readable
}

/** The same path at the site's public address, whatever host was named. */
export function atOrigin(site: JobSite, { pathname, search }: URL): Target {
  return { via: 'origin', url: new URL(new URL(site.url).origin + pathname + search) }
}

/** Another port on one of the site's hosts is another server. */
export function isOnSite({ hosts, url, privateHosts, way }: JobSite, { host }: URL): boolean {
  return [...hosts, ...privateHosts, new URL(url).host, new URL(way.url).host].includes(host)
}

/** Null if the answer is no redirect, or leads to no web address. */
export function redirectOf({ url }: Target, answer: Answer): URL | null {
  const location = [301, 302, 303, 307, 308].includes(answer.status) ? answer.header('location') : null
  const next = location === null ? null : URL.parse(location, url.href)
  return next && /^https?:$/.test(next.protocol) ? next : null
}

export function validatorsOf(answer: Answer): Validators {
  const usable = (value: string | null): string | null => (value && /^[ -~]{1,200}$/.test(value) ? value : null)
  return { etag: usable(answer.header('etag')), lastModified: usable(answer.header('last-modified')) }
}

export function charsetOf(answer: Answer): string | null {
  return charsetIn(answer.header('content-type'))
}

export function discard({ body }: Answer): void {
  // Dropping the body raises an error on it.
  body.on('error', () => {}).destroy()
}

/** Returns when the site's rate allows a request, or ends the turn if that is far off. */
export async function waitForSlot({ context, site, signal }: Job, { via }: Target): Promise<void> {
  if (via !== 'origin' || isLocalOrigin(site.origin)) return
  const { atMs, isTaken } = await takeSlot(context, site.id)
  if (!isTaken) throw new Later(atMs)
  if (atMs > context.now()) await sleep(atMs - context.now(), undefined, { signal })
}

/** One GET, which follows no redirect. Read its body, or discard it. */
export async function ask(
  { context: { outbound }, site: { way } }: Job,
  { via, url }: Target,
  known: Validators | null,
  signal: AbortSignal,
): Promise<Answer> {
  const conditions = {
    ...(known?.etag && { 'if-none-match': known.etag }),
    ...(known?.lastModified && { 'if-modified-since': known.lastModified }),
  }
  if (via !== 'origin') {
    const fetcher = outbound.fetcher({ chosenBy: via, maxBytes: MAX_FILE_BYTES, timeoutMs: MAX_DOWNLOAD_MS })
    const headers = { 'user-agent': way.headers['user-agent'] ?? '', ...conditions }
    const answer = await fetcher(url, { headers, redirect: 'manual', signal })
    const body = Readable.from((answer.body as AsyncIterable<Uint8Array> | null) ?? [])
    return { status: answer.status, header: (name) => answer.headers.get(name), body }
  }

  const request = { origin: way.url, path: url.pathname + url.search, method: 'GET', signal }
  const answer = await outbound.origins.request({
    ...request,
    headers: { ...way.headers, accept: '*/*', ...conditions },
  })
  const header = (name: string): string | null => [answer.headers[name] ?? []].flat().join(', ') || null
  // Some origins compress although nobody asked.
  const encoding = header('content-encoding') ?? ''
  const decoder = encoding === 'br' ? createBrotliDecompress : /gzip|deflate/i.test(encoding) && createUnzip
  return { status: answer.statusCode, header, body: decoder ? pipeline(answer.body, decoder(), () => {}) : answer.body }
}
