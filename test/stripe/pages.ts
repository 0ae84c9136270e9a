import type { IncomingMessage, ServerResponse } from 'node:http'
import type { Account } from './account'
import { completeSession, currentSession } from './checkout'
import { addDefaultCard, CARDS, type CardName, removeCards } from './customers'
import { invalid } from './refusals'

const CARD_BUTTONS = `
  <button name="card" value="working">Use a card that works</button>
  <button name="card" value="declined_later">Use a card that is declined later</button>`

/** The hosted Checkout page and the customer portal. False for any other path. */
export function servePage(account: Account, request: IncomingMessage, body: string, response: ServerResponse): boolean {
  const [, kind, id] = /^\/(checkout|portal)\/(\w+)$/.exec(request.url ?? '') ?? []
  if (!id) return false
  const choice = request.method === 'POST' ? new URLSearchParams(body).get('card') : null
  const show = kind === 'checkout' ? checkoutPage : portalPage
  const page = show(account, id, choice)
  if ('location' in page) response.writeHead(303, page).end()
  else {
    response.writeHead(200, { 'content-type': 'text/html; charset=utf-8' })
    response.end(`<!doctype html><html lang="en"><title>${page.title}</title><link rel="icon" href="data:,">
      <main><h1>${page.title}</h1><p>A stand-in for Stripe, for tests.</p>${page.html}</main></html>`)
  }
  return true
}

type Page = { title: string; html: string } | { location: string }

function checkoutPage(account: Account, id: string, choice: string | null): Page {
  const { status, amount_total, currency, cancel_url } = currentSession(account, id)
  if (status !== 'open') return { title: 'Checkout', html: `<p>This checkout is ${status}.</p>` }
  if (choice) return { location: completeSession(account, id, cardNamed(choice)).success_url! }
  const amount = amount_total === null ? 'Nothing is charged now.' : `Amount: ${amount_total} ${currency}`
  return {
    title: 'Checkout',
    html: `<p>${escaped(account.orders.get(id)!.name)}</p><p>${amount}</p>
      <form method="post">${CARD_BUTTONS}</form><a href="${escaped(cancel_url ?? '')}">Back</a>`,
  }
}

function portalPage(account: Account, id: string, choice: string | null): Page {
  const { customer, return_url, url } = account.get('billing_portal.session', id)
  if (choice === 'none') removeCards(account, customer)
  else if (choice) addDefaultCard(account, customer, cardNamed(choice))
  if (choice) return { location: url }
  const cardId = account.get('customer', customer).invoice_settings.default_payment_method
  return {
    title: 'Customer portal',
    html: `<p>${cardId ? `Card ending ${account.get('payment_method', cardId).card.last4}` : 'No card'}</p>
      <form method="post">${CARD_BUTTONS}<button name="card" value="none">Remove all cards</button></form>
      <a href="${escaped(return_url ?? '')}">Return</a>`,
  }
}

function cardNamed(name: string): CardName {
  if (Object.hasOwn(CARDS, name)) return name as CardName
  throw invalid(`There is no card named ${name}.`)
}

function escaped(text: string): string {
  return text.replace(/[&<>"]/g, (character) => `&#${character.charCodeAt(0)};`)
}
