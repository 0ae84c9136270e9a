import { afterAll, beforeAll, describe, expect, test } from 'vitest'
import { recordTransfer } from '@/lib/billing/payments/payments'
import { confirmPurchase, joinHeldLicense, payForPurchase } from '@/lib/billing/purchases/confirming'
import { takeOffer } from '@/lib/billing/purchases/offers'
import { openPurchase } from '@/lib/billing/purchases/opening'
import { readPurchasePage } from '@/lib/billing/purchases/page'
import { redeemPass } from '@/lib/billing/purchases/pass'
import { findHandOver } from '@/lib/billing/purchases/platform/hand-over'
import { getPurchase, listPurchases, lockPurchase, prunePurchases } from '@/lib/billing/purchases/records'
import { claimPurchase } from '@/lib/billing/purchases/riding'
import { updateBillingSettings } from '@/lib/billing/settings'
import { orderDelivery } from '@/lib/bulk/orders'
import { completePlatformPurchases } from '@/lib/commerce/orders/completion'
import { orderIdOf } from '@/lib/commerce/orders/ids'
import { createDiscountCode, disableDiscountCode } from '@/lib/licensing/discounts/codes'
import { grantDiscount } from '@/lib/licensing/discounts/discounts'
import { setLoyaltyDiscount } from '@/lib/licensing/discounts/loyalty'
import { changeGate } from '@/lib/licensing/gate-change'
import { createKey } from '@/lib/licensing/key-changes'
import { grantLicense, putOverrides } from '@/lib/licensing/license-grants'
import { approveLicense, declineLicense } from '@/lib/licensing/license-status'
import { putLiveOnly } from '@/lib/licensing/live-only'
import { archivePlan, putPlan } from '@/lib/licensing/plan-editing'
import { DAY_MS, HOUR_MS } from '@/lib/platform/clock'
import { toMicros } from '@/lib/pricing/money'
import { eraseRecords } from '@/lib/privacy/erasure/records'
import { linkAgent } from '@/test/agents'
import { PLAN } from '@/test/market'
import { type StandIn, startStripe } from '@/test/stripe/stand-in'
import { buy, confirmCheckout, itemOf, newBuyer } from '@/test/ucp/buying'
import type { OperationName, TestPlatform } from '@/test/ucp/platform'
import { useUcpPortal, WAYS } from '@/test/ucp/portal'

type Json = Awaited<ReturnType<TestPlatform['call']>>

const config: Record<string, unknown> = {}
let stripe: StandIn
beforeAll(async () => {
  stripe = await startStripe({ now: Date.now })
  config.stripe = stripe.config
})
afterAll(() => stripe.close())
const portal = useUcpPortal({ config })

const FLAT = { price: { base: '10' } }
const system = () => portal.services.system
const anonymous = () => ({ ...portal.services, caller: { kind: 'anonymous', address: null } as const })
let guest: TestPlatform
let signer: TestPlatform
let april: TestPlatform
let free: Json
let flat: Json
let bulk: Json

beforeAll(async () => {
  guest = await portal.newPlatform()
  signer = await portal.newPlatform({ signs: true })
  april = await portal.newPlatform({ version: '2026-04-08' })
  free = await portal.newPlan()
  flat = await portal.newPlan(FLAT)
  bulk = await portal.newPlan({ delivery: { bulk: true } })
  await updateBillingSettings(system(), { default_tax_rate: '19' })
  await createDiscountCode(system(), { code: 'SPRING', percent_off: '15' })
})

const codesOf = (checkout: Json) => checkout.messages.map(({ code }) => code)
const sumsOf = (checkout: Json) => checkout.totals.map(({ type, amount }) => `${type} ${amount}`).join(', ')
const withCodes = (plan: Json, ...codes: string[]) => itemOf(plan, { discounts: { codes } })
const open = (body: object, platform = guest, token?: string) => platform.call('create_checkout', { body, token })
const read = ({ id }: Json, platform = guest, token?: string) => platform.call('get_checkout', { id, token })
const update = ({ id }: Json, body: object, token?: string) => guest.call('update_checkout', { id, body, token })
const stored = () => portal.services.db.purchase.count()

