import { copyOf, hasContent } from '@/lib/catalog/posts/copy'
import { loadShelf } from '@/lib/catalog/shelf'
import { abandon, admitRead, deliver } from '@/lib/gate/hosts/catalog'
import type { Passage } from '@/lib/gate/passage'
import { coversUse, type Use } from '@/lib/licensing/entitlement'
import type { Post } from '@/lib/platform/generated/client'
import { parseInput } from '@/lib/platform/input'
import { marksUnder } from '@/lib/renditions/watermark/mark'
import type { Call, Reply } from '../calls/call'
import { type Failure, refusalReply } from '../calls/failures'
import { USES_FOR } from '../calls/purpose'
import { postsAt, postsNamed, urlIn } from '../catalog/finding'
import { readByUrlInput, readInput } from '../catalog/inputs'
import { covers, termsOf } from '../catalog/sight'
import { siteNamed } from '../publisher-id'
import { type Content, contentView, type Place } from './content-view'
import { type Paywall, refusedRead } from './paywall'

/** A read that was served has been recorded with its `bytes`, and must be sent. */
export type Read = (Reply<Content> & { bytes: Buffer }) | Reply<Paywall> | Reply<Failure>

export interface Sending {
  /** The bytes that the transport will send for it. By default, its JSON. */
  encode?: (content: Content) => Buffer
  isHead?: boolean
}

/** An anonymous caller meets the paywall. It is for a transport to refuse one sooner. */
export async function readContent(call: Call, input: unknown, sending: Sending = {}): Promise<Read> {
  const { publisher_id, post_id } = parseInput(readInput, input)
  const shelf = await loadShelf(call.services)
  const site = siteNamed(shelf, publisher_id)
  if (!site) return notFound(call, 'There is no such publisher. A search with no query lists them.')
  const [post, ...namesakes] = await postsNamed(call, shelf, post_id, site)
  return post ? read(call, { shelf, site, post, namesakes }, sending) : notFound(call, `${site.name} has no such post.`)
}

export async function readContentAt(call: Call, input: unknown, sending: Sending = {}): Promise<Read> {
  const { url } = parseInput(readByUrlInput, input)
  const shelf = await loadShelf(call.services)
  const [post, ...namesakes] = await postsAt(call, shelf, urlIn(`url:${url}`) ?? url)
  const site = shelf.sites.find(({ id }) => id === post?.siteId)
  return post && site ? read(call, { shelf, site, post, namesakes }, sending) : notFound(call, 'No post has this URL.')
}

async function read(call: Call, place: Place, sending: Sending): Promise<Read> {
  const { siteId, path, query } = place.post
  const wanted = { siteId, path, query, uses: usesOf(call, place.post), isHead: sending.isHead }
  const passage = await admitRead(call.gate, call.asker, wanted)
  if ('refusal' in passage) return refusedRead(call, place, passage)
  try {
    return await serve(call, place, passage, sending)
  } finally {
    await abandon(passage)
  }
}

/** Of the uses that would do for the purpose, one that the caller is licensed for. */
function usesOf(call: Call, post: Post): Use[] {
  if (!call.purpose) return []
  const choices = USES_FOR[call.purpose]
  const own = call.keys.map((key) => termsOf(call, key)).filter((terms) => covers(terms, post))
  return [choices.find((use) => own.some(({ uses }) => coversUse(uses, use))) ?? choices[0]]
}

async function serve(call: Call, place: Place, passage: Passage, { encode = asJson }: Sending): Promise<Read> {
  const { services, gate, clientLeft } = call
  const { site, post } = place
  const { reservation } = passage.verdict
  if (!reservation) throw new Error('A read was admitted without a license')
  const body = await services.db.postBody.findUnique({ where: { postId: post.id } })
  if (!hasContent(body)) {
    await deliver(gate, passage, null)
    const page = `${gate.config.portalUrl}/licensed-content${post.path}${post.query ? `${post.query}&` : '?'}site=${site.slug}`
    return notFound(call, `The catalog holds only the address of this post, so nothing is billed. Fetch ${page}`)
  }
  const { license, standing, isExcerpt } = reservation
  const mark = marksUnder(gate.config.secretKey)(license.id)
  const copy = copyOf(body, { delivery: standing.terms.delivery, isExcerpt, mark })
  const content = contentView(place, copy, reservation)
  const bytes = encode(content)
  const headers = await deliver(gate, passage, bytes, clientLeft)
  return 'code' in headers ? refusalReply(services, headers) : { status: 200, body: content, headers, bytes }
}

function asJson(content: Content): Buffer {
  return Buffer.from(JSON.stringify(content))
}

function notFound({ services }: Call, message: string): Reply<Failure> {
  const reply = refusalReply(services, { code: 'not_found', message })
  return { ...reply, body: { error: { ...reply.body.error, code: 'content_not_found' } } }
}
