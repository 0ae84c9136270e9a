import { Readable } from 'node:stream'
import { text } from 'node:stream/consumers'
import { expect, test } from 'vitest'
import { GET } from '@/app/agent/checkouts/[id]/route'
import { POST } from '@/app/agent/checkouts/route'
import { createDiscountCode } from '@/lib/licensing/discounts/codes'
import { grantLicense } from '@/lib/licensing/license-grants'
import { approveVerifiedRequests, requestLicense } from '@/lib/licensing/license-requests'
import { approveLicense, declineLicense, suspendLicense } from '@/lib/licensing/license-status'
import { getLicense } from '@/lib/licensing/licenses'
import { putPlan } from '@/lib/licensing/plan-editing'
import { DAY_MS, HOUR_MS } from '@/lib/platform/clock'
import { portalServices } from '@/lib/platform/portal-services'
import { countAttempt, LIMITS } from '@/lib/platform/throttle'
import { eraseRecords } from '@/lib/privacy/erasure/records'
import { recordFiles } from '@/lib/privacy/export/account-files'
import { linkAgent } from '@/test/agents'
import { ASK, PLAN } from '@/test/market'
import { ACCEPT, FLAT, newPurchaseMarket } from '@/test/purchases'
import { recordTransfer } from '../payments/payments'
import { cancelPurchase, leavePurchase } from './cancelling'
import { confirmPurchase, joinHeldLicense, payForPurchase } from './confirming'
import { getPurchase, listPurchases, prunePurchases } from './records'
import { PURCHASE_STATUSES } from './schemas'

test('an agent opens checkouts within its scope and its limit, and sees only its own', async () => {
  const { system, newShopper, newPlan } = await newPurchaseMarket()
  portalServices.set(system)
  const reader = await newShopper()
  const plan = await newPlan(FLAT)
  const post = (body: object | string, { auth: headers } = reader.link) =>
    POST(
      new Request('http://portal.test', {
        method: 'POST',
        headers,
        body: typeof body === 'string' ? body : JSON.stringify(body),
      }),
    )
  const get = async (id: string, { auth: headers } = reader.link) =>
    GET(new Request('http://portal.test', { headers }), { params: Promise.resolve({ id }) })

  const answer = await post({ plan })
  const { url, url_expires_at, ...opened } = await answer.json()
  expect([answer.status, answer.headers.get('cache-control')]).toEqual([201, 'no-store'])
  expect([url_expires_at, opened.expires_at]).toEqual(['2030-01-31T12:10:00.000Z', '2030-01-31T13:00:00.000Z'])
  expect(url).toContain(`/checkout/${opened.id}?token=wll_`)
  expect(await (await get(opened.id)).json()).toEqual(opened)

  const mine = { customerId: reader.id, userId: reader.link.userId }
  const otherClient = await linkAgent(system, { ...mine, scopes: ['dev.ucp.shopping.checkout:manage'] })
  const teammate = await linkAgent(system, {
    customerId: reader.id,
    clientId: reader.link.clientId,
    scopes: ['subscribe'],
  })
  for (const link of [otherClient, teammate]) expect((await get(opened.id, link)).status).toBe(404)
  expect((await post({ plan }, await linkAgent(system, mine))).status).toBe(403)

  const held = await newPlan(FLAT)
  await grantLicense(system, { customer_id: reader.id, plan: held })
  const refusals = [
    [400, 'not valid JSON', '{'],
    [413, 'at most', ' '.repeat(20_000)],
    [400, 'plan: Required', {}],
    [400, 'price: There is no such field', { plan, price: '1' }],
    [400, 'not on offer', { plan: 'nothing' }],
    [400, 'not on offer', { plan: await newPlan({ listing: 'private' }) }],
    [400, 'no such code', { plan, code: 'GUESS' }],
    [400, 'redirect URIs', { plan, return_url: 'https://elsewhere.example/back' }],
    [400, 'whole URL', { plan, return_url: 'javascript:alert(1)' }],
    [400, 'whole URL', { plan, return_url: '/back' }],
    [409, 'already', { plan: held }],
  ] as const
  for (const [status, words, body] of refusals) {
    const refusal = await post(body)
    expect([refusal.status, (await refusal.json()).error.message]).toEqual([status, expect.stringContaining(words)])
  }

  const counter = ['purchase_by_agent', `${otherClient.userId} ${otherClient.clientId}`] as const
  await countAttempt(reader.owner, ...Array(LIMITS.purchase_by_agent.attempts - 1).fill(counter))
  const tries = await Promise.all([post({ plan }, otherClient), post({ plan }, otherClient)])
  expect(tries.map(({ status }) => status).toSorted((one, other) => one - other)).toEqual([201, 429])
})

