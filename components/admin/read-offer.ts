import { readAll, readLines, readOptional, readText, readWholeNumber } from '@/components/forms/read'
import type { OfferPart } from '@/components/licensing/plan-summary'
import { WayleaveError } from '@/lib/platform/errors'
import { isCurrency } from '@/lib/pricing/money'
import { PRICE_PARTS } from '@/lib/pricing/price'
import { readTypedAmount } from '@/lib/pricing/typed-amount'

function readPrice(data: FormData): Record<string, string | undefined> {
  const currency = readText(data, 'price.currency').toUpperCase()
  const price: Record<string, string | undefined> = { currency, interval: readOptional(data, 'price.interval') }
  // No amount can be read without it, and the domain says what is wrong with it.
  if (!isCurrency(currency)) return price

  const fields: Record<string, string> = {}
  for (const part of PRICE_PARTS) {
    const typed = readTypedAmount(readText(data, `price.${part}`), currency, part === 'base' ? 'fee' : 'rate')
    if ('amount' in typed) price[part] = typed.amount
    else fields[`price.${part}`] = typed.problem
  }
  if (Object.keys(fields).length > 0) throw new WayleaveError('invalid_request', 'Check the price.', { fields })
  return price
}

const READERS: Record<OfferPart, (data: FormData) => unknown> = {
  sites: (data) => readAll(data, 'sites'),
  allowed_paths: (data) => readLines(data, 'allowed_paths'),
  forbidden_paths: (data) => readLines(data, 'forbidden_paths'),
  uses: (data) => readAll(data, 'uses'),
  rate_limit: (data) => ({
    requests: readWholeNumber(data, 'rate_limit.requests'),
    seconds: readWholeNumber(data, readText(data, 'rate_window') === 'other' ? 'rate_limit.seconds' : 'rate_window'),
  }),
  quota(data) {
    const requests = readWholeNumber(data, 'quota.requests')
    return requests === undefined ? null : { requests, on_exceed: readOptional(data, 'quota.on_exceed') }
  },
  price: readPrice,
}

/** Reads the fields of `OFFER_FIELDS` for the given parts, in the API's spelling. */
export function readOffer(data: FormData, parts: OfferPart[]): Partial<Record<OfferPart, unknown>> {
  return Object.fromEntries(parts.map((part) => [part, READERS[part](data)]))
}
