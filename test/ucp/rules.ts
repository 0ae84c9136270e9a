import assert from 'node:assert/strict'

// What UCP asks of an answer that its schemas cannot say. These run with or without the public data.

const sum = (rows: { amount: number }[]) => rows.reduce((total, { amount }) => total + amount, 0)

function checkTotals(totals: { type: string; amount: number }[]) {
  const ofType = (type: string) => totals.filter((row) => row.type === type)
  assert.deepEqual([ofType('subtotal').length, ofType('total').length], [1, 1], 'one subtotal and one total')
  assert.equal(sum(totals.filter(({ type }) => type !== 'total')), sum(ofType('total')), 'the totals add up')
}

function checkCheckout({ status, continue_url, order, messages = [], totals, discounts, payment }) {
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
}