async function byTransfer() {
  const buyer = await newBuyer(portal)
  await portal.services.db.customer.update({ where: { id: buyer.customerId }, data: { paysByTransfer: true } })
  return buyer
}

/** Until that many of this database's transactions wait for a lock. */
function untilWaiting(count: number) {
  const waiting = () => portal.services.db.$queryRaw`
    SELECT FROM pg_stat_activity WHERE datname = current_database() AND wait_event_type = 'Lock'`
  return expect.poll(waiting, { timeout: 10_000 }).toHaveLength(count)
}

async function confirmationsTo(recipient: string) {
  await completePlatformPurchases(system())
  const where = { recipient, subject: { contains: 'is confirmed' } }
  return (await portal.services.db.outboxMessage.findMany({ where })).map(({ body }) => body)
}

test.each([WAYS[0]!, WAYS[3]!])(
  '$version over $transport: only a person completes a checkout, at our price',
  async (way) => {
    const platform = way.version === guest.version ? guest : april
    const call = (operation: OperationName, asking: object) =>
      platform.call(operation, { ...asking, transport: way.transport })
    const cheap = { line_items: [{ item: { id: flat.slug, price: 1 }, quantity: 1 }], totals: [], currency: 'EUR' }
    const opened = await call('create_checkout', { body: { ...cheap, discounts: { codes: ['spring'] } } })
    const { id } = opened
    expect(opened).toMatchObject({ status: 'requires_escalation', currency: 'USD', ucp: { payment_handlers: {} } })
    expect(sumsOf(opened)).toBe('subtotal 1000, discount -150, tax 162, total 1012')
    expect(opened.discounts.applied).toMatchObject([{ code: 'SPRING', amount: 150 }])
    expect(opened.continue_url).toBe(`${portal.url}/checkout/${id}`)
    expect(opened.links).toMatchObject([{ type: 'terms_of_service', url: expect.stringContaining(flat.slug) }])
    expect(codesOf(opened)).toContain('identity_optional')
    expect('fulfillment' in opened).toBe(platform === guest)

    const instruments = [{ id: 'i', handler_id: 'h', type: 'card', credential: { type: 'token', token: 'tok_sample' } }]
    const tried = await call('complete_checkout', { id, body: { payment: { instruments } } })
    expect(tried.status).toBe('requires_escalation')
    const row = await portal.services.db.purchase.findUnique({ where: { id }, include: { platform: true } })
    expect(JSON.stringify([tried, row])).not.toContain('tok_sample')

    const replaced = await call('update_checkout', { id, body: itemOf(free) })
    expect([sumsOf(replaced), replaced.discounts]).toEqual(['subtotal 0, total 0', { codes: [], applied: [] }])
    expect((await call('cancel_checkout', { id })).status).toBe('canceled')
    expect(codesOf(await call('cancel_checkout', { id }))).toEqual(['checkout_closed', 'checkout_canceled'])
  },
)

