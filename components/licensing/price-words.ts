import { formatCount } from '@/components/ui/format'
import { formatMoney, toMicros } from '@/lib/pricing/money'
import { chargesForUsage, describePrice, isFree, type Price } from '@/lib/pricing/price'

/** The parts that add up. Prices by path are not among them. */
export function priceParts(price: Price): string[] {
  return describePrice({ ...price, paths: [] })
}

/** Each stands in place of the price per request. */
export function pathPrices(price: Price): string[] {
  if (isFree(price)) return []
  const instead = toMicros(price.per_request) > 0n ? ' instead' : ''
  return price.paths.map(
    ({ path, per_request }) => `For ${path}, ${formatMoney(per_request, price.currency)} a request${instead}`,
  )
}

/** When each part of a price is paid. Empty for a free plan. */
export function billingText(price: Price): string {
  const fee = `The fee is paid as each ${price.interval} begins.`
  const usage = price.prepaid ? 'Usage is paid from prepaid credit.' : 'Usage is billed after each month.'
  return [toMicros(price.base) > 0n && fee, chargesForUsage(price) && usage].filter(Boolean).join(' ')
}

/** Null without a trial. A free plan has none, whatever its `trial_days`. */
export function trialText({ trial_days, price }: { trial_days: number; price: Price }): string | null {
  return trial_days > 0 && !isFree(price) ? `${formatCount(trial_days, 'day')} free, once for each lab` : null
}
