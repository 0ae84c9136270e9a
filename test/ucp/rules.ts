import assert from 'node:assert/strict'

// What UCP asks of an answer that its schemas cannot say. These run with or without the public data.

const sum = (rows: { amount: number }[]) => rows.reduce((total, { amount }) => total + amount, 0)

function checkTotals(totals: { type: string; amount: number }[]) {
  const ofType = (type: string) => totals.filter((row) => row.type === type)
  assert.deepEqual([ofType('subtotal').length, ofType('total').length], [1, 1], 'one subtotal and one total')
  assert.equal(sum(totals.filter(({ type }) => type !== 'total')), sum(ofType('total')), 'the totals add up')
}

/** The member that each extension adds, and how the extension's name ends. */
const EXTENSIONS = {
  discounts: '.shopping.discount',
  fulfillment: '.shopping.fulfillment',
  loyalty: '.common.loyalty',
  subscription: '.content.subscription',
  publisher_id: '.content.subscription',
  license: '.shopping.license',
}

/** The validator picks schemas by `ucp.capabilities`, so it would not look at any other extension's member. */
function checkExtensions(body) {
  const active = Object.keys(body.ucp.capabilities)
  const holders = [body, body.product ?? {}, ...(body.products ?? [])]
  for (const [member, ending] of Object.entries(EXTENSIONS)) {
    const isThere = holders.some((holder) => member in holder)
    assert.ok(!isThere || active.some((name) => name.endsWith(ending)), `${member} only with its extension`)
  }
}

/** UCAP prints its schema in its text, and the public data has no file of it. */
function checkSubscription({ subscription, publisher_id = '' }) {
  assert.equal(typeof publisher_id, 'string', 'publisher_id is text')
  if (subscription === undefined) return
  const { interval, tier_id, trial_period_days: days = 0 } = subscription
  const fits =
    ['month', 'year'].includes(interval) && typeof tier_id === 'string' && Number.isInteger(days) && days >= 0
  assert.ok(fits, 'a subscription has an interval, a tier and whole days of trial')
}

function checkCheckout({ status, continue_url, order, messages = [], totals, discounts, payment, ...extended }) {
  checkSubscription(extended)
  checkTotals(totals)
  assert.equal(Boolean(continue_url), !['completed', 'canceled'].includes(status), 'continue_url while it is open')
  assert.equal(Boolean(order), status === 'completed', 'an order once it is completed')
  const asksBuyer = messages.some(({ severity = '' }) => severity.startsWith('requires_buyer_'))
  assert.ok(status !== 'requires_escalation' || asksBuyer, 'an escalation says what the buyer must do')
  assert.ok(!payment?.instruments?.some(({ credential }) => credential), 'no credential comes back')
  if (!discounts) return
  const taken = totals.filter(({ type }) => type === 'discount' || type === 'items_discount')
  assert.equal(sum(discounts.applied ?? []) + sum(taken), 0, 'the applied discounts are those in the totals')
}

export function checkRules(version: string, operation: string, body): void {
  assert.equal(body.ucp.version, version, 'the version is that of the platform')
  if (body.ucp.status === 'error') return
  if (operation.endsWith('_checkout')) checkCheckout(body)
  if (operation === 'get_order') checkTotals(body.totals)
  else checkExtensions(body)
}

/** The errors that UCP names, with their HTTP status and JSON-RPC code. */
const REFUSALS: Record<string, [status: number, rpcCode: number]> = {
  invalid_profile_url: [400, -32001],
  profile_unreachable: [424, -32001],
  profile_malformed: [422, -32001],
  version_unsupported: [422, -32001],
  profile_not_trusted: [403, -32000],
  signature_missing: [401, -32000],
  signature_invalid: [401, -32000],
  key_not_found: [401, -32000],
  digest_mismatch: [400, -32600],
  algorithm_unsupported: [400, -32600],
  request_too_large: [400, -32602],
  identity_required: [401, -32000],
  insufficient_scope: [403, -32000],
}

/** A protocol error has no schema. `rpcCode` is given over MCP. No test's call may end in a 500. */
export function checkRefusal({ status, headers }: Pick<Response, 'status' | 'headers'>, body, rpcCode?: number): void {
  const { code, content } = body.ucp ? body.messages[0] : body
  assert.ok(status >= 400 && status !== 500, `a refusal has its own status, and not ${status}: ${content}`)
  assert.deepEqual([typeof code, typeof content], ['string', 'string'], 'a refusal has a code and content')
  const wanted = REFUSALS[code] ?? [status, status === 400 ? -32602 : -32000]
  assert.deepEqual([status, rpcCode ?? wanted[1]], wanted, `the status and the JSON-RPC code of ${code}`)
  if (status !== 429 && status !== 503) return
  assert.equal(headers.get('retry-after'), String(body.retry_after), 'a time to retry, in the header and the body')
}
