import { once } from 'node:events'
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http'
import type { AddressInfo } from 'node:net'
import { buffer } from 'node:stream/consumers'
import { Api, type Fault, type Manner } from './api'
import { Callbacks } from './callbacks'
import { isPaid, Merchant } from './merchant'
import { servePage } from './page'
import type { Route } from './routes'
import type { Currency } from './rules'

export type AirPayStandIn = Awaited<ReturnType<typeof startAirPay>>

interface Options {
  /** It must agree with the product's clock, or pages expire at other times. */
  now?: () => number
  currency?: Currency
}

/** One AirPay merchant on loopback. Amounts are in AirPay's units, which are hundredths. */
export async function startAirPay({ now = Date.now, currency = 'IDR' }: Options = {}) {
  const merchant = new Merchant(currency, now, (checkout) => callbacks.emit(checkout))
  const api = new Api(merchant)
  const callbacks: Callbacks = new Callbacks(() => api.secretKey)

  async function serve(request: IncomingMessage, response: ServerResponse): Promise<void> {
    const bytes = await buffer(request)
    if (request.url?.startsWith('/u/')) servePage(merchant, request, bytes.toString(), response)
    else await api.serve(request, bytes, response)
  }
  const server = createServer({ keepAliveTimeout: 0 }, (request, response) => {
    serve(request, response).catch(() => response.destroy())
  })
  await once(server.listen(0, '127.0.0.1'), 'listening')
  const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}`
  merchant.url = url
  const { clientId, secretKey } = api
  const { id: merchantId, storeId } = merchant
  const checkouts = () => merchant.checkouts.map(({ id }) => merchant.checkout(id))

  return {
    url,
    config: {
      clientId,
      secretKey,
      merchantId,
      storeId,
      currency,
      apiUrl: url,
      methods: ['spp_wallet', 'spay_later'],
      locale: null,
    },
    env: {
      AIRPAY_CLIENT_ID: clientId,
      AIRPAY_SECRET_KEY: secretKey,
      AIRPAY_MERCHANT_ID: merchantId,
      AIRPAY_STORE_ID: storeId,
      AIRPAY_CURRENCY: currency,
      AIRPAY_API_URL: url,
    },
    merchant,
    callbacks,
    calls: api.calls,

    /** These three are oldest first. */
    checkouts,
    payments: () => checkouts().filter(isPaid),
    refunds: () => merchant.refunds,

    /** Submits the hosted page as a browser would, and gives the address that it leads to. */
    async pay(pageUrl: string, method = 'spp_wallet'): Promise<string> {
      const body = new URLSearchParams({ method })
      const response = await fetch(pageUrl, { method: 'POST', body, redirect: 'manual' })
      const page = await response.text()
      const location = response.headers.get('location')
      if (!location) throw new Error(`The page took no payment: ${page}`)
      return location
    },
    /** Money that was on its way arrives after the page has ended. */
    payLate: (pageUrl: string) => void merchant.receive(merchant.checkout(pageUrl), 'bank_transfer'),
    /** From now on, a refund is pending until it is settled. */
    holdRefunds(isHeld = true): void {
      merchant.holdsRefunds = isHeld
    },
    settleRefund(id: string, status: 'succeeded' | 'successful' | 'failed'): void {
      merchant.refund(id).status = status === 'failed' ? status : 'successful'
    },

    fail: (route: Route, fault: Fault) => void api.faults.push({ times: 1, route, ...fault }),
    recover: () => void api.faults.splice(0),
    answerIn(manner: Manner): void {
      api.manner = manner
    },
    /** Without a key, the one in `config` works again. */
    changeKey(key = secretKey): void {
      api.secretKey = key
    },

    async close(): Promise<void> {
      await callbacks.close()
      server.closeAllConnections()
      await new Promise((resolve) => server.close(resolve))
    },
  }
}
