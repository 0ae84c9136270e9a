import { readingsOf } from '@/lib/licensing/path-readings'
import { formatMicros, type Money } from '@/lib/pricing/money'
import { coversSite, type Offer } from './directory/model'
import type { Gate } from './model'
import type { Visit } from './passage'
import type { Refusal } from './refusal'
import type { GateRequest } from './request'

/** For a request that needs a license and brings none. It says where to get one and, if it can, the price. */
export function licenseRequired({ config, directory, protocols }: Gate, visit: Visit): Refusal {
  const { request, credential, hasIgnoredQueryKey } = visit
  const cheapest = lowestPublicPrice(directory.offers, request)
  const sentences = [
    hasIgnoredQueryKey
      ? 'This site does not take keys in the URL. Send yours in the X-API-Key header.'
      : `${request.site.name} licenses its content to crawlers. Get a key at ${config.portalUrl}/ and send it in the X-API-Key header.`,
    cheapest && `On the ${cheapest.plan} plan this request costs ${formatMicros(cheapest.micros, cheapest.currency)}.`,
    credential && (credential.flaw?.message ?? 'Your signature is good, but is bound to no license.'),
  ]
  const refusal = { message: sentences.filter(Boolean).join(' '), ...(cheapest && { price: cheapest }) }
  // A price can be accepted only by someone who is known.
  const isSigned = credential !== null && credential.flaw === null
  if (protocols.readPriceOffer(request) === null || (!isSigned && !cheapest))
    return { ...refusal, code: cheapest ? 'payment_required' : 'license_required', cause: 'unlicensed' }
  if (isSigned) return { ...refusal, code: cheapest ? 'payment_required' : 'license_required', cause: 'payer_unbound' }
  return { ...refusal, code: 'invalid_request', cause: 'payer_unknown' }
}

/** Prices in different currencies cannot be compared, so the currency is that of the first plan that sells the path. */
export function lowestPublicPrice(
  offers: readonly Offer[],
  { site, path }: Pick<GateRequest, 'site' | 'path'>,
): (Money & { plan: string }) | null {
  const selling = offers.filter(({ isSoldByRequest, terms }) => isSoldByRequest && coversSite(terms, site.id))
  const readings = selling.length > 0 ? readingsOf(path) : null
  if (!readings) return null
  const [first, ...others] = selling
    .filter(({ terms }) => terms.accessTo(readings) === 'whole')
    .map(({ name, price, priceOf }) => ({ plan: name, currency: price.currency, micros: priceOf(readings).micros }))
    .filter(({ micros }) => micros > 0n)
  if (!first) return null
  return others.reduce((low, one) => (one.currency === low.currency && one.micros < low.micros ? one : low), first)
}
