import { describe, expect, test } from 'vitest'
import { cancelLicense } from '@/lib/licensing/cancellation'
import { putOverrides } from '@/lib/licensing/license-grants'
import { requestLicense } from '@/lib/licensing/license-requests'
import { endLicense } from '@/lib/licensing/license-status'
import { putPlan } from '@/lib/licensing/plan-editing'
import { DAY_MS } from '@/lib/platform/clock'
import { ASK, newMarket, PLAN } from '@/test/market'
import type { AuditView } from './audit-schemas'
import { answerAudit, closeAudit, openAudit, sendAuditBack } from './audit-steps'
import { getAudit, listAudits } from './audits'
import { runAudits } from './schedule'

const CONTRACT = { attribution_required: true, retention_days: 90, audit_frequency: 'monthly' }

function allComplied({ terms }: AuditView) {
  return { statements: terms.map(({ key }) => ({ term: key, answer: 'complied' })) }
}

/** A license that starts on 31 January 2030 at noon. */
async function audited(contract: object = CONTRACT) {
  const market = await newMarket()
  const { system, clock } = market
  const lab = await market.licensedLab({ contract })
  const audits = async () => (await listAudits(system)).data.toReversed()
  /** The days that the audits so far were scheduled for, after a pass by three workers at once. */
  async function workAt(time: string) {
    clock.set(time)
    await Promise.all([runAudits(system), runAudits(system), runAudits(system)])
    return (await audits()).map(({ scheduled_for }) => scheduled_for?.slice(0, 10))
  }
  async function answerLatest() {
    const audit = (await audits()).at(-1)!
    return answerAudit(lab.member, audit.id, allComplied(audit))
  }
  const subjects = async (to: string) =>
    (await market.mails(to)).map(({ subject }) => subject).filter((subject) => subject.includes('audit'))
  return { ...market, lab, audits, workAt, answerLatest, subjects }
}

describe('the schedule', () => {
  test('opens one audit on each date from the anchor, due in 30 days, however many workers there are', async () => {
    const { lab, audits, workAt, answerLatest, subjects } = await audited()
    expect(await workAt('2030-02-28T11:59:59.999Z')).toEqual([])
    expect(await workAt('2030-02-28T12:00:00Z')).toEqual(['2030-02-28'])
    expect(await audits()).toMatchObject([{ status: 'open', due_at: '2030-03-30T12:00:00.000Z' }])
    expect(await subjects(lab.email)).toEqual(['An audit of your Standard license has opened'])
    await answerLatest()
    expect(await workAt('2030-03-31T11:00:00Z')).toHaveLength(1)
    expect(await workAt('2030-03-31T12:00:00Z')).toEqual(['2030-02-28', '2030-03-31'])
  })

  test('piles nothing up: not after downtime, and not behind an unanswered audit', async () => {
    const { audits, workAt, answerLatest } = await audited()
    expect(await workAt('2030-07-10T00:00:00Z')).toEqual(['2030-06-30'])
    expect((await audits())[0]?.due_at).toBe('2030-08-09T00:00:00.000Z')
    expect(await workAt('2030-09-05T00:00:00Z')).toHaveLength(1)
    await answerLatest()
    expect(await workAt('2030-09-06T00:00:00Z')).toHaveLength(1)
    expect(await workAt('2030-10-01T00:00:00Z')).toEqual(['2030-06-30', '2030-09-30'])
  })

  test('follows a changed frequency, from its next date on', async () => {
    const { system, lab, clock, workAt, answerLatest } = await audited({})
    const change = (audit_frequency: string) => putOverrides(system, lab.license.id, { contract: { audit_frequency } })
    clock.set('2030-05-10T00:00:00Z')
    await change('quarterly')
    expect(await workAt('2030-05-11T00:00:00Z')).toEqual([])
    expect(await workAt('2030-08-01T00:00:00Z')).toEqual(['2030-07-31'])
    await answerLatest()
    await change('monthly')
    expect(await workAt('2030-09-01T00:00:00Z')).toEqual(['2030-07-31', '2030-08-31'])
    await answerLatest()
    await change('never')
    expect(await workAt('2031-02-01T00:00:00Z')).toHaveLength(2)
  })

  test('passes over licenses that are pending, ended or cancelled', async () => {
    const { system, lab, licensedLab, newLab, workAt } = await audited()
    await putPlan(system, 'standard', { ...PLAN, contract: CONTRACT, approval: 'manual' })
    const asking = await newLab()
    const pending = await requestLicense(asking.owner, asking.id, ASK)
    const cancelled = await licensedLab({ contract: CONTRACT })
    await workAt('2030-02-01T00:00:00Z')
    await cancelLicense(cancelled.owner, cancelled.license.id)
    await endLicense(system, lab.license.id, {})
    expect(await workAt('2030-03-01T00:00:00Z')).toEqual([])
    for (const { id } of [pending, lab.license, cancelled.license]) {
      await expect(openAudit(system, id)).rejects.toMatchObject({ code: 'conflict' })
    }
  })
})

