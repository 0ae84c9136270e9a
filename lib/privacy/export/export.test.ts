import { randomBytes } from 'node:crypto'
import { buffer } from 'node:stream/consumers'
import { gunzipSync } from 'node:zlib'
import { unzipSync } from 'fflate'
import { expect, test } from 'vitest'
import { recordTransfer } from '@/lib/billing/payments/payments'
import { sealInvoices } from '@/lib/evidence/sealing'
import { createLabToken } from '@/lib/identity/lab-tokens'
import { removeMember } from '@/lib/identity/members'
import { createClient } from '@/lib/licensing/clients/changes'
import { updateCustomer } from '@/lib/licensing/customers'
import { createBinding } from '@/lib/licensing/signing-keys/changes'
import { DAY_MS } from '@/lib/platform/clock'
import type { Context } from '@/lib/platform/context'
import { hashSecret } from '@/lib/platform/secrets'
import { linkAgent } from '@/test/agents'
import { newBillingMarket } from '@/test/billing'
import { reportUse } from '@/test/comp'
import { newMarket, REFUSED } from '@/test/market'
import { outcomesOf } from '@/test/people'
import { BATCH_ROWS } from '../walk'
import { exportCustomer, MAX_EXPORTED_REQUESTS, MAX_EXPORTS_A_DAY } from './export'
import { zipFiles } from './zip'

async function download(context: Context, customerId: string, days?: object) {
  const files = unzipSync(await (await exportCustomer(context, customerId, days)).bytes())
  const text = (name: string) => Buffer.from(name.endsWith('.gz') ? gunzipSync(files[name]!) : files[name]!).toString()
  const names = Object.keys(files)
  return { names, text, json: (name: string) => JSON.parse(text(name)), all: names.map(text).join('\n') }
}