describe('totals', () => {
  test.each([
    ['JPY', '999', 'subtotal 999, discount -150, tax 161, total 1010', 1_000_000n],
    ['KWD', '9.999', 'subtotal 9999, discount -1500, tax 1615, total 10114', 1000n],
  ])("in %s a guest's are those of the page and the invoice", async (currency, base, sums, unitMicros) => {
    const plan = await portal.newPlan({ price: { currency, base } })
    const buyer = await byTransfer()
    const opened = await open(withCodes(plan, 'SPRING'), signer)
    const { id } = opened
    expect(sumsOf(opened)).toBe(sums)
    const totalMicros = BigInt(opened.totals.at(-1).amount) * unitMicros
    await claimPurchase(buyer.context, id, buyer.customerId)
    const page: Json = await readPurchasePage(buyer.context, { id })
    expect(toMicros(page.step.quote.total)).toBe(totalMicros)

    await confirmCheckout(portal, id, buyer)
    const { invoice_id } = await payForPurchase(buyer.context, { id })
    expect(codesOf(await read(opened, signer))).toEqual(['transfer_pending'])
    expect(await portal.services.db.invoice.findUnique({ where: { id: invoice_id! } })).toMatchObject({ totalMicros })
    await recordTransfer(system(), invoice_id!)
    const done = await read(opened, signer)
    expect([done.status, sumsOf(done)]).toEqual(['completed', sums])
  })

  test('nothing is due first on a trial or a plan billed by use, and what follows is disclosed to any platform', async () => {
    const bare = await portal.newPlatform({ lists: (name) => name === 'dev.ucp.shopping.checkout' })
    const disclosed = (checkout: Json) => checkout.messages.find(({ presentation }) => presentation === 'disclosure')
    const trial = await open(withCodes(await portal.newPlan({ ...FLAT, trial_days: 14 }), 'SPRING'), bare)
    expect(sumsOf(trial)).toBe('subtotal 1000, trial -1000, total 0')
    expect(disclosed(trial).content).toMatch(/\$10\.00 a month.*14 days.*renews/)
    expect([trial.discounts, trial.fulfillment]).toEqual([undefined, undefined])
    const metered = await open(withCodes(await portal.newPlan({ price: { per_request: '0.002' } }), 'SPRING'))
    expect([sumsOf(metered), metered.discounts.applied]).toEqual(['subtotal 0, total 0', []])
    expect(disclosed(metered).content).toContain('$0.002')
    expect(codesOf(metered)).toContain('discount_code_deferred')
  })

  test('they follow a price that is agreed on approval, and then never change', async () => {
    const plan = await portal.newPlan({ ...FLAT, approval: 'manual' })
    const buyer = await byTransfer()
    const { checkout, licenseId } = await buy(portal, guest, plan, { buyer, token: buyer.token })
    expect(codesOf(checkout)).toContain('approval_required')
    const waiting = await update(checkout, itemOf(free), buyer.token)
    expect(waiting).toMatchObject({ status: 'complete_in_progress', line_items: checkout.line_items })
    expect(codesOf(waiting)).toEqual(['checkout_confirmed', 'approval_pending'])
    expect(Date.parse(waiting.expires_at)).toBeGreaterThan(portal.services.now() + DAY_MS)

    await putOverrides(system(), licenseId, { price: { base: '8' } })
    await approveLicense(system(), licenseId)
    expect(await confirmationsTo(buyer.email)).toEqual([expect.stringContaining('$9.52')])
    await putOverrides(system(), licenseId, { price: { base: '20' } })
    expect(sumsOf(await read(checkout, guest, buyer.token))).toBe('subtotal 800, tax 152, total 952')
  })

  test('an open checkout shows a new price, a code that has lapsed, and a plan that has gone', async () => {
    const plan = await portal.newPlan(FLAT)
    const code = await createDiscountCode(system(), { code: 'BRIEF', percent_off: '50' })
    const opened = await open(withCodes(plan, 'BRIEF'))
    await putPlan(system(), plan.slug, { ...PLAN, price: { base: '20' } })
    await disableDiscountCode(system(), code.id)
    const changed = await read(opened)
    expect(sumsOf(changed)).toBe('subtotal 2000, tax 380, total 2380')
    expect(codesOf(changed)).toEqual(expect.arrayContaining(['item_changed', 'discount_code_invalid']))
    await putPlan(system(), plan.slug, { ...PLAN, name: 'Private deal', listing: 'private' })
    const gone = await read(opened)
    expect([gone.status, codesOf(gone)]).toEqual(['incomplete', expect.arrayContaining(['item_unavailable'])])
    expect(JSON.stringify(gone)).not.toContain('Private deal')
  })
})

