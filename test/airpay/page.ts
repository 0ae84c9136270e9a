import type { IncomingMessage, ServerResponse } from 'node:http'
import type { Checkout, Merchant } from './merchant'
import { Refusal } from './rules'

const NAMES: Record<string, string> = { spp_wallet: 'ShopeePay wallet', spay_later: 'SPayLater' }

/** The hosted page. Its buttons are "Pay with ShopeePay wallet", "Pay with SPayLater" and so on. */
export function servePage(merchant: Merchant, request: IncomingMessage, form: string, response: ServerResponse): void {
  function show(status: number, html: string): void {
    response.writeHead(status, { 'content-type': 'text/html; charset=utf-8' })
    response.end(`<!doctype html><html lang="en"><title>AirPay</title><link rel="icon" href="data:,">
      <main><h1>AirPay</h1><p>A stand-in for AirPay, for tests.</p>${html}</main></html>`)
  }
  try {
    const checkout = merchant.checkout(`${merchant.url}${request.url}`)
    if (request.method !== 'POST') return show(200, offerOf(merchant, checkout))
    merchant.pay(checkout.id, new URLSearchParams(form).get('method') ?? '')
    response.writeHead(303, { location: returnUrlOf(checkout, '100') }).end()
  } catch (error) {
    show(error instanceof Refusal ? error.status : 500, `<p>${escaped(String(error))}</p>`)
  }
}

function offerOf(merchant: Merchant, checkout: Checkout): string {
  if (checkout.status !== 'active') return `<p>This checkout is ${checkout.status}.</p>`
  const items = (checkout.items ?? []).map(({ name }) => `<p>${escaped(name)}</p>`)
  const buttons = merchant
    .methodsOf(checkout)
    .map((method) => `<button name="method" value="${method}">Pay with ${NAMES[method] ?? method}</button>`)
  return `${items.join('')}<p>Amount: ${checkout.amount / 100} ${checkout.currency}</p>
    <form method="post">${buttons.join(' ')}</form><a href="${escaped(returnUrlOf(checkout, '203'))}">Back</a>`
}

/** With the parameters that are encoded in the guide's sample of a page's address. It does not explain their values. */
function returnUrlOf({ return_url, amount, reference_id }: Checkout, result_code: string): string {
  const url = new URL(return_url)
  const added = { amount: String(amount), client_id: 'sample', reference_id, result_code, signature: 'unexplained' }
  for (const [name, value] of Object.entries(added)) url.searchParams.append(name, value)
  return url.href
}

function escaped(text: string): string {
  return text.replace(/[&<>"]/g, (character) => `&#${character.charCodeAt(0)};`)
}
