import { expect, onTestFinished, test } from 'vitest'
import { endLicense } from '@/lib/licensing/license-status'
import { putPlan } from '@/lib/licensing/plan-editing'
import { listBindings } from '@/lib/licensing/signing-keys/bindings'
import { revokeBinding } from '@/lib/licensing/signing-keys/changes'
import { HOUR_MS } from '@/lib/platform/clock'
import type { Context } from '@/lib/platform/context'
import { PLAN } from '@/test/market'
import { ACCEPT, FLAT, newPurchaseMarket } from '@/test/purchases'
import { startDirectory } from '@/test/signing'
import { recordTransfer } from '../payments/payments'
import { confirmPurchase, payForPurchase } from './confirming'
import { readOfferPage, takeOffer } from './offers'
import { type PurchasePage, readPurchasePage } from './page'
import { getPurchase } from './records'
import { type OfferTerms, sealOffer } from './sealed-offer'
import { bindSigner } from './signer'

const offerOf = (context: Context, plan: string, terms: Partial<OfferTerms> = {}) =>
  sealOffer(context, { plan, version: 1, holderId: null, signerUrl: null, ...terms })

const pageOf = async (context: Context, id: string) => (await readPurchasePage(context, { id })) as PurchasePage

test('an offer is stored once, when a person takes it up, and grants only once it is paid', async () => {
  const { system, anonymous, dump, newPlan, newLab, goToPay, pay } = await newPurchaseMarket()
  const [plan, lab, stranger] = [await newPlan(FLAT), await newLab(), await newLab()]
  const statusOf = async (id: string) => (await getPurchase(system, id)).status

  const before = await dump()
  const { token, id } = offerOf(anonymous, plan)
  expect(await readOfferPage(anonymous, token)).toMatchObject({ kind: 'open', isForOne: false, customers: null })
  expect(await readOfferPage(lab.owner, token)).toMatchObject({ customers: [{ id: lab.id }] })
  await expect(takeOffer(anonymous, token)).rejects.toMatchObject({ code: 'unauthenticated' })
  await expect(takeOffer(lab.owner, token, stranger.id)).rejects.toThrow('Choose whom')
  expect(await dump()).toBe(before)

  expect(await Promise.all([1, 2, 3].map(() => takeOffer(lab.owner, token, lab.id)))).toEqual([id, id, id])
  await expect(takeOffer(stranger.owner, token, stranger.id)).rejects.toThrow('for another account')
  expect(await readOfferPage(anonymous, token)).toEqual({ kind: 'taken', purchaseId: id })
  expect(await system.db.purchase.count()).toBe(1)
  const stripePage = await goToPay({ id }, lab.owner)
  expect(await statusOf(id)).toBe('awaiting_payment')
  await pay(stripePage)
  expect(await pageOf(lab.owner, id)).toMatchObject({ status: 'complete', needsLink: true, signer: null })

  await system.db.membership.deleteMany({ where: { userId: stranger.member.caller.id } })
  const newcomer = { ...stranger.member, caller: { ...stranger.member.caller, memberships: [] } }
  const second = await getPurchase(system, await takeOffer(newcomer, offerOf(anonymous, plan).token))
  const customerId = second.customer_id!
  const customer = await system.db.customer.update({ where: { id: customerId }, data: { paysByTransfer: true } })
  expect([customer.kind, second.from_offer]).toEqual(['reader', true])
  const reader = { ...newcomer, caller: { ...newcomer.caller, memberships: [{ customerId, role: 'owner' as const }] } }
  await confirmPurchase(reader, second, ACCEPT)
  expect((await payForPurchase(reader, second)).next).toBe('invoice')
  expect(await statusOf(second.id)).toBe('awaiting_payment')
  const invoice = await system.db.invoice.findFirstOrThrow({ where: { customerId } })
  await recordTransfer(system, invoice.id, {})
  expect(await statusOf(second.id)).toBe('complete')
})

