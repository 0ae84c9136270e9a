import { expect, test } from 'vitest'
import { listAgreements } from '@/lib/contracts/history'
import { putOverrides } from '@/lib/licensing/license-grants'
import { requestLicense } from '@/lib/licensing/license-requests'
import { approveLicense, endLicense } from '@/lib/licensing/license-status'
import { requestPlanChange } from '@/lib/licensing/plan-changes/requests'
import { moveToCurrentVersion } from '@/lib/licensing/plan-changes/version-moves'
import { putPlan } from '@/lib/licensing/plan-editing'
import { putSite } from '@/lib/licensing/sites'
import { newBillingMarket } from '@/test/billing'
import { ASK, PLAN, SITE } from '@/test/market'
import { pdfText } from '@/test/pdf'
import { documentPdf } from './documents'

const STANDARD = {
  ...PLAN,
  sites: ['harbour'],
  forbidden_paths: ['/blog/drafts/'],
  uses: ['ai-input'],
  quota: { requests: 5000, on_exceed: 'overage' },
  price: { base: '100', overage_per_1000: '5' },
  contract: { attribution_required: true, retention_days: 90, audit_frequency: 'quarterly' },
  terms: 'The first terms.',
  approval: 'manual',
}

async function withRequest() {
  const market = await newBillingMarket()
  await putSite(market.system, 'harbour', SITE)
  await putPlan(market.system, 'standard', STANDARD)
  const lab = await market.newLab()
  const { id } = await requestLicense(lab.owner, lab.id, ASK)
  const read = async (at?: string) => pdfText((await documentPdf(lab.member, { kind: 'agreements', id }, { at })).bytes)
  return { ...market, lab, id, read }
}

test('the agreement holds the version that was accepted, by whom and when, whatever the plan has become', async () => {
  const { system, lab, id, read, clock } = await withRequest()
  expect(await read()).toContain('NOT IN FORCE')
  clock.set('2030-02-01T09:00:00Z')
  await approveLicense(system, id)
  await putPlan(system, 'standard', { ...STANDARD, terms: 'The second terms.' })

  const text = await read()
  for (const phrase of [
    `Licensee ${lab.name}`,
    'Standard, version 1',
    'Harbour News (harbour.example)',
    'Allowed paths /blog/ Forbidden paths /blog/drafts/ Rate limit 100 requests every 60 seconds',
    '5,000 requests a month. Further ones are served as overage.',
    '$100.00 a month $5.00 per 1,000 requests over the quota',
    '(ai-input)',
    'The publisher must be credited',
    'at most 90 days',
    'Every 3 months',
    `${lab.owner.caller.email} accepted version 1 of Standard on 31 January 2030, 12:00 UTC.`,
    'The first terms.',
  ]) {
    expect(text).toContain(phrase)
  }
  expect(text).not.toMatch(/NOT IN FORCE|Negotiated|second terms/)
  await endLicense(system, id, {})
  expect(await read()).toContain('ENDED It ended on 1 February 2030')
})

test('an override is marked, and the terms from before it can still be had', async () => {
  const { system, id, read, clock } = await withRequest()
  await approveLicense(system, id)
  for (const [time, retention_days] of [
    ['2030-02-05T00:00:00Z', 30],
    ['2030-02-06T00:00:00Z', 7],
  ] as const) {
    clock.set(time)
    await putOverrides(system, id, { contract: { ...STANDARD.contract, retention_days } })
  }

  const text = await read()
  expect(text).toContain('at most 7 days. Negotiated. On the plan: A copy may be kept for at most 90 days.')
  expect(text.match(/Negotiated/g)).toHaveLength(1)
  expect(await read('2030-02-05T12:00:00Z')).toContain('at most 30 days. Negotiated')
  const accepted = await read('2030-01-31T12:00:00Z')
  expect(accepted).toContain('SUPERSEDED Other terms took their place on 5 February 2030')
  expect(accepted).not.toContain('Negotiated')
})

test('after a change of version or plan it has the terms in force, and each earlier set by its time', async () => {
  const { system, lab, id, read, clock, work } = await withRequest()
  await approveLicense(system, id)
  await putPlan(system, 'standard', { ...STANDARD, terms: 'The second terms.' })
  await moveToCurrentVersion(system, 'standard', { notice_days: 10 })
  expect(await read()).toContain('The first terms.')
  expect(await read('2030-03-01T00:00:00Z')).toMatch(/SCHEDULED.+The second terms/)
  // No worker has run since.
  clock.set('2030-03-02T00:00:00Z')
  expect(await read()).toMatch(/The publisher moved the license to version 2 of Standard.+The second terms/)

  await work()
  await putPlan(system, 'free', { ...PLAN, name: 'Free', terms: 'The third terms.' })
  await requestPlanChange(lab.owner, id, { plan: 'free', plan_version: 1, accept_terms: true })
  clock.set('2030-04-01T00:00:00Z')
  expect(await read()).toMatch(/accepted version 1 of Free on 2 March 2030.+The third terms/)

  const { data } = await listAgreements(lab.member, id)
  expect(data.map(({ cause }) => cause)).toEqual(['accepted', 'moved', 'accepted'])
  for (const [index, word] of ['first', 'second', 'third'].entries()) {
    expect(await read(data[index]!.effective_at)).toContain(`The ${word} terms.`)
  }
  await expect(read('yesterday')).rejects.toMatchObject({ fields: { at: expect.any(String) } })
})

test('a granted license claims no acceptance, and terms of the greatest length are printed to their end', async () => {
  const { licensedLab } = await newBillingMarket()
  const lab = await licensedLab({ terms: `${'A clause of the terms. '.repeat(4300)}The last words.` })
  const text = await pdfText((await documentPdf(lab.member, { kind: 'agreements', id: lab.license.id })).bytes)
  expect(text).toContain('The publisher granted version 1 of Standard')
  expect([text.match(/clause/g)?.length, text.includes('last words.')]).toEqual([4300, true])
})

test('the agreement states a watermark, excerpts, bulk delivery and counting on admission, where the terms have them', async () => {
  const { licensedLab } = await newBillingMarket()
  async function clausesOf(delivery: object) {
    const lab = await licensedLab({ delivery })
    const text = await pdfText((await documentPdf(lab.member, { kind: 'agreements', id: lab.license.id })).bytes)
    return ['an invisible mark', '/research/', 'once it is let in', 'Each version of a post'].map((words) =>
      text.includes(words),
    )
  }
  const delivery = { watermark: true, excerpt_paths: ['/research/'], counted_on: 'admission', bulk: true }
  expect(await clausesOf(delivery)).toEqual([true, true, true, true])
  expect(await clausesOf({})).toEqual([false, false, false, false])
})