describe('what cannot be sold', () => {
  const lineOf = (id: string, more: object = {}) => ({ line_items: [{ item: { id, ...more }, quantity: 1 }] })
  const kilo = { quantity_unit: { unit: 'KGM', display_text: 'kg' } }

  test('opens no checkout, and leaves the line of an open one as it was', async () => {
    const hidden = await portal.newPlan({ listing: 'private' })
    const archived = await archivePlan(system(), (await portal.newPlan()).slug)
    const opened = await open(itemOf(flat))
    const before = await stored()
    for (const [body, code] of [
      [lineOf('no-such-plan'), 'item_unavailable'],
      [itemOf(hidden), 'item_unavailable'],
      [itemOf(archived), 'item_unavailable'],
      [lineOf(`${free.slug}:year`), 'item_unavailable'],
      [lineOf(free.slug, kilo), 'quantity_unit_mismatch'],
    ] as const) {
      expect(await open(body)).toMatchObject({ ucp: { status: 'error' }, messages: [{ code }] })
      const kept = await update(opened, body)
      expect([kept.status, codesOf(kept)[0], kept.line_items]).toEqual(['incomplete', code, opened.line_items])
    }
    expect(await stored()).toBe(before)
    const each = lineOf(free.slug, { quantity_unit: { unit: 'C62', display_text: 'each' } })
    expect((await update(opened, each)).status).toBe('requires_escalation')
    expect((await open(lineOf(free.slug, kilo), april)).status).toBe('requires_escalation')
  })

  test('several lines, or several of one, are cut down, and each read says so', async () => {
    const opened = await open({ line_items: [flat, free].map(({ slug }) => ({ item: { id: slug }, quantity: 3 })) })
    expect(opened).toMatchObject({ status: 'incomplete', line_items: [{ quantity: 1, item: { price: 1000 } }] })
    expect(codesOf(opened).slice(0, 2)).toEqual(['too_many_line_items', 'quantity_invalid'])
    expect(await read(opened)).toEqual(opened)
  })

  test('a malformed body is refused by its field', async () => {
    for (const [body, field] of [
      [{ line_items: [] }, 'line_items'],
      [itemOf(free, { buyer: { first_name: 'a\0b' } }), 'buyer.first_name'],
      [withCodes(flat, ...Array(11).fill('NOPE')), 'discounts.codes'],
    ] as const) {
      const { status, body: answer } = await guest.send('create_checkout', { body })
      expect([status, answer.content.split(':')[0]]).toEqual([400, field])
    }
  })

  test('a plan that the buyer holds is not sold twice', async () => {
    const { customerId, token, context } = await newBuyer(portal)
    const [linked, proven] = [await open(itemOf(flat), guest, token), await open(withCodes(flat, 'SPRING'), signer)]
    await grantLicense(system(), { customer_id: customerId, plan: flat.slug })
    expect(await open(itemOf(flat), guest, token)).toMatchObject({ messages: [{ code: 'already_licensed' }] })
    expect(await read(linked, guest, token)).toMatchObject({ status: 'incomplete' })
    await claimPurchase(context, proven.id, customerId)
    await joinHeldLicense(context, { id: proven.id })
    expect(sumsOf(await read(proven, signer))).toBe('subtotal 1000, already_licensed -1000, total 0')
  })

  test('checkouts that go on with an earlier request have its terms, and only the first has its fee', async () => {
    const plan = await portal.newPlan({ ...FLAT, approval: 'manual' })
    const buyer = await byTransfer()
    const { context, customerId, token, link } = buyer
    const earlier = await openPurchase(context, { clientId: link.clientId, customerId }, { plan: plan.slug, code: '' })
    const { licenseId } = await confirmCheckout(portal, earlier.id, buyer)
    const yearly = await putPlan(system(), plan.slug, { ...PLAN, price: { base: '200', interval: 'year' } })
    const checkouts = [await open(itemOf(yearly), guest, token), await open(itemOf(yearly), guest, token)]
    expect(codesOf(checkouts[0])).toContain('request_pending')
    for (const { id } of checkouts) await joinHeldLicense(context, { id })
    await approveLicense(system(), licenseId)

    const sums = ['subtotal 1000, tax 190, total 1190', 'subtotal 1000, already_licensed -1000, total 0']
    for (const [place, checkout] of checkouts.entries()) {
      const done = await read(checkout, guest, token)
      const order = await guest.call('get_order', { id: done.order.id, token })
      expect([sumsOf(done), sumsOf(order)]).toEqual([sums[place], sums[place]])
      expect(order.line_items[0].item.id).toBe(`${plan.slug}:month`)
    }
    expect((await confirmationsTo(buyer.email)).filter((mail) => mail.includes('$11.90'))).toHaveLength(1)
  })
})

