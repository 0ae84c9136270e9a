import type { Context } from '@/lib/platform/context'
import type { Transaction } from '@/lib/platform/database'
import { fieldError } from '@/lib/platform/errors'
import type { DiscountCode, Prisma } from '@/lib/platform/generated/client'
import { newId } from '@/lib/platform/ids'
import { countAttempt, giveAttemptBack } from '@/lib/platform/throttle'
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
export async function countCodeGuess(context: Context, customerId: string, typed: string): Promise<void> {
  const counter = ['wrong_code_by_customer', customerId] as const
  await countAttempt(context, counter)
  if (await context.db.discountCode.count({ where: { code: normaliseCode(typed) } }))
    await giveAttemptBack(context, counter)
}

interface Purchase {
  planId: string
  price: Price
  customerId: string | undefined
}

/** The code, or an error that says why it cannot be used. */
export async function requireUsableCode(
  tx: Transaction,
  at: Date,
  typed: string,
  purchase: Purchase,
): Promise<DiscountCode> {
  const code = await tx.discountCode.findUnique({ where: { code: normaliseCode(typed) } })
  if (!code || code.disabledAt) throw fieldError('code', 'There is no such code.')
  const { planId, price, customerId } = purchase
  const usesBy = (customerId?: string): Promise<number> =>
    tx.discount.count({ where: { codeId: code.id, customerId, ...COUNTS_AS_USE } })

  if (code.expiresAt && code.expiresAt <= at) throw fieldError('code', 'This code has expired.')
  if (code.planIds.length > 0 && !code.planIds.includes(planId))
    throw fieldError('code', 'This code is for another plan.')
  if (isFree(price)) throw fieldError('code', 'This plan is free, so there is nothing to take off.')
  if (code.currency && code.currency !== price.currency)
    throw fieldError('code', `This code is for plans in ${code.currency}.`)
  if (customerId && (await usesBy(customerId)) > 0) throw fieldError('code', 'You have used this code already.')
  if (code.maxUses !== null && (await usesBy()) >= code.maxUses) throw fieldError('code', 'This code has been used up.')
  return code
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
