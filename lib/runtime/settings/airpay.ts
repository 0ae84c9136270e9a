import { isIP } from 'node:net'
import { DEFAULT_METHODS, INDONESIAN_APIS, MARKETS } from '@/lib/billing/providers/airpay/markets'
import { isLoopback } from '@/lib/platform/addresses'
import type { AirPayConfig } from '@/lib/platform/config'
import { StartError } from '../start-error'
import type { CheckedVariables } from './schema'

const NEEDED = [
  'AIRPAY_CLIENT_ID',
  'AIRPAY_SECRET_KEY',
  'AIRPAY_MERCHANT_ID',
  'AIRPAY_STORE_ID',
  'AIRPAY_CURRENCY',
  'AIRPAY_API_URL',
] as const

export function readAirPay(data: CheckedVariables): AirPayConfig | null {
  const { AIRPAY_CLIENT_ID: clientId, AIRPAY_SECRET_KEY: secretKey, AIRPAY_API_URL: apiUrl } = data
  const { AIRPAY_MERCHANT_ID: merchantId, AIRPAY_STORE_ID: storeId, AIRPAY_CURRENCY: currency } = data
  const { AIRPAY_METHODS: givenMethods, AIRPAY_LOCALE: givenLocale } = data
  if (!(clientId && secretKey && merchantId && storeId && currency && apiUrl)) {
    const missing = NEEDED.filter((name) => !data[name])
    if (missing.length === NEEDED.length && !givenMethods && !givenLocale) return null
    throw new StartError(`${missing.join(' and ')} must be set too, or payments through AirPay cannot work.`)
  }

  const market = MARKETS[currency]
  const methods = [...new Set(givenMethods?.length ? givenMethods : DEFAULT_METHODS)]
  const foreign = methods.filter((method) => !market.methods.includes(method))
  const locale = market.locales.find((tag) => tag.toLowerCase() === givenLocale?.toLowerCase().replace('_', '-'))
  const objections = [
    !isGuarded(apiUrl) && 'AIRPAY_API_URL must be HTTPS, except on loopback.',
    currency !== 'IDR' &&
      Object.values(INDONESIAN_APIS).includes(apiUrl) &&
      `AIRPAY_API_URL is Indonesia's, but AIRPAY_CURRENCY is ${currency}. Ask AirPay for the address in ${market.country}.`,
    foreign.length > 0 &&
      `AIRPAY_METHODS has "${foreign.join('", "')}", which AirPay does not offer in ${market.country}. Choose from: ${market.methods.join(', ')}.`,
    givenLocale && !locale && `AIRPAY_LOCALE must be one of these in ${market.country}: ${market.locales.join(', ')}.`,
  ].filter(Boolean)
  if (objections.length > 0) throw new StartError(objections.join(' '))
  return { clientId, secretKey, merchantId, storeId, currency, apiUrl, methods, locale: locale ?? null }
}

/** AirPay's signatures hold no time, so whoever saw a request could send it again. */
function isGuarded(url: string): boolean {
  const { protocol, hostname } = new URL(url)
  const host = hostname.replace(/^\[|\]$/g, '')
  return protocol === 'https:' || host === 'localhost' || (isIP(host) !== 0 && isLoopback(host))
}