describe('the hand-over', () => {
  test('a page from before an update cannot be confirmed, and a cancellation can come too late', async () => {
    const buyer = await newBuyer(portal)
    const opened = await open(itemOf(free), guest, buyer.token)
    const ticket = { id: opened.id }
    const accept = (revision: number) =>
      confirmPurchase(buyer.context, ticket, { plan_version: 1, revision, accept_terms: true })
    await update(opened, itemOf(flat), buyer.token)
    await expect(accept(0)).rejects.toThrow('has changed this checkout')
    await expect(joinHeldLicense(buyer.context, ticket, 0)).rejects.toThrow('has changed this checkout')

    // The update lands after the confirmation has read the checkout, while it waits for the gate.
    let late: Promise<unknown> | undefined
    await changeGate(system(), async () => {
      late = accept(1).catch((error) => error.message)
      await untilWaiting(1)
      await update(opened, itemOf(bulk), buyer.token)
    })
    expect(await late).toMatch('has changed this checkout')
    await update(opened, itemOf(bulk, { buyer: { first_name: 'Sample' } }), buyer.token)

    // The cancellation has read an open checkout, and the confirmation gets there first.
    let cancelled: Promise<Json> | undefined
    await portal.services.db.$transaction(
      async (tx) => {
        await lockPurchase(tx, opened.id)
        late = accept(2)
        await untilWaiting(1)
        cancelled = guest.call('cancel_checkout', { id: opened.id, token: buyer.token })
        await untilWaiting(2)
      },
      { timeout: 20_000 },
    )
    expect([await late, codesOf(await cancelled)]).toEqual(['complete', ['checkout_closed']])
  })

  test("a linked buyer's URL skips the login once, and is never stored", async () => {
    const { token } = await newBuyer(portal)
    const opened = await open(itemOf(free), guest, token)
    const [pageUrl, pass] = opened.continue_url.split('?token=')
    expect((await read(opened, guest, token)).continue_url).toBe(opened.continue_url)
    const row = await portal.services.db.purchase.findUnique({ where: { id: opened.id }, include: { platform: true } })
    expect(JSON.stringify(row)).not.toContain(pass)
    await redeemPass(anonymous(), opened.id, pass)
    expect((await read(opened, guest, token)).continue_url).toBe(pageUrl)
    await expect(redeemPass(anonymous(), opened.id, pass)).rejects.toThrow('has been used')
  })

  test('the named buyer only fills in a form, and whoever confirms a free plan is mailed once', async () => {
    const named = { first_name: 'Sample', last_name: 'Guest', email: 'named@people.example' }
    const { id, buyer: echoed } = await open(itemOf(free, { buyer: { ...named, phone_number: '+15550100' } }))
    expect(echoed).toEqual(named)
    expect(await findHandOver(anonymous(), id)).toMatchObject({ name: 'Sample Guest', email: named.email })
    const { host } = new URL(guest.profileUrl)
    expect(await readPurchasePage(anonymous(), { id })).toMatchObject({ agent: { name: host, isVerified: false } })

    const { buyer } = await confirmCheckout(portal, id)
    expect(await findHandOver(anonymous(), id)).toBeNull()
    await Promise.all([completePlatformPurchases(system()), completePlatformPurchases(system())])
    expect(await confirmationsTo(buyer.email)).toEqual([
      expect.stringMatching(`nothing to pay[^]*Order ${orderIdOf(id)}`),
    ])
    expect(await confirmationsTo(named.email)).toEqual([])

    const own = await listPurchases(buyer.context, { search: host })
    expect(own.data).toMatchObject([{ id, platform: { host, is_proven: false, buyer: named } }])
    await eraseRecords(portal.services.db, buyer.customerId)
    expect(await portal.services.db.platformCheckout.count({ where: { purchaseId: id } })).toBe(0)
  })

  test('it says what it waits for, and a cancellation withdraws the request and closes the payment page', async () => {
    const unverified = await buy(portal, signer, free, { buyer: await newBuyer(portal, { isVerified: false }) })
    expect(codesOf(await read(unverified, signer))).toEqual(['verification_required'])

    const { id, buyer, licenseId } = await buy(portal, signer, flat)
    expect(codesOf(await read({ id }, signer))).toEqual(['payment_required'])
    await payForPurchase(buyer.context, { id })
    expect(codesOf(await read({ id }, signer))).toEqual(['payment_pending'])
    expect((await signer.call('cancel_checkout', { id })).status).toBe('canceled')
    const license = await portal.services.db.license.findUnique({
      where: { id: licenseId },
      include: { checkouts: true },
    })
    expect(license).toMatchObject({ status: 'ended', checkouts: [{ status: 'expired' }] })
    expect(await confirmationsTo(buyer.email)).toEqual([])
  })

  test("a guest's checkout expires after an hour, and is deleted two days later with no trace", async () => {
    const [left, cancelled] = [await open(itemOf(free)), await open(itemOf(free))]
    await guest.call('cancel_checkout', { id: cancelled.id })
    await expect(confirmCheckout(portal, cancelled.id)).rejects.toThrow('no longer open')
    portal.wait(HOUR_MS)
    await prunePurchases(system())
    const expired = await update(left, itemOf(flat))
    expect([expired.status, codesOf(expired)]).toEqual(['canceled', ['checkout_closed', 'checkout_expired']])
    portal.wait(2 * DAY_MS + 1)
    await prunePurchases(system())
    await expect(getPurchase(system(), left.id)).rejects.toThrow('no such checkout')
    const where = { subjectId: { in: [left.id, cancelled.id] } }
    expect(await portal.services.db.auditEntry.count({ where })).toBe(0)
  })
})

