import type { IncomingHttpHeaders } from 'node:http'
import { pipeline, Readable, type Transform } from 'node:stream'
import type { Refusal } from '../refusal'
import { headerOf, withoutHeaders } from '../request'
import { DECODERS } from './decoding'

/** An answer on its way from the origin to the client. A `content-length` must be the body's, or be left out. */
export interface Reply {
  status: number
  headers: IncomingHttpHeaders
  body: AsyncIterable<Buffer> | Iterable<Buffer>
}

export interface OriginAsk {
  method: string
  /** Names and values in turn. */
  headers: string[]
}

/**
 * Changes one answer before it is counted and sent. The portal relays only a few of a reply's headers, so new ones go
 * in `passage.headers`. A refusal is not billed, and neither is an editor that throws, which ends as a 502.
 */
export interface Editor {
  askOrigin?(ask: OriginAsk): OriginAsk
  /** `ended` aborts once the answer has gone out or has been given up. */
  edit(reply: Reply, ended: AbortSignal): Reply | Refusal | Promise<Reply | Refusal>
}

/** For an editor that reads the body: all of it, also for HEAD, in an encoding that `decoded` can undo. */
export function askForWholeBody({ method, headers }: OriginAsk): OriginAsk {
  const encoding = /\bgzip\b(?!\s*;\s*q=0(?![.\d]*[1-9]))/i.test(headerOf(headers, 'accept-encoding') ?? '')
  return {
    method: method === 'HEAD' ? 'GET' : method,
    headers: [
      ...withoutHeaders(headers, ['range', 'if-range', 'accept-encoding']),
      'accept-encoding',
      encoding ? 'gzip' : 'identity',
    ],
  }
}

function encodingOf({ headers }: Reply): string {
  const encoding = String(headers['content-encoding'] ?? '')
  return encoding.trim().toLowerCase() || 'identity'
}

export function isDecodable(reply: Reply): boolean {
  return encodingOf(reply) === 'identity' || DECODERS.has(encodingOf(reply))
}

/** The reply without any content encoding. Throws if it has one that is not known. */
export function decoded(reply: Reply): Reply {
  const encoding = encodingOf(reply)
  if (encoding === 'identity') return reply
  const openDecoder = DECODERS.get(encoding)
  if (!openDecoder) throw new Error(`The origin sent ${encoding} content that cannot be decoded`)
  const { 'content-encoding': _encoding, 'content-length': _length, ...headers } = reply.headers
  return { ...reply, headers, body: unpack(reply, openDecoder) }
}

async function* unpack(packed: Reply, openDecoder: () => Transform): AsyncGenerator<Buffer> {
  const { bytes, reply } = await readBeginning(packed, 0)
  // An answer may name an encoding and have no body, which a decoder would take for one that was cut short.
  if (bytes.length === 0) return
  // Whoever reads the decoder hears of a failure.
  yield* pipeline(Readable.from(reply.body), openDecoder(), () => {})
}

export interface Beginning {
  /** A little over the limit, if it is not whole. */
  bytes: Buffer<ArrayBuffer>
  isWhole: boolean
  /** To go on with in place of the one that was read from: it has the whole body again. */
  reply: Reply
}

export async function readBeginning(reply: Reply, maxBytes: number): Promise<Beginning> {
  const source = (async function* (): AsyncGenerator<Buffer> {
    yield* reply.body
  })()
  const chunks: Buffer[] = []
  let length = 0
  while (length <= maxBytes) {
    const next = await source.next()
    if (next.done) break
    chunks.push(next.value)
    length += next.value.length
  }
  const bytes = Buffer.concat(chunks)
  const body = (async function* (): AsyncGenerator<Buffer> {
    yield bytes
    yield* source
  })()
  return { bytes, isWhole: length <= maxBytes, reply: { ...reply, body } }
}

/** What described the origin's own bytes, and is wrong for any others. */
const OF_THE_BYTES = [
  'accept-ranges',
  'content-digest',
  'content-encoding',
  'content-length',
  'content-md5',
  'content-range',
  'digest',
  'etag',
  'repr-digest',
]

export function withBody(reply: Reply, body: Buffer | AsyncIterable<Buffer>, headers: IncomingHttpHeaders): Reply {
  const kept = Object.fromEntries(Object.entries(reply.headers).filter(([name]) => !OF_THE_BYTES.includes(name)))
  if (!Buffer.isBuffer(body)) return { ...reply, headers: { ...kept, ...headers }, body }
  return { ...reply, headers: { ...kept, ...headers, 'content-length': String(body.length) }, body: [body] }
}
