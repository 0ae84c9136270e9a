import { randomBytes } from 'node:crypto'
import { once } from 'node:events'
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http'
import type { AddressInfo } from 'node:net'
import { text } from 'node:stream/consumers'
import type Stripe from 'stripe'
import { Account } from './account'
import { type Answer, Api, type Fault } from './api'
import { addDefaultCard, type CardName, deleteCustomer, removeCards } from './customers'
import { currentInvoice, itemsOf, markPaid, payInvoice, voidInvoice } from './invoices'
import { servePage } from './pages'
import { closeDispute, makeRefund, openDispute, settleRefund } from './payments'
import { Refusal } from './refusals'
import { Webhooks } from './webhooks'

export type StandIn = Awaited<ReturnType<typeof startStripe>>

/** One Stripe account on loopback. `now` must agree with the product's clock, or signatures and expiry times fail. */
export async function startStripe({ now = Date.now }: { now?: () => number } = {}) {
  const webhooks = new Webhooks(`whsec_${randomBytes(16).toString('hex')}`, now)
  const account = new Account(now, (type, thing) => webhooks.emit(type, thing))
  const api = new Api(account, `sk_test_${randomBytes(16).toString('hex')}`)

  async function serve(request: IncomingMessage, response: ServerResponse): Promise<void> {
    let answer: Answer | null
    try {
      const body = await text(request)
      if (servePage(account, request, body, response)) return
      answer = await api.answer(request, body)
    } catch (error) {
      answer =
        error instanceof Refusal
          ? error
          : new Refusal(500, `The stand-in broke: ${String(error)}`, { type: 'api_error' })
    }
    if (!answer) return void response.destroy()
    const headers = { 'content-type': 'application/json', 'stripe-should-retry': 'false' }
    response.writeHead(answer.status, headers).end(JSON.stringify(answer.body))
  }
  const server = createServer({ keepAliveTimeout: 0 }, (request, response) => void serve(request, response))
  await once(server.listen(0, '127.0.0.1'), 'listening')
  const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}`
  account.url = url

  return {
    url,
    config: { secretKey: api.secretKey, webhookSecret: webhooks.secret, apiUrl: url },
    env: { STRIPE_SECRET_KEY: api.secretKey, STRIPE_WEBHOOK_SECRET: webhooks.secret, STRIPE_API_URL: url },
    account,
    webhooks,
    calls: api.calls,
    ...dashboardOf(account),

    /** Oldest first, with amounts in Stripe's units. */
    invoices: () =>
      account.all('invoice').map(({ id }) => ({ ...currentInvoice(account, id), lines: itemsOf(account, id) })),
    /** All the money that was taken, oldest first. */
    payments: () => account.all('payment_intent'),

    /** Submits the hosted page as a browser would, and gives the address that it leads to. */
    async useCard(pageUrl: string, card: CardName = 'working'): Promise<string> {
      const response = await fetch(pageUrl, { method: 'POST', body: new URLSearchParams({ card }), redirect: 'manual' })
      const page = await response.text()
      if (response.status !== 303) throw new Error(`The page took no card: ${page}`)
      return response.headers.get('location')!
    },
    /** From now on, every saved card is declined. */
    declineCards(how: 'insufficient_funds' | 'authentication_required' = 'insufficient_funds'): void {
      for (const { id } of account.all('payment_method')) account.declines.set(id, how)
    },
    fixCards: () => account.declines.clear(),

    fail: (route: string, fault: Fault) => void api.faults.push({ times: 1, route, ...fault }),
    recover: () => void api.faults.splice(0),
    forgetKeys: () => api.keys.clear(),
    revokeKey(): void {
      api.secretKey = 'revoked'
    },
    /** As if the key were another account's, or a live one after a test one: no id is known any more. */
    becomeAnotherAccount(): void {
      account.things.clear()
      api.keys.clear()
    },

    async close(): Promise<void> {
      await webhooks.close()
      server.closeAllConnections()
      await new Promise((resolve) => server.close(resolve))
    },
  }
}

/** What the publisher, a payer or a bank can do at Stripe, out of the product's sight. */
function dashboardOf(account: Account) {
  const invoice = (id: string) => currentInvoice(account, id)
  return {
    refund: (paymentId: string, amount?: number) => makeRefund(account, paymentId, amount),
    settleRefund: (id: string, status: 'succeeded' | 'failed') => settleRefund(account, id, status),
    dispute: (paymentId: string) => openDispute(account, paymentId),
    closeDispute: (id: string, status: Stripe.Dispute.Status) => closeDispute(account, id, status),
    addCard: (customerId: string, card: CardName = 'working') => addDefaultCard(account, customerId, card),
    removeCards: (customerId: string) => removeCards(account, customerId),
    voidInvoice: (id: string) => voidInvoice(account, invoice(id)),
    payOutOfBand: (id: string) => markPaid(account, invoice(id), { type: 'payment_record' }),
    chargeInvoice(id: string): void {
      payInvoice(
        account,
        invoice(id),
        account.get('customer', invoice(id).customer).invoice_settings.default_payment_method,
      )
    },
    markUncollectible(id: string): void {
      account.emit('invoice.marked_uncollectible', Object.assign(invoice(id), { status: 'uncollectible' }))
    },
    adjustBalance: (customer: string, amount: number, currency = 'usd') =>
      account.changeBalance({ customer, amount, currency, type: 'adjustment', metadata: {} }),
    deleteCustomer: (id: string) => deleteCustomer(account, id),
  }
}