describe('who may touch it', () => {
  test('only its opener', async () => {
    const [buyer, other] = [await newBuyer(portal), await newBuyer(portal)]
    const scopes = ['subscribe' as const]
    const { customerId, userId, link } = buyer
    const otherClient = await linkAgent(portal.services, { customerId, userId, scopes })
    const teammate = await linkAgent(portal.services, { customerId, clientId: link.clientId, scopes })
    const linked = await open(itemOf(free), guest, buyer.token)
    const [proven, unproven] = [await open(itemOf(free), signer), await open(itemOf(free))]
    for (const [platform, asking] of [
      [guest, { id: linked.id }],
      [guest, { id: linked.id, token: other.token }],
      [guest, { id: linked.id, token: otherClient.token }],
      [guest, { id: linked.id, token: teammate.token }],
      [signer, { id: proven.id, signs: false }],
      [signer, { id: unproven.id }],
    ] as const) {
      expect(codesOf(await platform.call('get_checkout', asking))).toEqual(['not_found'])
    }
    for (const operation of ['update_checkout', 'complete_checkout', 'cancel_checkout'] as const) {
      expect(codesOf(await guest.call(operation, { id: proven.id, body: itemOf(flat) }))).toEqual(['not_found'])
    }
    await portal.services.db.purchase.update({ where: { id: linked.id }, data: { clientId: null, linkId: null } })
    expect(codesOf(await read(linked))).toEqual(['not_found'])
  })

  test('an unproven caller learns nothing of the person, and cannot withdraw their order', async () => {
    const plan = await portal.newPlan({ ...FLAT, approval: 'manual' })
    const buyer = await newBuyer(portal)
    await grantDiscount(system(), { customer_id: buyer.customerId, name: 'Secret deal', percent_off: '40' })
    const opened = await open(itemOf(plan))
    const { id } = opened
    await claimPurchase(buyer.context, id, buyer.customerId)
    expect(await read(opened)).toEqual(opened)
    expect(await update(opened, itemOf(plan), buyer.token)).toMatchObject({ totals: opened.totals })

    const { licenseId } = await confirmCheckout(portal, id, buyer, { code: 'SPRING' })
    const kept = await guest.call('cancel_checkout', { id })
    expect(kept).toMatchObject({ status: 'complete_in_progress', totals: opened.totals, discounts: opened.discounts })
    await declineLicense(system(), licenseId, { reason: 'Secret reason' })
    const declined = await read(opened)
    expect([declined.status, codesOf(declined)]).toEqual(['canceled', ['order_declined']])
    expect(JSON.stringify([kept, declined])).not.toMatch(/Secret|SPRING|Sample reader|people\.example|cus_|lcn_/)

    const linked = await buy(portal, guest, plan, { buyer, token: buyer.token })
    await declineLicense(system(), linked.licenseId, { reason: 'Secret reason' })
    expect((await read(linked, guest, buyer.token)).messages[0].content).toContain('Secret reason')
  })

  test('a limit on guests stops neither the rest of a platform nor the sale', async () => {
    const address = '192.0.2.1'
    const headers = { 'x-forwarded-for': address }
    const ask = (platform: TestPlatform, email: string) =>
      platform.send('create_checkout', { body: itemOf(free, { buyer: { email } }), headers })
    await portal.exhaust('purchase_by_agent', `unproven ${address} busy@people.example`)
    expect((await ask(guest, 'busy@people.example')).status).toBe(429)
    expect((await ask(guest, 'calm@people.example')).status).toBe(201)

    const crowded = '192.0.2.2'
    headers['x-forwarded-for'] = crowded
    await portal.exhaust('guest_purchase_by_address', `unproven ${crowded}`)
    const before = await stored()
    const refused = await ask(guest, 'new@people.example')
    expect([refused.status, refused.headers.has('retry-after'), await stored()]).toEqual([429, true, before])
    await buy(portal, signer, free)
    await portal.exhaust('guest_purchase_by_address', `proven ${crowded}`)
    expect((await ask(signer, 'new@people.example')).status).toBe(201)
    const { context, customerId } = await newBuyer(portal)
    const id = await takeOffer(context, refused.body.continue_url.split('/').at(-1), customerId)
    expect(await getPurchase(context, id)).toMatchObject({ status: 'open', plan: free.slug })

    headers['x-forwarded-for'] = '192.0.2.5'
    await portal.exhaust('guest_purchase_by_strangers', '')
    const [stranger, known] = [await ask(guest, 'late@people.example'), await ask(signer, 'late@people.example')]
    await portal.exhaust('guest_purchase_by_platform', signer.profileUrl)
    await portal.exhaust('update_by_purchase', known.body.id)
    const updated = await signer.send('update_checkout', { id: known.body.id, body: itemOf(flat) })
    const answers = [stranger, known, await ask(signer, 'last@people.example'), updated]
    expect(answers.map(({ status }) => status)).toEqual([429, 201, 429, 429])
    await portal.services.db.throttleCounter.deleteMany()
  })
})

