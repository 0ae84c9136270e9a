import type { IncomingHttpHeaders } from 'node:http'
import type { Passage } from '@/lib/gate/passage'
import type { Refusal } from '@/lib/gate/refusal'
import {
  askForWholeBody,
  decoded,
  type Editor,
  isDecodable,
  type OriginAsk,
  type Reply,
  readBeginning,
  withBody,
} from '@/lib/gate/relay/reply'
import { headerOf, withoutHeaders } from '@/lib/gate/request'
import type { Outbound } from '@/lib/platform/outbound'
import { compose, type Imprint } from '@/lib/renditions/compose'
import { MAX_PAGE_BYTES, type Order, type Rendition } from '@/lib/renditions/model'
import type { Renderer } from '@/lib/renditions/renderer'
import { askingForHtml } from './accept'
import { askWithoutRange } from './ask-again'
import { applyConditions, CONDITIONS, entityTagOf } from './conditions'
import { CONTENT_TYPES, mediaTypeOf } from './content-type'
import { cannotBeCut, type Obstacle, refuseObstacle } from './failures'
import { type Errand, orderFor } from './order'

export const EXCERPT_HEADER = 'x-wayleave-excerpt'
export const UNCONVERTED_HEADER = 'x-wayleave-unconverted'
export const TOKENS_HEADER = 'x-markdown-tokens'

/** Any other might tell of the rest. So might Last-Modified's 304, to a license that has since been given the rest. */
const KEPT_WITH_EXCERPTS = [
  'allow',
  'cache-control',
  'content-language',
  'date',
  'location',
  'retry-after',
  'vary',
  'www-authenticate',
  'x-robots-tag',
]

export interface EditorParts {
  renderer: Renderer
  outbound: Outbound
  imprintFor(errand: Errand): Imprint
}

/** Makes one answer into Markdown, an excerpt or marked text. */
export class RenditionEditor implements Editor {
  readonly #parts: EditorParts
  readonly #passage: Passage
  readonly #errand: Errand
  readonly #isRead: boolean
  #ask: OriginAsk = { method: 'GET', headers: [] }

  constructor(parts: EditorParts, passage: Passage, errand: Errand) {
    this.#parts = parts
    this.#passage = passage
    this.#errand = errand
    this.#isRead = errand.request.method === 'GET' || errand.request.method === 'HEAD'
  }

  askOrigin(asked: OriginAsk): OriginAsk {
    const { reservation, wish } = this.#errand
    const whole = askForWholeBody(asked)
    let headers = this.#isRead ? withoutHeaders(whole.headers, CONDITIONS) : whole.headers
    if (wish.wantsMarkdown) headers = askingForHtml(headers)
    for (const name of this.#isRead && !reservation.isExcerpt ? ['range', 'if-range'] : []) {
      const value = headerOf(asked.headers, name)
      if (value !== undefined) headers.push(name, value)
    }
    this.#ask = { method: whole.method, headers }
    return this.#ask
  }

  async edit(fromOrigin: Reply, ended: AbortSignal): Promise<Reply | Refusal> {
    const { reservation, request } = this.#errand
    const edited = reservation.isExcerpt ? await this.#cut(fromOrigin) : await this.#convert(fromOrigin, ended)
    return 'code' in edited || !this.#isRead ? edited : applyConditions(request, edited)
  }

  async #convert(first: Reply, ended: AbortSignal): Promise<Reply | Refusal> {
    const reply = first.status === 206 ? await this.#wholeIfEdited(first, ended) : first
    const order = hasContent(reply) ? orderFor(this.#errand, reply) : null
    if (!order) return reply
    if (reply.status === 206) throw new Error('The origin sent a part of a page when asked for all of it')

    // As it came, so that what cannot be converted goes on no larger than that.
    const raw = await readBeginning(reply, MAX_PAGE_BYTES)
    const outcome = raw.isWhole ? await this.#render({ ...reply, body: [raw.bytes] }, order) : 'too-large'
    if (typeof outcome !== 'string') return this.#deliver(reply, order, outcome)

    // A lab can make the workers busy, and must not get text without its mark that way.
    const mayGoAsItIs = order.from === 'html' ? this.#errand.wish.acceptsHtml : outcome !== 'busy'
    if (!mayGoAsItIs) return refuseObstacle(outcome, false)
    this.#passage.headers.push(UNCONVERTED_HEADER, outcome)
    return this.#plainAtPortal(raw.reply)
  }

  async #wholeIfEdited(part: Reply, ended: AbortSignal): Promise<Reply> {
    // Several ranges in one answer hide the file's type.
    const mayBeEdited = mediaTypeOf(part.headers) === 'multipart/byteranges' || orderFor(this.#errand, part)
    if (!mayBeEdited || !this.#isRead) return part
    const { discard, ...whole } = await askWithoutRange(this.#parts.outbound, this.#errand.request, this.#ask, ended)
    if (whole.status !== 200 || orderFor(this.#errand, whole))
      return hasContent(whole) ? whole : this.#plainAtPortal(whole)
    discard()
    return part
  }

  /** An answer that was asked for again has not been through the portal's decoding. */
  #plainAtPortal(reply: Reply): Reply {
    return this.#errand.request.host === 'portal' ? decoded(reply) : reply
  }

  async #cut({ status, headers, body }: Reply): Promise<Reply | Refusal> {
    const kept: IncomingHttpHeaders = Object.fromEntries(KEPT_WITH_EXCERPTS.map((name) => [name, headers[name]]))
    const bare = { status, headers: kept, body: [] }
    // An error page or a redirect may carry the whole article.
    if (!hasContent(bare)) return status === 204 ? bare : withBody(bare, Buffer.alloc(0), {})
    if (status === 206) return cannotBeCut("the site's server sent only a part of the page")

    const order = orderFor(this.#errand, { status, headers, body })
    if (!order)
      return cannotBeCut(`it is ${mediaTypeOf(headers).slice(0, 100) || 'of no stated type'}, not a page of text`)
    const outcome = await this.#render({ status, headers, body }, order)
    if (typeof outcome === 'string') return refuseObstacle(outcome, true)
    this.#passage.headers.push(EXCERPT_HEADER, `max-words=${order.excerptWords}`)
    return this.#deliver(bare, order, outcome)
  }

  async #render(reply: Reply, order: Order): Promise<Rendition | Obstacle> {
    if (!isDecodable(reply)) return 'unknown-encoding'
    const { bytes, isWhole } = await readBeginning(decoded(reply), MAX_PAGE_BYTES)
    // Half of a page's beginning is less than half of the page.
    if (!isWhole && order.excerptWords === null) return 'too-large'
    return this.#parts.renderer.render(this.#errand.reservation.license.id, bytes.subarray(0, MAX_PAGE_BYTES), order)
  }

  #deliver(reply: Reply, { to }: Order, rendition: Rendition): Reply {
    const { body, tokens } = compose(rendition, this.#parts.imprintFor(this.#errand))
    if (to === 'markdown') this.#passage.headers.push(TOKENS_HEADER, String(tokens))
    return withBody(reply, body, {
      'content-type': CONTENT_TYPES[to],
      etag: entityTagOf(body),
      [TOKENS_HEADER]: undefined,
    })
  }
}

function hasContent({ status }: Reply): boolean {
  return status >= 200 && status < 300 && status !== 204 && status !== 205
}
