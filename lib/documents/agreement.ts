import { z } from 'zod'
import { buyerOf, sellerOf } from '@/lib/billing/invoices/parties'
import { loadBillingSettings } from '@/lib/billing/settings'
import { type AgreementView, loadHistory } from '@/lib/contracts/history'
import { loadTermsAt } from '@/lib/contracts/terms-in-force'
import { requireLicenseAccess } from '@/lib/licensing/access'
import { findPublisher } from '@/lib/licensing/publisher'
import type { Context } from '@/lib/platform/context'
import type { Transaction } from '@/lib/platform/database'
import { timeField } from '@/lib/platform/fields'
import type { License } from '@/lib/platform/generated/client'
import { termSections } from './agreement-terms'
import { printTime } from './dates'
import { documentPath } from './links'
import { type Content, type Fact, type Mark, textSection, toParty } from './model'

export const agreementQuery = z.strictObject({
  at: timeField.optional().describe('The terms in force at this time. Left out, now.'),
})

export async function agreementContent(context: Context, licenseId: string, askedAt?: Date): Promise<Content> {
  const { db, config } = context
  const { id } = await requireLicenseAccess(context, licenseId, 'viewer')
  const license = await db.license.findUniqueOrThrow({ where: { id }, include: { customer: true } })
  const now = new Date(context.now())
  const history = await loadHistory(db, license)
  const reached = history.filter((step, index) => index === 0 || new Date(step.effective_at) <= (askedAt ?? now))
  const since = new Date(reached.at(-1)?.effective_at ?? license.createdAt)
  const terms = await loadTermsAt(db, id, since)
  const { name, version, description } = terms.planVersion
  const { startedAt, trialEndsAt, intendedUse } = license

  const steps = reached.map((step): Fact => {
    const link = `${config.portalUrl}${documentPath('agreements', id, 'pdf', new Date(step.effective_at))}`
    return {
      label: startedAt ? printTime(new Date(step.effective_at)) : 'Not started',
      value: describeStep(step),
      note: step === reached.at(-1) ? undefined : `Those terms: ${link}`,
    }
  })
  return {
    title: 'License agreement',
    reference: id,
    date: since,
    mark: markOf(license, { since, next: history[reached.length], now }),
    facts: [
      { label: 'License', value: id },
      ...(startedAt ? [{ label: 'Started', value: printTime(startedAt) }] : []),
      ...(trialEndsAt ? [{ label: 'Free trial until', value: printTime(trialEndsAt) }] : []),
      ...(reached.length > 1 ? [{ label: 'These terms from', value: printTime(since) }] : []),
    ],
    parties: [
      toParty('Publisher', await sellerOf(db, await loadBillingSettings(db))),
      toParty('Licensee', buyerOf(license.customer)),
    ],
    headline: `${name}, version ${version}`,
    sections: [
      ...textSection(description),
      ...termSections(terms, await loadSiteNames(db)),
      ...textSection(intendedUse, 'Intended use, as the licensee stated it'),
      { kind: 'facts', heading: 'Acceptance and changes', facts: steps },
      ...textSection(terms.planVersion.terms || 'This version of the plan has no terms text.', 'Terms'),
    ],
    footer: (await findPublisher(context))?.has_sample_data ? 'Sample data. This is not a real agreement.' : '',
  }
}

async function loadSiteNames(db: Transaction): Promise<Map<string, string>> {
  const sites = await db.site.findMany({ include: { hosts: { orderBy: { position: 'asc' } } } })
  return new Map(sites.map(({ id, name, hosts }) => [id, `${name} (${hosts.map(({ host }) => host).join(', ')})`]))
}

function describeStep({ cause, plan_name, plan_version, accepted_by, agreed_at }: AgreementView): string {
  const [plan, time] = [`version ${plan_version} of ${plan_name}`, printTime(new Date(agreed_at))]
  return {
    accepted: `${accepted_by ?? 'The licensee'} accepted ${plan} on ${time}.`,
    granted: `The publisher granted ${plan} on ${time}. No acceptance by the licensee is recorded.`,
    moved: `The publisher moved the license to ${plan}, and told the licensee on ${time}.`,
    overridden: 'The publisher changed the negotiated terms.',
  }[cause]
}

function markOf(
  { startedAt, endedAt, cancelsAt, status, isByMembership }: License,
  { since, next, now }: { since: Date; next: AgreementView | undefined; now: Date },
): Mark | null {
  if (!startedAt) {
    const note = status === 'ended' ? 'This license never started.' : 'This license has not started yet.'
    return { label: 'Not in force', tone: 'warning', note }
  }
  if (since > now) return { label: 'Scheduled', tone: 'warning', note: `These terms begin on ${printTime(since)}.` }
  const replacedAt = next && new Date(next.effective_at)
  if (replacedAt && replacedAt <= now) {
    return { label: 'Superseded', tone: 'warning', note: `Other terms took their place on ${printTime(replacedAt)}.` }
  }
  const endsAt = endedAt ?? cancelsAt
  if (endsAt && endsAt <= now) return { label: 'Ended', tone: 'bad', note: `It ended on ${printTime(endsAt)}.` }
  if (status === 'suspended') return { label: 'Suspended', tone: 'bad', note: 'The publisher has suspended it.' }
  if (isByMembership) return { label: 'By membership', tone: 'warning', note: 'It lasts as long as the membership.' }
  return endsAt && { label: 'Cancelled', tone: 'warning', note: `It ends on ${printTime(endsAt)}.` }
}
