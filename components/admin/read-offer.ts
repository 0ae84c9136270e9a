import { readAll, readChecked, readLines, readOptional, readText, readWholeNumber } from '@/components/forms/read'
import type { OfferPart } from '@/components/licensing/plan-summary'
import { readPrice } from './read-price'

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
    if (requests === undefined) return null
    return {
      requests,
      on_exceed: readOptional(data, 'quota.on_exceed'),
      roll_over: readChecked(data, 'quota.roll_over'),
    }
  },
  price: readPrice,
  delivery: (data) => ({
    counted_on: readOptional(data, 'delivery.counted_on'),
    ask_first: readChecked(data, 'delivery.ask_first'),
    excerpt_paths: readLines(data, 'delivery.excerpt_paths'),
    excerpt_words: readWholeNumber(data, 'delivery.excerpt_words'),
    watermark: readChecked(data, 'delivery.watermark'),
    bulk: readChecked(data, 'delivery.bulk'),
  }),
  contract: (data) => ({
    attribution_required: readChecked(data, 'contract.attribution_required'),
    derivative_outputs_permitted: readChecked(data, 'contract.derivative_outputs_permitted'),
    sublicensing_permitted: readChecked(data, 'contract.sublicensing_permitted'),
    retention_days: readWholeNumber(data, 'contract.retention_days') ?? null,
    audit_frequency: readOptional(data, 'contract.audit_frequency'),
  }),
}

/** Reads the fields of `OFFER_FIELDS` for the given parts, in the API's spelling. */
export function readOffer<Part extends OfferPart>(data: FormData, parts: Part[]): Record<Part, unknown> {
  return Object.fromEntries(parts.map((part) => [part, READERS[part](data)])) as Record<Part, unknown>
}