describe('discount codes', () => {
  const warningsOf = (checkout: Json) =>
    checkout.messages.filter(({ code }) => code.startsWith('discount_code_')).map(({ code }) => code.slice(14))

  test('the first usable one applies, and each refusal has its warning', async () => {
    const expires_at = new Date(portal.services.now() + 1000).toISOString()
    await createDiscountCode(system(), { code: 'OLD', percent_off: '5', expires_at })
    await createDiscountCode(system(), { code: 'ELSE', percent_off: '5', plans: [bulk.slug] })
    await createDiscountCode(system(), { code: 'EURO', amount_off: '1', currency: 'EUR' })
    await createDiscountCode(system(), { code: 'ONCE', percent_off: '5', max_uses: 1 })
    const { buyer } = await buy(portal, guest, await portal.newPlan(FLAT), { code: 'ONCE' })
    portal.wait(1000)
    const codes = ['NOPE', 'OLD', 'ELSE', 'EURO', 'ONCE', ' spring ', 'Spring', 'OTHER']
    const opened = await open(withCodes(flat, ...codes))
    expect(warningsOf(opened).join(' ')).toBe(
      'invalid expired invalid invalid expired already_applied combination_disallowed',
    )
    expect(opened).toMatchObject({ status: 'requires_escalation', discounts: { applied: [{ code: 'SPRING' }] } })
    expect(warningsOf(await open(withCodes(flat, 'ONCE'), guest, buyer.token))).toEqual(['user_ineligible'])
  })

  test("a buyer's own discounts and tier are automatic, and are named only to an agent that they linked", async () => {
    const buyer = await newBuyer(portal)
    const { customerId, token } = buyer
    await grantDiscount(system(), { customer_id: customerId, name: 'Partner', amount_off: '1', currency: 'USD' })
    await changeGate(system(), (step) => setLoyaltyDiscount(step, customerId, { name: 'Gold', percentPpm: 100_000 }))
    // With the tier before the code, this would cost a cent less than its invoice.
    const plan = await portal.newPlan({ price: { base: '10.05' } })
    const linked = await open(withCodes(plan, 'SPRING'), guest, token)
    expect(linked.discounts.applied).toMatchObject([
      { code: 'SPRING', amount: 151, priority: 1 },
      { automatic: true, title: 'Gold (10% of $8.54)', amount: 85, priority: 2 },
      { automatic: true, amount: 100, priority: 3 },
    ])
    const opened = await open(itemOf(plan), signer)
    await confirmCheckout(portal, opened.id, buyer, { code: 'SPRING' })
    const told = await read(opened, signer)
    expect(sumsOf(told)).toBe(sumsOf(linked))
    expect(JSON.stringify(told)).not.toMatch(/Gold|Partner|SPRING|eligibility/)
  })

  test('a guest who has guessed too often is told nothing of any code, and can still buy', async () => {
    const headers = { 'x-forwarded-for': '192.0.2.3' }
    const guess = (...codes: string[]) =>
      guest.call('create_checkout', {
        body: { ...withCodes(flat, ...codes), buyer: { email: 'a@b.example' } },
        headers,
      })
    for (const _ of [1, 2])
      expect(warningsOf(await guess(...Array(10).fill('NOPE')))).toEqual(Array(10).fill('invalid'))
    const stopped = await guess('SPRING')
    expect([stopped.status, warningsOf(stopped)]).toEqual(['requires_escalation', ['not_checked']])

    headers['x-forwarded-for'] = '192.0.2.4'
    await portal.exhaust('wrong_code_by_address', `unproven ${headers['x-forwarded-for']}`)
    expect(warningsOf(await guess('SPRING'))).toEqual(['not_checked'])
  })
})

