import { DAY_MS } from '@/lib/platform/clock'
import type { Transaction } from '@/lib/platform/database'
import { fieldError } from '@/lib/platform/errors'
import { toMicros } from '@/lib/pricing/money'
import { isFree, type Price } from '@/lib/pricing/price'
import { partAt, periodEndAt } from '@/lib/pricing/timeline'
import type { GateChange } from './gate-change'
import type { LicenseRow } from './license-schemas'
import { loadLicense } from './licenses'
import { loadTimeline } from './load-timeline'
import { entitlementOfLicense, overridesOf, priceOfLicense, type StoredOverrides } from './offer'
import type { PlanChangeRow } from './plan-changes/schemas'

// Licensing only writes down which terms hold when. The worker turns that into invoices.

/** Tells the gates, and has the worker look at what the license now owes. */
export async function touchTerms(step: GateChange, licenseId: string): Promise<void> {
  await step.tx.license.update({ where: { id: licenseId }, data: { billAt: step.at } })
  step.touchLicense(licenseId)
}

/** Anchors the license's months at this moment. */
export async function beginTimeline(step: GateChange, license: LicenseRow): Promise<void> {
  const { tx, at } = step
  const trialEndsAt = license.trialDays > 0 ? new Date(at.getTime() + license.trialDays * DAY_MS) : null
  await tx.license.update({ where: { id: license.id }, data: { startedAt: at, trialEndsAt } })
  await tx.usageRound.create({ data: { licenseId: license.id } })
  await applyTermsFrom(step, license.id, at)
}

/** Makes the terms on the license's own row hold from `startAt`, which is now or the start of the running part. */
export async function applyTermsFrom(step: GateChange, licenseId: string, startAt: Date): Promise<void> {
  const license = await loadLicense(step.tx, licenseId)
  const isTrial = license.trialEndsAt !== null && license.trialEndsAt > step.at
  // The terms that go may be all that says in which currency the requests so far were priced.
  await step.tx.license.update({ where: { id: licenseId }, data: { currency: await boundCurrency(step.tx, license) } })
  await step.tx.licenseSegment.deleteMany({ where: { licenseId, startAt: { gte: startAt } } })
  await step.tx.licenseSegment.create({
    data: {
      licenseId,
      startAt,
      planVersionId: license.planVersionId,
      overrides: overridesOf(license),
      isTrial,
      createdAt: step.at,
    },
  })
  await rewriteFuture(step, licenseId)
}

/** In order. A downgrade leaves the plan whose version was to change, so a move counts only if it comes before. */
export function changesToCome({ planChanges }: LicenseRow): (PlanChangeRow & { effectiveAt: Date })[] {
  const scheduled = planChanges.flatMap(({ effectiveAt, ...change }) =>
    change.status === 'scheduled' && effectiveAt ? [{ ...change, effectiveAt }] : [],
  )
  const move = scheduled.find(({ kind }) => kind === 'new_version')
  const downgrade = scheduled.find(({ kind }) => kind !== 'new_version')
  const isMoveFirst = move && (!downgrade || move.effectiveAt < downgrade.effectiveAt)
  return [...(isMoveFirst ? [move] : []), ...(downgrade ? [downgrade] : [])]
}

/** Writes the segments still to come: the end of a trial, and a scheduled change of plan or version. */
export async function rewriteFuture(step: GateChange, licenseId: string): Promise<void> {
  const { tx, at } = step
  const license = await loadLicense(tx, licenseId)
  const future = new Map<number, { planVersionId: string; overrides: StoredOverrides }>()
  const overrides = overridesOf(license)
  if (license.trialEndsAt)
    future.set(license.trialEndsAt.getTime(), { planVersionId: license.planVersionId, overrides })

  for (const { effectiveAt, planVersion, planVersionId } of changesToCome(license)) {
    future.set(effectiveAt.getTime(), {
      planVersionId,
      overrides: planVersion.planId === license.planId ? overrides : {},
    })
  }

  await tx.licenseSegment.deleteMany({ where: { licenseId, startAt: { gt: at } } })
  await tx.licenseSegment.createMany({
    data: [...future]
      .filter(([startMs]) => startMs > at.getTime() && license.status !== 'ended')
      .map(([startMs, terms]) => ({ licenseId, startAt: new Date(startMs), createdAt: at, ...terms })),
  })
  await touchTerms(step, licenseId)
}

/**
 * New overrides count for the whole running part, so that a quota made hard counts what was already used, and a
 * lower price does not cut the quota in two. Those that would make the past dearer begin a new part instead.
 */
export async function overrideFromNow(step: GateChange, old: LicenseRow, license: LicenseRow): Promise<void> {
  await refuseOtherCurrency(step.tx, license, priceOfLicense(license), 'price.currency')
  if (!license.startedAt) return touchTerms(step, license.id)
  const nowMs = step.at.getTime()
  const startMs = makesPastDearer(old, license)
    ? nowMs
    : partAt(await loadTimeline(step.tx, license.id, nowMs), nowMs).startMs
  await applyTermsFrom(step, license.id, new Date(startMs))
  if (
    license.cancelsAt &&
    periodEndAt(await loadTimeline(step.tx, license.id, nowMs), nowMs) > license.cancelsAt.getTime()
  ) {
    const message = 'This license is cancelled, and would end before the year that it paid for. Keep it first.'
    throw fieldError('price.interval', message, 'conflict')
  }
}

/** A request's own price is written on its event, so changing that one alters nothing in the past. */
function makesPastDearer(old: LicenseRow, license: LicenseRow): boolean {
  const [from, to] = [priceOfLicense(old), priceOfLicense(license)]
  const quotaOf = (one: LicenseRow): number => entitlementOfLicense(one).quota?.requests ?? Number.POSITIVE_INFINITY
  return (
    (from.interval !== to.interval && toMicros(to.base) > 0n) ||
    (['base', 'overage_per_1000', 'per_gb'] as const).some((part) => toMicros(to[part]) > toMicros(from[part])) ||
    (quotaOf(license) < quotaOf(old) && toMicros(to.overage_per_1000) > 0n)
  )
}

/** One invoice can hold charges from several of a license's plans, so they must all be in one currency. */
export async function refuseOtherCurrency(
  tx: Transaction,
  license: LicenseRow,
  price: Price,
  field: string,
): Promise<void> {
  const problem = await currencyProblem(tx, license, price)
  if (problem) throw fieldError(field, problem, 'conflict')
}

export async function currencyProblem(tx: Transaction, license: LicenseRow, price: Price): Promise<string | null> {
  const currency = await boundCurrency(tx, license)
  if (isFree(price) || currency === null || currency === price.currency) return null
  return `This license is billed in ${currency}. To pay in ${price.currency}, end it and take a new one.`
}

/** Null while the license has never cost anything. */
export async function boundCurrency(tx: Transaction, license: LicenseRow): Promise<string | null> {
  if (license.currency) return license.currency
  const licenseId = license.id
  const invoice = await tx.invoice.findFirst({ where: { licenseId, isSuperseded: false }, select: { currency: true } })
  if (invoice) return invoice.currency
  const segments = await tx.licenseSegment.findMany({
    where: { licenseId },
    include: { planVersion: { omit: { terms: true } } },
  })
  return segments.map(priceOfLicense).find((price) => !isFree(price))?.currency ?? null
}