test('a member gets through trials, prepaid plans, approval, verification and transfers as in the dashboard', async () => {
  const { system, admin, newShopper, goToPay, pay, taken } = await newPurchaseMarket()
  const lab = await newShopper({ kind: 'lab' })
  const confirm = ({ id }: { id: string }, shopper = lab) => confirmPurchase(shopper.owner, { id }, ACCEPT)

  const trial = await lab.open({ ...FLAT, trial_days: 7 })
  await expect(confirmPurchase(lab.owner, trial, { ...ACCEPT, intended_use: '' })).rejects.toThrow('intended_use')
  await expect(confirmPurchase(lab.owner, trial, { ...ACCEPT, accept_terms: false })).rejects.toThrow(
    'Accept the terms',
  )
  await pay(await goToPay(trial, lab.owner))
  expect([await trial.statusNow(), taken()]).toEqual(['complete', []])

  const metered = await lab.open({ price: { per_request: '0.01' } })
  expect(await metered.memberPage()).toMatchObject({ step: { start: 'card', savedCard: 'Visa ending 4242' } })
  await goToPay(metered, lab.owner)
  expect(await metered.statusNow()).toBe('complete')

  const prepaid = await lab.open({ price: { per_request: '0.01', prepaid: true } })
  await confirm(prepaid)
  expect(await prepaid.memberPage()).toMatchObject({ status: 'complete', license: { needsCredit: true } })

  const [approved, declined] = [await lab.open({ ...FLAT, approval: 'manual' }), await lab.open({ approval: 'manual' })]
  expect([await confirm(approved), await confirm(declined)]).toEqual(['awaiting_approval', 'awaiting_approval'])
  await expect(payForPurchase(lab.owner, approved)).rejects.toThrow('waits for no payment')
  await approveLicense(admin, (await approved.read()).license_id!)
  await pay((await payForPurchase(lab.owner, approved)).url)
  await declineLicense(admin, (await declined.read()).license_id!, { reason: 'Not for training.' })
  expect([await approved.statusNow(), taken()]).toEqual(['complete', [900]])
  expect(await declined.memberPage()).toMatchObject({
    status: 'cancelled',
    license: { declineReason: 'Not for training.' },
  })

  const newcomer = await newShopper({ isEmailVerified: false, paysByTransfer: true })
  const byTransfer = await newcomer.open()
  await confirm(byTransfer, newcomer)
  expect(await byTransfer.memberPage()).toMatchObject({ step: { kind: 'wait', mayVerifyInstead: true } })
  await system.db.user.update({ where: { id: newcomer.link.userId }, data: { emailVerifiedAt: new Date() } })
  await approveVerifiedRequests(system, newcomer.link.userId)
  const { invoice_id } = await payForPurchase(newcomer.owner, byTransfer)
  expect(await byTransfer.memberPage()).toMatchObject({ step: { invoiced: { invoice: { due: '9.00' } } } })
  await recordTransfer(admin, invoice_id!)
  expect(await byTransfer.statusNow()).toBe('complete')
})

test('only the plan and the code that were shown are bought, and only once', async () => {
  const { system, admin, newShopper, newPlan, pay, taken } = await newPurchaseMarket()
  await createDiscountCode(admin, { code: 'HALF', percent_off: '50', max_uses: 1 })
  const [reader, slower] = [await newShopper(), await newShopper()]
  const plan = await newPlan(FLAT)
  const [checkout, missed] = [await reader.open(plan, { code: 'half' }), await slower.open(plan, { code: 'HALF' })]
  expect(checkout.quote.total).toBe('4.50')

  await putPlan(admin, plan, { ...PLAN, price: { base: '12' } })
  await expect(confirmPurchase(reader.owner, checkout, ACCEPT)).rejects.toThrow('The plan has changed')
  expect(await checkout.memberPage()).toMatchObject({ step: { hasPlanChanged: true, quote: { total: '6.00' } } })
  const press = () => confirmPurchase(reader.owner, checkout, { ...ACCEPT, plan_version: 2, code: 'HALF' })
  const presses = await Promise.allSettled([press(), press()])
  expect(presses.map(({ status }) => status).toSorted()).toEqual(['fulfilled', 'rejected'])
  await pay((await payForPurchase(reader.owner, checkout)).url)
  expect([(await checkout.poll()).quote, taken()]).toMatchObject([{ plan_version: 2, total: '6.00' }, [600]])
  expect(await system.db.license.count()).toBe(1)

  const step = { openerCode: { problem: 'This code has been used up.' }, quote: { total: '12.00' } }
  expect(await missed.memberPage()).toMatchObject({ step })
  await putPlan(admin, plan, { ...PLAN, price: { base: '12' }, listing: 'private' })
  expect(await missed.memberPage()).toMatchObject({ step: { kind: 'off_sale' } })
  await expect(confirmPurchase(slower.owner, missed, { ...ACCEPT, plan_version: 2 })).rejects.toThrow('not on offer')
})

