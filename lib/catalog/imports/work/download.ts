import { withDeadline } from '@/lib/crawlers/fetching'
import { MAX_DOWNLOAD_MS, MAX_REDIRECTS } from '../limits'
import { inParts } from '../parts'
import type { Validators } from '../state'
import { TurnLost } from './batch'
import { overNetwork, refusal, Unfetched } from './faults'
import type { Job } from './job'
import {
  type Answer,
  ask,
  atOrigin,
  charsetOf,
  discard,
  isOnSite,
  redirectOf,
  type Target,
  validatorsOf,
  waitForSlot,
} from './requests'

export interface Downloaded {
  url: string
  charset: string | null
  bytes: number
  validators: Validators
}

/** Where a source's own address leads. Null for an upload or a folder. */
export function targetOfSource({ source, site }: Job): Target | null {
  if (!source?.url) return null
  const url = new URL(source.url, site.url)
  // At its public address the gateway would take the worker for a crawler.
  return isOnSite(site, url) ? atOrigin(site, url) : { via: 'operator', url }
}

/** For an address that a server or a file named. Only the host that the operator chose may be a private one. */
export function targetOfLink(job: Job, url: URL): Target {
  if (isOnSite(job.site, url)) return atOrigin(job.site, url)
  return { via: url.host === targetOfSource(job)?.url.host ? 'operator' : 'outsider', url }
}

/** Fetches a file into the import's parts. Null if it is as `known` says. Throws `Unfetched`. */
export async function download(
  job: Job,
  first: Target,
  maxBytes: number,
  known: Validators | null = null,
): Promise<Downloaded | null> {
  let target = first
  for (let redirects = 0; redirects <= MAX_REDIRECTS; redirects += 1) {
    await waitForSlot(job, target)
    const { answer, bytes } = await attempt(job, target, maxBytes, known)
    if (answer.status === 304 && (known?.etag || known?.lastModified)) return null
    if (answer.status === 200) {
      return { url: target.url.href, charset: charsetOf(answer), bytes, validators: validatorsOf(answer) }
    }
    const next = redirectOf(target, answer)
    if (!next) throw await refusal(job, target, answer)
    target = targetOfLink(job, next)
  }
  throw new Unfetched(`It redirects more than ${MAX_REDIRECTS} times.`)
}

function attempt(
  job: Job,
  target: Target,
  maxBytes: number,
  known: Validators | null,
): Promise<{ answer: Answer; bytes: number }> {
  return withDeadline(MAX_DOWNLOAD_MS, job.signal, async (deadline) => {
    const giveUp = new AbortController()
    const silence = setTimeout(() => giveUp.abort(new DOMException('Too slow', 'TimeoutError')), job.site.patienceMs)
    const tooLong = new Unfetched(`It took more than ${MAX_DOWNLOAD_MS / 60_000} minutes to fetch.`, 'silence')
    deadline.addEventListener('abort', () => giveUp.abort(tooLong))
    let answer: Answer | undefined
    try {
      job.signal.throwIfAborted()
      answer = await overNetwork(job, () => ask(job, target, known, giveUp.signal))
      return { answer, bytes: answer.status === 200 ? await store(job, chunksOf(job, answer, silence), maxBytes) : 0 }
    } finally {
      clearTimeout(silence)
      if (answer) discard(answer)
      giveUp.abort()
    }
  })
}

async function* chunksOf(job: Job, { body }: Answer, silence: NodeJS.Timeout): AsyncGenerator<Uint8Array> {
  const chunks: AsyncIterator<Uint8Array> = body[Symbol.asyncIterator]()
  for (;;) {
    silence.refresh()
    const next = await overNetwork(job, () => chunks.next())
    if (next.done) return
    yield next.value
  }
}

async function store(
  { context: { pool }, turn }: Job,
  chunks: AsyncIterable<Uint8Array>,
  maxBytes: number,
): Promise<number> {
  const held = 'SELECT id FROM imports WHERE id = $1 AND turn_id = $2'
  await pool.query(`DELETE FROM import_parts WHERE import_id = (${held})`, [turn.id, turn.turnId])
  let [number, bytes] = [0, 0]
  for await (const part of inParts(chunks)) {
    number += 1
    bytes += part.length
    if (bytes > maxBytes) throw new Unfetched(`It is larger than ${maxBytes / 1e6} MB.`)
    const { rowCount } = await pool.query(
      `INSERT INTO import_parts (import_id, number, bytes) SELECT id, $3, $4 FROM (${held}) held`,
      [turn.id, turn.turnId, number, part],
    )
    if (rowCount === 0) throw new TurnLost()
  }
  return bytes
}
