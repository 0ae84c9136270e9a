import { withDeadline } from '@/lib/crawlers/fetching'
import { isLocalOrigin } from '@/lib/licensing/origins'
import { type Format, MAX_PAGE_BYTES } from '@/lib/renditions/model'
import { MEDIA_TYPES, POST_LIMITS } from '../../posts/fields'
import { forbidsIndexing, type PageContent, type Withheld } from '../articles/model'
import { readOffThread } from '../articles/reader'
import { MAX_REDIRECTS } from '../limits'
import type { Validators } from '../state'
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
import { addressKeyOf } from './withdrawn'

const FORMATS: Record<string, Format> = {
  'text/html': 'html',
  'application/xhtml+xml': 'html',
  'text/markdown': 'markdown',
  'text/x-markdown': 'markdown',
  'text/plain': 'text',
}
const UNREADABLE = {
  'too-large': `It is larger than ${MAX_PAGE_BYTES / 1e6} MB, or its article has over ${POST_LIMITS.body / 1e6} million characters.`,
  'too-slow': 'It took too long to read.',
  'too-complex': 'It is too complex to read.',
  busy: 'No thread was free to read it.',
}

export type Visit =
  | { kind: 'unchanged' | Withheld }
  /** `movedTo` is set if the page is now at another address. */
  | { kind: 'read'; content: PageContent; validators: Validators; movedTo: string | null }

/** Asks the site's origin for a page by its path. Throws `Unfetched`. */
export async function visitPage(job: Job, url: string, last: (Validators & { url: string }) | null): Promise<Visit> {
  const { site } = job
  const ownKey = addressKeyOf(url, site.url)
  let target = atOrigin(site, new URL(url))
  for (let redirects = 0; redirects <= MAX_REDIRECTS; redirects += 1) {
    const key = addressKeyOf(target.url.href, site.url)
    const known = key === addressKeyOf(last?.url, site.url) ? last : null
    await waitForSlot(job, target)
    const { answer, bytes } = await fetchPage(job, target, known)
    if (answer.status === 304 && known) return { kind: 'unchanged' }
    if (answer.status === 200) {
      const content = forbidsIndexing(answer.header('x-robots-tag'))
        ? 'noindex'
        : await contentOf(job, target, answer, bytes)
      if (typeof content === 'string') return { kind: content }
      const movedTo = key === ownKey ? null : target.url.href
      return { kind: 'read', content, validators: validatorsOf(answer), movedTo }
    }

    const next = redirectOf(target, answer)
    if (!next) throw await refusal(job, target, answer)
    if (!isOnSite(site, next)) throw new Unfetched(`It redirects to another site, ${next.host}.`)
    // A detour leads to a sign-in form, and many sites send what they lack to their front page. Neither is the article.
    const isMove = [301, 308].includes(answer.status) && next.pathname + next.search !== '/'
    if (!isMove && addressKeyOf(next.href, site.url) !== key) {
      throw new Unfetched(`It redirects to ${next.pathname}, with status ${answer.status}.`)
    }
    target = atOrigin(site, next)
  }
  throw new Unfetched(`It redirects more than ${MAX_REDIRECTS} times.`)
}

function typeOf(answer: Answer): string {
  return (
    /^\s*([\w.+-]{1,20}\/[\w.+-]{1,79})?/.exec(answer.header('content-type') ?? 'text/html')?.[1]?.toLowerCase() ?? ''
  )
}

/** The bytes are null unless it is text that is small enough to read. */
function fetchPage(
  job: Job,
  target: Target,
  known: Validators | null,
): Promise<{ answer: Answer; bytes: Buffer | null }> {
  return overNetwork(job, () =>
    withDeadline(job.site.patienceMs, job.signal, async (signal) => {
      const answer = await ask(job, target, known, signal)
      try {
        if (answer.status !== 200 || !FORMATS[typeOf(answer)]) return { answer, bytes: null }
        const chunks: Uint8Array[] = []
        let size = 0
        for await (const chunk of answer.body as AsyncIterable<Uint8Array>) {
          size += chunk.length
          if (size > MAX_PAGE_BYTES) return { answer, bytes: null }
          chunks.push(chunk)
        }
        return { answer, bytes: Buffer.concat(chunks) }
      } finally {
        discard(answer)
      }
    }),
  )
}

async function contentOf(
  job: Job,
  { url }: Target,
  answer: Answer,
  bytes: Buffer | null,
): Promise<PageContent | Withheld> {
  const { origin, privateHosts } = job.site
  const from = FORMATS[typeOf(answer)]
  if (!from) return asMedium(url, answer)
  // The folder's server calls every text UTF-8.
  const page = {
    from,
    charset: isLocalOrigin(origin) ? null : charsetOf(answer),
    address: { url: url.href, privateHosts },
  }
  const content = bytes ? await readOffThread(job, bytes, page) : 'too-large'
  job.signal.throwIfAborted()
  if (content === 'too-large' && from === 'text') return asMedium(url, answer)
  if (typeof content !== 'string' || content === 'noindex' || content === 'draft') return content
  throw new Unfetched(UNREADABLE[content])
}

/** A data set, a document, a picture, sound or film. Its bytes are not read. */
function asMedium(url: URL, answer: Answer): PageContent {
  const contentType = typeOf(answer)
  const type = MEDIA_TYPES.find((one) => contentType.startsWith(`${one}/`)) ?? 'text'
  const modifiedMs = Date.parse(answer.header('last-modified') ?? '')
  return {
    media: [{ type, url: url.href, ...(contentType && { content_type: contentType }) }],
    ...(modifiedMs > 0 && { modified_at: new Date(modifiedMs).toISOString() }),
  }
}
