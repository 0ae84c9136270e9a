import { decideOnOriginPrice, type PriceOffer } from '@/lib/gate/bargain'
import { reprice } from '@/lib/gate/limits/verdict'
import type { Passage, Visit } from '@/lib/gate/passage'
import type { Head, Protocol, ProtocolParts } from '@/lib/gate/protocol'
import { type Refusal, type RefusalCause, statusOf } from '@/lib/gate/refusal'
import type { Editor } from '@/lib/gate/relay/reply'
import { type GateRequest, withoutHeaders } from '@/lib/gate/request'
import { readPrice, writePrice } from './price-header'

const OFFER_KINDS: ReadonlyMap<string, PriceOffer['kind']> = new Map([
  ['crawler-exact-price', 'exact'],
  ['crawler-max-price', 'max'],
])
const NAME_LENGTHS = new Set([...OFFER_KINDS.keys()].map((name) => name.length))

/** An origin that was written for Cloudflare names a price only when this asks it to. */
const ASK_FOR_PRICE = ['cf-pay-per-crawl', 'protocol=cloudflare, pricing=in-band']
/** To CGI and PHP, an underscore is a hyphen. */
const ASK_SPELLING = /^cf[-_]pay[-_]per[-_]crawl$/

const ERRORS_BY_CAUSE: Record<RefusalCause, string | null> = {
  unlicensed: null,
  payer_unknown: 'StrongAuthRequired',
  payer_unbound: 'PaymentFailed',
  price_unreadable: 'InvalidCrawlerPriceValue',
  price_twice: 'ConflictingPriceHeaders',
  price_unsigned: 'InvalidSignature',
  price_missing: 'MissingCrawlerPrice',
  price_differs: 'InvalidCrawlerExactPrice',
  price_too_high: 'InvalidCrawlerMaxPrice',
  origin_price_unreadable: 'InvalidContentPrice',
}

/** Cloudflare's pay per crawl: prices in `crawler-*` headers. */
export function openPayPerCrawl({ config }: ProtocolParts): Protocol {
  return {
    readPriceOffer,
    editorFor: (passage) => originPriceEditor(config.portalUrl, passage),
    refusalHeaders,
    responseHeaders,
    ownHeaders: ['crawler-price', 'crawler-charged', 'crawler-error'],
  }
}

function readPriceOffer({ headers }: GateRequest): PriceOffer | Refusal | null {
  let offer: PriceOffer | Refusal | null = null
  for (let index = 0; index < headers.length; index += 2) {
    if (!NAME_LENGTHS.has(headers[index]?.length ?? 0)) continue
    const header = headers[index]?.toLowerCase() ?? ''
    const kind = OFFER_KINDS.get(header)
    if (!kind) continue
    if (offer) {
      const message = 'Send one crawler-exact-price or one crawler-max-price header, not more.'
      return { code: 'invalid_request', cause: 'price_twice', message }
    }
    const price = readPrice(headers[index + 1] ?? '')
    const message = `${header} takes a currency and an amount of up to six decimals, such as "USD 0.02".`
    offer = price ? { ...price, kind, header } : { code: 'invalid_request', cause: 'price_unreadable', message }
  }
  return offer
}

function originPriceEditor(portalUrl: string, passage: Passage): Editor | null {
  const bargain = passage.verdict.reservation?.bargain
  if (!bargain?.isOpen) return null
  return {
    askOrigin({ method, headers }) {
      const forged = headers.map((text) => text.toLowerCase()).filter((text) => ASK_SPELLING.test(text))
      return { method, headers: [...withoutHeaders(headers, forged), ...ASK_FOR_PRICE] }
    },
    async edit(reply) {
      if (reply.status < 200 || reply.status > 299) return reply
      const named = reply.headers['crawler-price']
      const price = decideOnOriginPrice(
        bargain,
        named === undefined ? null : (readPrice(String(named)) ?? 'unreadable'),
      )
      if ('code' in price) return price
      return (await reprice(portalUrl, passage, price)) ?? reply
    },
  }
}

function refusalHeaders(refusal: Refusal, visit: Visit): string[] {
  const error = errorOf(refusal, visit)
  return [
    ...(refusal.price ? ['crawler-price', writePrice(refusal.price)] : []),
    ...(error ? ['crawler-error', error] : []),
  ]
}

/** A refusal that is not about the price gets a code only if the crawler speaks this protocol. */
function errorOf(refusal: Refusal, { request, credential }: Visit): string | null {
  if (refusal.cause === 'payer_unknown' && credential) return 'InvalidSignature'
  if (refusal.cause) return ERRORS_BY_CAUSE[refusal.cause]
  if (!readPriceOffer(request)) return null
  const { code } = refusal
  if (code === 'invalid_signature') return 'InvalidSignature'
  if (code === 'invalid_key' || code === 'invalid_token') return 'StrongAuthRequired'
  if (code === 'payment_required') return 'PaymentFailed'
  if (code === 'blocked' || statusOf(refusal) === 403) return 'CrawlerForbidden'
  return statusOf(refusal) >= 500 ? 'InternalError' : null
}

function responseHeaders({ verdict: { reservation } }: Passage, { isBilled }: Head): string[] | null {
  if (!reservation || !isBilled) return null
  const { price, bargain } = reservation
  if (price.micros === 0n && !bargain.offer && !bargain.asksFirst) return null
  return ['crawler-charged', writePrice({ micros: price.micros, currency: bargain.currency })]
}