test('a customer that has the plan, or has asked for it, gets no second license and keeps its request', async () => {
  const { admin, anonymous, stripe, newShopper } = await newPurchaseMarket()
  const reader = await newShopper()
  const [held, suspended, asked] = [await reader.open(), await reader.open(), await reader.open()]
  const grant = ({ plan }: { plan: string }) => grantLicense(admin, { customer_id: reader.id, plan })

  const license = await grant(held)
  await expect(confirmPurchase(reader.owner, held, ACCEPT)).rejects.toThrow('already has a license')
  await joinHeldLicense(anonymous, await held.enter())
  expect(await held.poll()).toMatchObject({ status: 'complete', license_id: license.id })

  const request = await requestLicense(reader.owner, reader.id, { ...ASK, plan: asked.plan })
  await expect(joinHeldLicense(anonymous, await asked.enter())).rejects.toThrow('Sign in')
  expect(await joinHeldLicense(reader.owner, asked)).toBe('awaiting_payment')
  expect(await leavePurchase(reader.owner, asked)).toBe('cancelled')
  expect((await getLicense(admin, request.id)).status).toBe('pending')
  const again = await reader.open(asked.plan)
  await joinHeldLicense(reader.owner, again)
  await stripe.useCard((await payForPurchase(reader.owner, again)).url)
  expect(await leavePurchase(reader.owner, again)).toBe('complete')

  await suspendLicense(admin, (await grant(suspended)).id)
  await expect(joinHeldLicense(reader.owner, suspended)).rejects.toThrow('suspended')
})

test('turning back closes the provider’s page, unless it has been paid or the provider cannot say', async () => {
  const { system, stripe, newShopper, goToPay, taken } = await newPurchaseMarket()
  const reader = await newShopper()
  const [left, paid] = [await reader.open(), await reader.open()]

  const page = await goToPay(left, reader.owner)
  stripe.fail('GET /v1/checkout/sessions/:id', { as: 'error' })
  await expect(leavePurchase(reader.owner, left)).rejects.toThrow('nothing was done')
  expect(await leavePurchase(reader.owner, left)).toBe('cancelled')
  await expect(stripe.useCard(page)).rejects.toThrow('This checkout is expired')
  expect((await getLicense(system, (await left.read()).license_id!)).status).toBe('ended')

  await stripe.useCard(await goToPay(paid, reader.owner))
  expect([await leavePurchase(reader.owner, paid), taken()]).toEqual(['complete', [900]])
})

test('staff list and cancel checkouts, which expire unless confirmed, and go with their customer’s erasure', async () => {
  const { system, admin, viewer, newShopper, advance } = await newPurchaseMarket()
  const [reader, stranger] = [await newShopper(), await newShopper()]
  async function confirmed(plan: object) {
    const checkout = await reader.open(plan)
    await confirmPurchase(reader.owner, checkout, ACCEPT)
    return checkout
  }
  const earlier = {
    expired: await reader.open(),
    cancelled: await reader.open(),
    complete: await confirmed({}),
    awaiting_approval: await confirmed({ approval: 'manual' }),
    awaiting_payment: await confirmed(FLAT),
  }
  for (const caller of [viewer, reader.owner]) {
    await expect(cancelPurchase(caller, earlier.cancelled.id)).rejects.toMatchObject({ code: 'forbidden' })
  }
  await cancelPurchase(admin, earlier.cancelled.id)
  await expect(earlier.cancelled.enter()).rejects.toThrow('This link')
  await expect(cancelPurchase(admin, earlier.complete.id)).rejects.toThrow('is complete')
  advance(HOUR_MS)
  await expect(confirmPurchase(reader.owner, earlier.expired, ACCEPT)).rejects.toThrow('has expired')

  const all = { ...earlier, open: await reader.open() }
  for (const status of PURCHASE_STATUSES) {
    expect((await listPurchases(viewer, { status })).data).toMatchObject([{ id: all[status].id, status }])
  }
  expect((await listPurchases(reader.member, { search: 'sample agent' })).total).toBe(6)
  expect((await listPurchases(stranger.owner)).total).toBe(0)
  await expect(getPurchase(stranger.owner, all.open.id)).rejects.toMatchObject({ code: 'not_found' })

  const exported: object[] = []
  for await (const { name, content } of recordFiles(reader.owner, reader.id)) {
    if (name === 'checkouts.json') exported.push(...JSON.parse(await text(Readable.from(content))))
  }
  expect(exported).toHaveLength(6)

  advance(31 * DAY_MS)
  await prunePurchases(system)
  expect((await listPurchases(viewer)).total).toBe(3)
  await eraseRecords(system.db, reader.id)
  expect((await listPurchases(viewer)).total).toBe(0)
})