test('an offer is refused when it is altered, late, for another customer, or its plan is not as it was', async () => {
  const { system, advance, newPlan, newLab, newShopper } = await newPurchaseMarket()
  const [plan, reader, lab] = [await newPlan(FLAT), await newShopper(), await newLab()]
  const take = (token: string) => takeOffer(lab.owner, token, lab.id)

  const { token } = offerOf(system, plan)
  const elsewhere = { ...system, config: { ...system.config, secretKey: 'the key of another install' } }
  const flipped = `${token.slice(0, 45)}${token[45] === 'A' ? 'B' : 'A'}${token.slice(46)}`
  for (const bad of [flipped, token.slice(0, -4), '', `${token}%00`, offerOf(elsewhere, plan).token]) {
    expect(await readOfferPage(lab.owner, bad)).toEqual({ kind: 'unknown' })
    await expect(take(bad)).rejects.toMatchObject({ code: 'not_found' })
  }

  for (const holderId of [reader.link.id, reader.id]) {
    const own = offerOf(system, plan, { holderId })
    expect(await readOfferPage(lab.owner, own.token)).toMatchObject({ isForOne: true, customers: null })
    await expect(take(own.token)).rejects.toThrow('for another account')
    await expect(takeOffer(reader.agent, own.token)).rejects.toMatchObject({ code: 'forbidden' })
    const taken = await getPurchase(system, await takeOffer(reader.owner, own.token, lab.id))
    expect(taken).toMatchObject({ customer_id: reader.id, link_id: holderId === reader.id ? null : holderId })
  }

  const [late, withdrawn] = [offerOf(system, plan), offerOf(system, await newPlan(FLAT))]
  await putPlan(system, withdrawn.plan, { ...PLAN, ...FLAT, listing: 'private' })
  expect(await readOfferPage(lab.owner, withdrawn.token)).toEqual({ kind: 'off_sale' })
  await expect(take(withdrawn.token)).rejects.toThrow('not on offer')

  await putPlan(system, plan, { ...PLAN, price: { base: '12' } })
  advance(HOUR_MS - 1)
  const id = await take(token)
  expect((await pageOf(lab.owner, id)).step).toMatchObject({ hasPlanChanged: true, quote: { total: '12.00' } })
  await expect(confirmPurchase(lab.owner, { id }, ACCEPT)).rejects.toThrow('The plan has changed')

  advance(1)
  expect(await readOfferPage(lab.owner, late.token)).toEqual({ kind: 'expired' })
  await expect(take(late.token)).rejects.toThrow('has expired')
  await expect(confirmPurchase(lab.owner, { id }, { ...ACCEPT, plan_version: 2 })).rejects.toThrow('has expired')
  expect(await system.db.license.count()).toBe(0)
})

test("a buyer can bind an agent's keys only by choice, and only if its operator says that it has one user", async () => {
  const { system, newPlan, newLab } = await newPurchaseMarket()
  const [plan, lab, rival, keys] = [await newPlan({}), await newLab(), await newLab(), await startDirectory()]
  onTestFinished(() => keys.close())
  const signerUrl = `${keys.url}/.well-known/jwks.json`
  const publish = (single_user: unknown) => {
    keys.answer = (_, response) => response.end(JSON.stringify({ keys: [], single_user }))
  }
  async function buy({ id: customerId, owner }: typeof lab, slug = plan) {
    const id = await takeOffer(owner, offerOf(system, slug, { signerUrl }).token, customerId)
    await expect(bindSigner(owner, { id })).rejects.toThrow('no signing agent')
    await confirmPurchase(owner, { id }, ACCEPT)
    return { id, choice: async () => (await pageOf(owner, id)).signer }
  }

  publish('true')
  const ofShared = await buy(lab, await newPlan({}))
  expect(await ofShared.choice()).toBeNull()
  await expect(bindSigner(lab.owner, ofShared)).rejects.toThrow('no signing agent')

  publish(true)
  const [own, rivals] = [await buy(lab), await buy(rival)]
  const { licenseId, isBound } = (await own.choice())!
  expect([isBound, await system.db.signatureBinding.count()]).toEqual([false, 0])
  await expect(bindSigner(rival.owner, own)).rejects.toMatchObject({ code: 'forbidden' })
  publish(undefined)
  await expect(bindSigner(lab.owner, own)).rejects.toThrow('no longer says')
  publish(true)
  await bindSigner(lab.owner, own)
  await bindSigner(lab.owner, own)
  const { data } = await listBindings(lab.owner, licenseId)
  expect(data).toMatchObject([{ status: 'active', directory: signerUrl }])
  await expect(bindSigner(rival.owner, rivals)).rejects.toThrow('serves another account')

  await revokeBinding(lab.owner, data[0]!.id)
  expect(await own.choice()).toMatchObject({ isBound: false })
  await endLicense(system, licenseId, { reason: 'Sample reason.' })
  expect(await own.choice()).toBeNull()
})