describe('fulfillment', () => {
  const choosing = (plan: Json, id: string, type = 'digital') =>
    itemOf(plan, { fulfillment: { methods: [{ type, groups: [{ selected_option_id: id }] }] } })
  const groupOf = (checkout: Json) => checkout.fulfillment.methods[0].groups[0]

  test('the default is all that the plan gives, and an unknown option is recoverable', async () => {
    const opened = await open(itemOf(bulk))
    expect(groupOf(opened)).toMatchObject({
      selected_option_id: 'live_and_bulk',
      options: ['live', 'live_and_bulk'].map((id) => ({ id, totals: [{ type: 'total', amount: 0 }] })),
    })
    for (const [body, code] of [
      [choosing(bulk, 'pigeon'), 'fulfillment_option_unavailable'],
      [choosing(bulk, 'live', 'shipping'), 'fulfillment_method_unavailable'],
      [choosing(free, 'live_and_bulk'), 'fulfillment_option_unavailable'],
    ] as const) {
      expect(await update(opened, body)).toMatchObject({
        status: 'incomplete',
        messages: expect.arrayContaining([expect.objectContaining({ code })]),
      })
    }
    expect(groupOf(await read(opened)).options).toHaveLength(1)
    const inApril = await open(choosing(bulk, 'live'), april)
    expect(await getPurchase(system(), inApril.id)).toMatchObject({ live_only: false })
  })

  test('a license with live access only is refused bulk deliveries until its owner switches them on', async () => {
    const opened = await open(choosing(bulk, 'live'))
    expect(groupOf(opened).selected_option_id).toBe('live')
    const { buyer, licenseId } = await confirmCheckout(portal, opened.id)
    const headers = { 'x-api-key': (await createKey(buyer.context, licenseId, { name: 'Crawler' })).secret }
    const order = () => fetch(`${portal.url}/bulk/v1/deliveries`, { method: 'POST', headers, body: '{}' })
    const refused = await order()
    expect([refused.status, await refused.text()]).toEqual([403, expect.stringContaining(`${licenseId}/live-only`)])
    await expect(orderDelivery(buyer.context, { license_id: licenseId })).rejects.toThrow('live access only')

    const memberships = [{ customerId: buyer.customerId, role: 'member' as const }]
    const member = { ...buyer.context, caller: { ...buyer.context.caller, memberships } }
    await expect(putLiveOnly(member, licenseId, { live_only: false })).rejects.toMatchObject({ code: 'forbidden' })
    expect(await putLiveOnly(buyer.context, licenseId, { live_only: false })).toMatchObject({ live_only: false })
    expect((await order()).ok).toBe(true)
  })
})