test("an export holds all that is the lab's, and no secret, no other lab and nothing of the staff", async () => {
  const { system, admin, billedLab, crawl, record, closeMonth, latestInvoice } = await newBillingMarket()
  const [lab, other] = [await billedLab({ price: { per_request: '0.01' }, terms: 'No resale.' }), await billedLab()]
  const token = await createLabToken(lab.owner, lab.id, { name: 'Reports' })
  await crawl(lab, 3)
  await crawl(other, 1)
  const pages = Array.from({ length: BATCH_ROWS + 1 }, (_, page) => ({ ...REFUSED, path: `/blog/${page}` }))
  await record(lab, ...pages, { ...REFUSED, user_agent: '=HYPERLINK("x")' })
  await closeMonth(lab)
  await sealInvoices(system)
  const invoice = await latestInvoice(lab)
  const staff = { ...admin, caller: { ...admin.caller, address: '198.51.100.9' } }
  const { id: paymentId } = await recordTransfer(staff, invoice.id, { amount: '0.03' })
  const failed = { amountMicros: 1n, reason: 'Goodwill.', status: 'failed', createdAt: new Date() } as const
  await system.db.refund.create({ data: { id: 'ref_1', paymentId, ...failed, failure: 'Low funds in acct_1.' } })
  await updateCustomer({ ...lab.owner, caller: { ...lab.owner.caller, address: '198.51.100.1' } }, lab.id, {
    name: 'Λ Lab',
  })

  const client = await createClient(lab.owner, lab.license.id, { name: 'Crawler' })
  const binding = await createBinding(lab.owner, lab.license.id, { directory: 'https://lab.example' })
  const agent = await linkAgent(system, { customerId: lab.id, userId: lab.owner.caller.id })
  await reportUse(system, lab.license.id, { shown_in: '=Chat' })
  await reportUse(system, other.license.id)
  const twoStep = { create: { key: 'sealed-app-key', lastStep: 0, recoveryHashes: ['sealed-app-hash'] } }
  await system.db.user.update({ where: { id: lab.owner.caller.id }, data: { twoStepSince: new Date(), twoStep } })
  const { names, text, json, all } = await download(staff, lab.id)
  expect(json('members.json')).toMatchObject([{ two_step: true }, { two_step: false }])
  expect(all).not.toContain('sealed-app')
  expect(text(`usage/${lab.license.id}/reported-uses-1.csv`)).toMatch(/,sample,citation,https:.*,'=Chat,/)
  expect(json('agents.json')).toMatchObject([{ id: agent.id, scopes: ['read'] }])
  expect(json('licenses.json')).toMatchObject([{ clients: [{ id: client.id }], signing_keys: [{ id: binding.id }] }])
  expect(text('README.txt')).toContain('holds about Λ Lab')
  expect(json('profile.json')).toMatchObject({ id: lab.id, email: lab.email, billing: { balances: [] } })
  expect(json('members.json')).toMatchObject([{ email: lab.owner.caller.email }, { email: lab.member.caller.email }])
  expect(json('licenses.json')).toMatchObject([{ offer: { terms: 'No resale.' }, agreements: [{ cause: 'granted' }] }])
  expect([json('keys.json'), json('api-tokens.json')]).toMatchObject([[{ id: lab.key.id }], [{ id: token.id }]])
  expect(json('invoices.json')).toMatchObject([{ total: '0.03', payments: [{ refunds: [{ status: 'failed' }] }] }])
  expect(json('audit-trail.json')).toEqual(
    expect.arrayContaining([
      expect.objectContaining({ action: 'customer.updated', actor: lab.owner.caller.email, address: '198.51.100.1' }),
      expect.objectContaining({ action: 'payment.received', actor: 'The publisher', address: null }),
      expect.objectContaining({ action: 'customer.exported' }),
    ]),
  )
  const pdfs = names.filter((name) => name.endsWith('.pdf') && text(name).startsWith('%PDF'))
  expect(pdfs.map((name) => name.split('/')[0])).toEqual(['invoices', 'receipts', 'agreements'])
  expect(text(names.find((name) => name.startsWith('statements/'))!).match(/\/blog\/a/g)).toHaveLength(3)

  const rowsOf = (name: string) => text(`usage/${lab.license.id}/${name}-1.csv`).trimEnd().split('\r\n').slice(1)
  const counts = ['requests', 'by-path', 'by-day'].map((name) => new Set(rowsOf(name)).size)
  expect(counts).toEqual([BATCH_ROWS + 5, BATCH_ROWS + 2, 2])
  expect(all).toContain(`"'=HYPERLINK(""x"")"`)
  const secrets = [lab.key.secret, token.secret].flatMap((secret) => [secret, hashSecret(secret)])
  for (const hidden of [...secrets, other.id, other.license.id, admin.caller.email, '198.51.100.9', 'acct_1']) {
    expect(all).not.toContain(hidden)
  }
})

test("what a former member did is not put down to the publisher once that member's account has gone", async () => {
  const { system, newLab } = await newMarket()
  const { id, owner, member } = await newLab()
  await createLabToken(member, id, { name: 'Reports' })
  await removeMember(owner, id, member.caller.id)
  await system.db.user.delete({ where: { id: member.caller.id } })
  expect((await download(owner, id)).json('audit-trail.json')).toContainEqual(
    expect.objectContaining({ action: 'lab_token.created', actor: member.caller.email }),
  )
})

test('days narrow the usage, and more requests than a zip holds are refused before anything is sent', async () => {
  const { system, licensedLab, record } = await newMarket()
  const lab = await licensedLab()
  await record(lab, { path: '/blog/first' }, { path: '/blog/second', at_ms: system.now() + DAY_MS })
  await system.db.trafficDay.updateMany({
    where: { day: new Date('2030-01-31') },
    data: { requests: MAX_EXPORTED_REQUESTS },
  })
  await expect(exportCustomer(lab.owner, lab.id)).rejects.toMatchObject({ code: 'too_large' })
  await expect(exportCustomer(lab.owner, lab.id, { from: '2030-02-02', to: '2030-02-01' })).rejects.toMatchObject({
    fields: { from: expect.any(String) },
  })
  const { all } = await download(lab.owner, lab.id, { from: '2030-02-01', to: '2030-02-01' })
  expect([all.includes('/blog/first'), all.includes('/blog/second')]).toEqual([false, true])
})

test('only owners and admins export, and only so often', async () => {
  const { newLab, viewer, anonymous, advance } = await newMarket()
  const [lab, other] = [await newLab(), await newLab()]
  const start = async (context: Context, id = lab.id) => (await exportCustomer(context, id)).body?.cancel()
  expect(await outcomesOf([lab.member, viewer, other.owner, anonymous].map((context) => start(context)))).toEqual([
    'forbidden',
    'forbidden',
    'not_found',
    'unauthenticated',
  ])
  const outcomes = await outcomesOf(Array.from({ length: MAX_EXPORTS_A_DAY + 2 }, () => start(lab.owner)))
  expect(outcomes).toEqual([...Array(MAX_EXPORTS_A_DAY).fill('ok'), 'rate_limited', 'rate_limited'])
  await start(other.owner, other.id)
  advance(DAY_MS)
  await start(lab.owner)
})

test('a zip is read no further than it is taken, and breaks off at its limit', async () => {
  let piecesRead = 0
  function* endless() {
    for (; ; piecesRead++) yield randomBytes(100_000)
  }
  async function* files() {
    yield { name: 'endless', content: endless() }
  }
  const chunks = zipFiles(files(), new Date('2030-01-31'), 1_000_000)
  await chunks.next()
  expect(piecesRead).toBeLessThan(3)
  await expect(buffer(chunks)).rejects.toMatchObject({ code: 'too_large' })
})
