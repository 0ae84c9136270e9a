import type { Change } from '@/lib/platform/change'
import { DAY_MS } from '@/lib/platform/clock'
import type { Invoice, RewardLot } from '@/lib/platform/generated/client'
import { atLeastZero, formatMicros, least } from '@/lib/pricing/money'
import { percentField, percentOf, toPercent } from '@/lib/pricing/percent'
import { addMonths } from '@/lib/pricing/periods'
import { addEntry, addToLot } from './lots'
import type { Paid } from './paid'
import type { Programme, Tier } from './schemas'

function datesFrom(at: Date, programme: Programme): Pick<RewardLot, 'availableAt' | 'expiresAt' | 'isWarned'> {
  const availableMs = at.getTime() + programme.pending_days * DAY_MS
  const expiresAt = new Date(addMonths(availableMs, programme.expiry_months))
  return { availableAt: new Date(availableMs), expiresAt, isWarned: false }
}

/** An empty lot, which fixes the invoice's rate. One that is paid a second time keeps the lot that it has. */
export async function openLot({ tx, at }: Change, invoice: Invoice, programme: Programme, tier: Tier): Promise<void> {
  const { id: invoiceId, customerId, currency } = invoice
  const rewardPpm = percentField.parse(tier.reward_percent)
  if (rewardPpm === 0) return
  const data = { invoiceId, customerId, currency, rewardPpm, ...datesFrom(at, programme) }
  await tx.rewardLot.createMany({ data, skipDuplicates: true })
}

/** Makes what a lot has earned its share of what stays paid. `paid` is missing for a void invoice. */
export async function followPaid(
  step: Change,
  lot: RewardLot,
  paid: Paid | undefined,
  programme: Programme,
): Promise<void> {
  const { customerId, currency, invoiceId, rewardPpm } = lot
  const { paidMicros = 0n, number = 'a void invoice' } = paid ?? {}
  const changeMicros = percentOf(paidMicros, rewardPpm, currency) - lot.earnedMicros
  if (changeMicros === 0n) return
  const money = (micros: bigint): string => formatMicros(micros, currency)
  const entry = { customerId, currency, invoiceId }

  if (changeMicros > 0n) {
    const isFirst = lot.earnedMicros === 0n
    // A payment that replaces one that was taken back is pending like any other.
    if (isFirst && lot.leftMicros === 0n)
      Object.assign(lot, datesFrom(step.at, programme), { leftMicros: changeMicros })
    else addToLot(lot, changeMicros, step.at)
    lot.earnedMicros += changeMicros
    const description = `${toPercent(rewardPpm)}% of ${money(paidMicros)} paid on ${number}${isFirst ? '' : ', less what it had earned'}`
    return addEntry(step, { ...entry, kind: 'earned', amountMicros: changeMicros, description })
  }

  // What expired was of no use to the customer, so it is not taken a second time.
  const forgivenMicros = least(atLeastZero(-changeMicros - atLeastZero(lot.leftMicros)), lot.expiredMicros)
  const amountMicros = changeMicros + forgivenMicros
  lot.earnedMicros += changeMicros
  lot.expiredMicros -= forgivenMicros
  lot.leftMicros += amountMicros
  const description = `Taken back: ${paidMicros > 0n ? `only ${money(paidMicros)}` : 'nothing'} stays paid on ${number}`
  await addEntry(step, { ...entry, kind: 'taken_back', amountMicros, description })
}
