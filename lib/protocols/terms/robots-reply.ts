import { isForSharedCaches } from '@/lib/gate/relay/caching'
import { askForWholeBody, decoded, type Editor, type Reply, readBeginning, withBody } from '@/lib/gate/relay/reply'
import { withoutHeaders } from '@/lib/gate/request'
import { addTerms, MAX_ROBOTS_BYTES, type RobotsTerms, type TextRemark, unitsOf } from './robots-text'
import { CACHE_CONTROL, etagOf, isCachedAs } from './static-file'

export const ROBOTS_PATH = '/robots.txt'

export type RobotsRemark = TextRemark | 'missing' | 'web_page' | 'redirect' | 'failure'

/** Every crawler reads these as "no rules". Some take a 401, 403 or 429 as "keep out", and all do a 5xx. */
const NO_FILE_STATUSES = new Set([204, 404, 410])
/** The origin would judge them by its own bytes, which do not change with the terms. */
const CONDITIONS = ['if-match', 'if-modified-since', 'if-none-match', 'if-unmodified-since']

/** `isForOneClient` keeps the answer out of shared caches. */
export function robotsEditor(terms: RobotsTerms, requestHeaders: readonly string[], isForOneClient: boolean): Editor {
  return {
    askOrigin: (ask) => askForWholeBody({ ...ask, headers: withoutHeaders(ask.headers, CONDITIONS) }),
    async edit(fromOrigin) {
      const { reply, etag } = await editRobots(fromOrigin, terms)
      if (etag === null) return reply
      const kept = Object.entries(reply.headers).filter(([name]) => !(isForOneClient && isForSharedCaches(name)))
      const headers = { ...Object.fromEntries(kept), ...(isForOneClient && { 'cache-control': 'no-store' }) }
      return { ...reply, headers, ...(isCachedAs(etag, requestHeaders) && { status: 304, body: [] }) }
    },
  }
}

export interface EditedRobots {
  reply: Reply
  /** Null if the reply is the origin's, untouched. */
  etag: string | null
  remarks: RobotsRemark[]
}

export async function editRobots(fromOrigin: Reply, terms: RobotsTerms): Promise<EditedRobots> {
  const { status } = fromOrigin
  if (NO_FILE_STATUSES.has(status)) return inPlaceOfNone(terms, 'missing')
  if (status !== 200 && status !== 203) {
    return { reply: fromOrigin, etag: null, remarks: [status >= 300 && status < 400 ? 'redirect' : 'failure'] }
  }

  // Read before it is decoded, so that what cannot be edited can still be passed on as it came.
  const sent = await readBeginning(fromOrigin, MAX_ROBOTS_BYTES)
  const untouched = (remarks: RobotsRemark[]): EditedRobots => ({ reply: sent.reply, etag: null, remarks })
  const plain = await decode({ ...fromOrigin, body: [sent.bytes] })
  if (plain && isWebPage(plain)) return inPlaceOfNone(terms, 'web_page')
  if (!sent.isWhole || (plain?.length ?? 0) > MAX_ROBOTS_BYTES) return untouched(['no_room'])
  if (!plain) return untouched(['not_text'])

  const { bytes, remarks } = addTerms(plain, terms)
  if (bytes.length === plain.length) return untouched(remarks)
  const { 'last-modified': _modified, ...headers } = fromOrigin.headers
  const etag = etagOf(bytes)
  const type = plain.length === 0 && { 'content-type': 'text/plain; charset=utf-8' }
  return { reply: withBody({ ...fromOrigin, headers }, bytes, { ...type, etag }), etag, remarks }
}

/** A little over the limit, if there is more. Null if the encoding is unknown or the data is broken. */
export async function decode(reply: Reply): Promise<Buffer | null> {
  try {
    return (await readBeginning(decoded(reply), MAX_ROBOTS_BYTES)).bytes
  } catch {
    return null
  }
}

/** Many sites answer any path with a page. Crawlers do obey rules inside one, so such a page counts as a file. */
function isWebPage(bytes: Buffer): boolean {
  const { text, start } = unitsOf(bytes)
  return text.slice(start).trimStart().startsWith('<') && !/user[ _-]?agent[ \t]*:|^[ \t]*sitemap[ \t]*:/im.test(text)
}

/** The headers of an error page say nothing of this file. */
function inPlaceOfNone(terms: RobotsTerms, remark: RobotsRemark): EditedRobots {
  const { bytes } = addTerms(Buffer.alloc(0), terms)
  const etag = etagOf(bytes)
  const headers = { 'content-type': 'text/plain; charset=utf-8', 'cache-control': CACHE_CONTROL, etag }
  return { reply: withBody({ status: 200, headers: {}, body: [] }, bytes, headers), etag, remarks: [remark] }
}