describe('an audit', () => {
  test('reminds the lab once, then tells both sides that it is overdue, and an answer withdraws what waits', async () => {
    const { system, admin, lab, workAt, answerLatest, subjects } = await audited({})
    await openAudit(admin, lab.license.id)
    const counts = []
    for (const day of ['02-23T11', '02-23T12', '02-24T12', '03-02T12', '04-01T00']) {
      await workAt(`2030-${day}:00:00Z`)
      const overdue = await listAudits(system, { overdue: true })
      counts.push(
        [(await subjects(lab.email)).length, (await subjects(admin.caller.email)).length, overdue.total].join(),
      )
    }
    expect(counts).toEqual(['1,0,0', '2,0,0', '2,0,0', '3,1,1', '3,1,1'])
    expect((await subjects(lab.email)).at(-1)).toBe('The audit of your Standard license is overdue')

    await answerLatest()
    expect([await subjects(lab.email), await subjects(admin.caller.email)]).toEqual([
      [],
      [`${lab.name} has answered its audit`],
    ])
  })

  test('asks about the terms that bound the lab when it opened, each once', async () => {
    const { system, lab } = await audited()
    const audit = await openAudit(system, lab.license.id)
    await putOverrides(system, lab.license.id, { contract: { retention_days: 1 } })
    const { terms } = await getAudit(lab.member, audit.id)
    expect(terms.map(({ key }) => key)).toEqual(['uses', 'attribution', 'sublicensing', 'retention'])
    expect(terms.at(-1)?.text).toContain('90 days')

    const [first, ...others] = allComplied(audit).statements
    for (const [statements, field] of [
      [others, 'statements'],
      [[others[0], ...others], 'statements'],
      [[first, ...others, { term: 'derivative_outputs', answer: 'complied' }], 'statements'],
      [[{ ...first, answer: 'not_complied' }, ...others], 'statements.0.comment'],
    ] as const) {
      await expect(answerAudit(lab.member, audit.id, { statements })).rejects.toMatchObject({
        fields: { [field]: expect.any(String) },
      })
    }
  })

  test('goes to and fro until it is closed, and keeps all that was said', async () => {
    const { system, admin, lab, advance, mails } = await audited()
    const { id, ...opened } = await openAudit(admin, lab.license.id, { note: 'A spot check.' })
    const answer = (text: string) => answerAudit(lab.member, id, { ...allComplied({ id, ...opened }), text })
    await expect(openAudit(admin, lab.license.id)).rejects.toThrow('still waits for an answer')
    await expect(sendAuditBack(admin, id, { question: 'Why?' })).rejects.toThrow('waits for an answer')
    await expect(closeAudit(admin, id, { finding: 'unanswered' })).rejects.toThrow('still has time')
    const race = await Promise.allSettled([answer('First.'), answer('First.')])
    expect(race.map(({ status }) => status).toSorted()).toEqual(['fulfilled', 'rejected'])

    advance(40 * DAY_MS)
    await expect(closeAudit(admin, id, { finding: 'unanswered' })).rejects.toThrow('has answered')
    expect(await sendAuditBack(admin, id, { question: 'Which model?' })).toMatchObject({
      status: 'open',
      is_overdue: false,
      due_at: new Date(system.now() + 30 * DAY_MS).toISOString(),
    })
    expect((await mails(lab.email)).at(-1)?.body).toContain('Which model?')
    await answer('Second.')
    await expect(closeAudit(admin, id, { finding: 'not_compliant' })).rejects.toThrow('note: Say what')
    const closed = await closeAudit(admin, id, { finding: 'compliant', note: 'Thank you.' })

    expect(closed.entries.map(({ text }) => text)).toEqual([
      'A spot check.',
      'First.',
      'Which model?',
      'Second.',
      'Thank you.',
    ])
    expect([closed.finding, closed.entries[1]?.by]).toEqual(['compliant', lab.member.caller.email])
    expect((await mails(lab.email)).at(-1)?.body).toContain('finding: Compliant.')
    await expect(answer('Third.')).rejects.toThrow('is closed')
    await expect(closeAudit(admin, id, { finding: 'withdrawn' })).rejects.toThrow('is closed')
    expect(await system.db.auditEntry.count({ where: { action: { startsWith: 'audit.' } } })).toBe(5)
  })

  test('is answered only by its lab, handled only by admins, and hidden from other labs', async () => {
    const { admin, viewer, anonymous, lab, newLab, dump } = await audited()
    const audit = await openAudit(admin, lab.license.id)
    const stranger = (await newLab()).owner
    const before = await dump()
    const refusals = [
      [answerAudit(admin, audit.id, allComplied(audit)), 'forbidden'],
      [answerAudit(stranger, audit.id, allComplied(audit)), 'not_found'],
      [answerAudit(anonymous, audit.id, allComplied(audit)), 'unauthenticated'],
      [getAudit(stranger, audit.id), 'not_found'],
      [listAudits(stranger, { customer_id: lab.id }), 'not_found'],
      [listAudits(anonymous), 'unauthenticated'],
      ...[viewer, lab.owner].flatMap((context) =>
        [
          openAudit(context, lab.license.id),
          sendAuditBack(context, audit.id, { question: 'Why?' }),
          closeAudit(context, audit.id, { finding: 'compliant' }),
          runAudits(context),
        ].map((call) => [call, 'forbidden'] as const),
      ),
    ] as const
    await Promise.all(refusals.map(([call, code]) => expect(call).rejects.toMatchObject({ code })))
    expect((await listAudits(stranger, { license_id: lab.license.id })).total).toBe(0)
    expect((await listAudits(lab.member, { status: 'open', search: 'standard' })).total).toBe(1)
    expect(await dump()).toBe(before)
  })
})
