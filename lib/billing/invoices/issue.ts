import type { GateChange } from '@/lib/licensing/gate-change'
import type { Change } from '@/lib/platform/change'
import { DAY_MS } from '@/lib/platform/clock'
import type { Invoice, InvoiceKind, License, Prisma } from '@/lib/platform/generated/client'
import { newId } from '@/lib/platform/ids'
import { atLeastZero, formatMicros, least } from '@/lib/pricing/money'
import { totalOf } from '@/lib/pricing/month'
import type { Draft } from '../draft'
import { addToBalance, addToCredit, loadBalance } from '../entries'
import { type Tax, type Totals, totalsOf } from '../line-view'
import { reviewAfter } from '../loyalty/review'
import {
  type PaidPage,
  type RewardShare,
  returnShares,
  rewardsToSpend,
  rewardsWithin,
  spendRewards,
} from '../loyalty/spending'
import { savedCardOf, startCharge } from '../payments/charge-start'
import { loadTax } from '../tax'
import { dunningFrom } from './dunning-times'
import { type Collection, mailInvoice } from './mail'
import { buyerOf, sellerOf } from './parties'
import { queueSeal } from './seal-queue'
import { setDue, setOff } from './settlement'

export interface Issuing {
  licenseId: string
  kind: InvoiceKind
  draft: Draft
  /** The voided invoice that this one stands in for. */
  replaces?: Pick<Invoice, 'id' | 'rewardsMicros'>
  /** The payment is recorded next, in the same change. */
  paidOn?: PaidPage
}

interface Figures extends Tax, Totals {
  /** Below zero for what an invoice below zero gives back as rewards: the sum of `shares`. */
  rewardsMicros: bigint
  shares: RewardShare[]
  dueMicros: bigint
}

export function documentNumber(prefix: string, sequence: number): string {
  return `${prefix}-${String(sequence).padStart(5, '0')}`
}

/** What the draft would come to today. An invoice that nobody has to pay uses credit, but takes on no earlier debt. */
export async function figuresOf(
  step: Pick<Change, 'tx' | 'at'>,
  { id: licenseId, customerId }: Pick<License, 'id' | 'customerId'>,
  { lines, currency }: Draft,
  isOwed: boolean,
  { paidOn, replaces }: Pick<Issuing, 'paidOn' | 'replaces'> = {},
): Promise<Figures> {
  const tax = await loadTax(step.tx, customerId)
  const totals = totalsOf(lines, currency, tax)
  const balanceMicros = await loadBalance(step.tx, { customerId, currency })
  // Some of a void invoice may have been given back as money, which more rewards must not then pay for.
  const payableMicros = least(totals.totalMicros, replaces?.rewardsMicros ?? totals.totalMicros)
  // Before the balance, since they expire.
  const spentMicros = await rewardsToSpend(step, { customerId, currency }, payableMicros, paidOn)
  const shares = await rewardsWithin(step.tx, { customerId, licenseId }, lines, -totals.totalMicros)
  // Shares cannot be taken back, so one that has them must never be open, when it could be voided.
  const takesDebt = isOwed && shares.length === 0
  const rewardsMicros = spentMicros - totalOf(shares)
  return {
    ...tax,
    ...totals,
    rewardsMicros,
    shares,
    dueMicros: atLeastZero(
      totals.totalMicros - rewardsMicros - (takesDebt ? balanceMicros : atLeastZero(balanceMicros)),
    ),
  }
}

/** Numbers it, mails it, and sets about collecting it. */
export async function issueInvoice(step: GateChange, issuing: Issuing): Promise<Invoice> {
  const { tx, at } = step
  const { licenseId, kind, draft, replaces, paidOn } = issuing
  const license = await tx.license.findUniqueOrThrow({
    where: { id: licenseId },
    include: { customer: true },
  })
  const { customer, startedAt } = license
  const isOwed = kind !== 'top_up' && startedAt !== null
  const card = isOwed ? await savedCardOf(step, customer) : null
  const collection: Collection = paidOn ? { by: 'checkout' } : card ? { by: 'card', card } : { by: 'payer' }

  const { dueMicros, shares, ...figures } = await figuresOf(step, license, draft, isOwed && !paidOn, issuing)
  const settings = await tx.billingSettings.update({ where: { id: 1 }, data: { invoicesIssued: { increment: 1 } } })
  const dates = {
    issuedAt: at,
    dueAt: collection.by === 'payer' ? new Date(at.getTime() + settings.paymentDays * DAY_MS) : at,
  }
  const created = await tx.invoice.create({
    data: {
      id: newId('inv'),
      sequence: settings.invoicesIssued,
      number: documentNumber(settings.invoicePrefix, settings.invoicesIssued),
      kind,
      customerId: customer.id,
      licenseId,
      currency: draft.currency,
      seller: await sellerOf(tx, settings),
      buyer: buyerOf(customer),
      ...figures,
      balanceMicros: dueMicros - (figures.totalMicros - figures.rewardsMicros),
      replacesId: replaces?.id,
      workings: draft.workings,
      status: dueMicros > 0n ? 'open' : 'paid',
      dueMicros,
      ...dates,
      ...(isOwed && dunningFrom(dates, at, settings.graceDays)),
      ...childRows(draft),
    },
  })
  await step.audit({
    action: 'invoice.issued',
    subjectId: created.id,
    customerId: customer.id,
    summary: `Issued ${created.number} to ${customer.name} for ${formatMicros(created.totalMicros, created.currency)}.`,
    details: { license_id: licenseId, kind },
  })
  await moveBalances(step, created, draft, 1n)
  await spendRewards(step, created, paidOn)
  await returnShares(step, created, shares)

  const invoice = await setDue(step, created, dueMicros)
  if (collection.by === 'card') await startCharge(step, invoice)
  if (invoice.totalMicros < 0n) {
    await setOff(step, invoice)
    await reviewAfter(step, invoice)
  }
  await mailInvoice(step, invoice, collection)
  await queueSeal(step, invoice.id, draft)
  return invoice
}

/** Takes what the invoice uses of the balance and of prepaid credit; with a `direction` of -1, puts it back. */
export async function moveBalances(
  step: GateChange,
  invoice: Invoice,
  { lines }: Pick<Draft, 'lines'>,
  direction: 1n | -1n,
): Promise<void> {
  const entry = { description: `Invoice ${invoice.number}${direction < 0n ? ', voided' : ''}`, invoiceId: invoice.id }
  await addToBalance(step, invoice, {
    ...entry,
    amountMicros: direction * (invoice.balanceMicros - invoice.carriedMicros - invoice.setOffMicros),
  })
  const prepaidMicros = totalOf(lines.filter(({ kind }) => kind === 'prepaid'))
  await addToCredit(step, invoice.licenseId, { ...entry, amountMicros: direction * prepaidMicros })
}

function childRows({ lines, usage }: Draft): Pick<Prisma.InvoiceUncheckedCreateInput, 'lines' | 'usage'> {
  const lineRows = lines.map(({ period, ...line }, position) => ({
    position,
    month: line.month,
    key: line.key,
    kind: line.kind,
    planVersionId: line.planVersionId,
    description: line.description,
    detail: line.detail,
    periodStart: period && new Date(period.startMs),
    periodEnd: period && new Date(period.endMs),
    quantity: line.quantity,
    unitMicros: line.unitMicros,
    amountMicros: line.amountMicros,
  }))
  const usageRows = usage.map(({ partStartMs, ...rounds }) => ({ partStart: new Date(partStartMs), ...rounds }))
  return { lines: { createMany: { data: lineRows } }, usage: { createMany: { data: usageRows } } }
}
