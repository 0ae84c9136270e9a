import type { Context } from '@/lib/platform/context'
import type { Transaction } from '@/lib/platform/database'
import { fieldError } from '@/lib/platform/errors'
import type { DiscountCode, Prisma } from '@/lib/platform/generated/client'
import { newId } from '@/lib/platform/ids'
import { type Counter, countAttempt, giveAttemptBack } from '@/lib/platform/throttle'
import { isFree, type Price } from '@/lib/pricing/price'
import type { GateChange } from '../gate-change'
import type { LicenseRow } from '../license-schemas'
import { priceOfLicense } from '../offer'
import { touchTerms } from '../segments'
import { describeReduction } from './schemas'

/** A request that never started gives its use back. */
export const COUNTS_AS_USE = {
  license: { OR: [{ status: 'pending' }, { startedAt: { not: null } }] },
} satisfies Prisma.DiscountWhereInput

export function normaliseCode(typed: string): string {
  return typed.replace(/\s+/g, '').toUpperCase()
}

/** Call before a lab's code is looked at, and outside the change: a refusal must not undo the count. */
export function countCodeGuess(context: Context, customerId: string, typed: string): Promise<void> {
  return countGuess(context, typed, [['wrong_code_by_customer', customerId]])
}

/** Only a code that does not exist stays counted. */
export async function countGuess(context: Context, typed: string, counters: Counter[]): Promise<void> {
  await countAttempt(context, ...counters)
  if (await context.db.discountCode.count({ where: { code: normaliseCode(typed) } }))
    await giveAttemptBack(context, ...counters)
}

interface Purchase {
  planId: string
  price: Price
  customerId: string | undefined
}

export interface CodeRefusal {
  reason: 'unknown' | 'expired' | 'other_plan' | 'free_plan' | 'other_currency' | 'used_before' | 'used_up'
  message: string
}

/** The code, or why it cannot be used. */
export async function checkCode(
  tx: Transaction,
  at: Date,
  typed: string,
  { planId, price, customerId }: Purchase,
): Promise<DiscountCode | CodeRefusal> {
  const code = await tx.discountCode.findUnique({ where: { code: normaliseCode(typed) } })
  if (!code || code.disabledAt) return { reason: 'unknown', message: 'There is no such code.' }
  const usesBy = (customerId?: string): Promise<number> =>
    tx.discount.count({ where: { codeId: code.id, customerId, ...COUNTS_AS_USE } })

  if (code.expiresAt && code.expiresAt <= at) return { reason: 'expired', message: 'This code has expired.' }
  if (code.planIds.length > 0 && !code.planIds.includes(planId))
    return { reason: 'other_plan', message: 'This code is for another plan.' }
  if (isFree(price)) return { reason: 'free_plan', message: 'This plan is free, so there is nothing to take off.' }
  if (code.currency && code.currency !== price.currency)
    return { reason: 'other_currency', message: `This code is for plans in ${code.currency}.` }
  if (customerId && (await usesBy(customerId)) > 0)
    return { reason: 'used_before', message: 'You have used this code already.' }
  if (code.maxUses !== null && (await usesBy()) >= code.maxUses)
    return { reason: 'used_up', message: 'This code has been used up.' }
  return code
}

/** The code, or an error that says why it cannot be used. */
export async function requireUsableCode(
  tx: Transaction,
  at: Date,
  typed: string,
  purchase: Purchase,
): Promise<DiscountCode> {
  const checked = await checkCode(tx, at, typed, purchase)
  if ('reason' in checked) throw fieldError('code', checked.message)
  return checked
}

/** It counts from the license's first month, or on a running license from its next. A license has one code at a time. */
export async function redeemCode(step: GateChange, license: LicenseRow, typed: string): Promise<string> {
  const { tx, at } = step
  const { id: licenseId, customerId, planId } = license
  const code = await requireUsableCode(tx, at, typed, { planId, customerId, price: priceOfLicense(license) })
  await tx.discount.updateMany({ where: { licenseId, codeId: { not: null }, endedAt: null }, data: { endedAt: at } })
  const { percentPpm, amountMicros, currency, months } = code
  const { id } = await tx.discount.create({
    data: {
      id: newId('dsc'),
      customerId,
      licenseId,
      codeId: code.id,
      name: code.code,
      percentPpm,
      amountMicros,
      currency,
      months,
      coversRunningMonth: false,
      createdAt: at,
    },
  })
  await touchTerms(step, licenseId)
  const summary = `${license.customer.name} used the code ${code.code}: ${describeReduction(code)}.`
  await step.audit({ action: 'discount.redeemed', subjectId: licenseId, customerId, summary })
  return id
}
