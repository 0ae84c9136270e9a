import { z } from 'zod'
import { requireStaff } from '@/lib/platform/caller'
import type { Context } from '@/lib/platform/context'
import { fieldError, WayleaveError } from '@/lib/platform/errors'
import { flagField, idField, line, lookupKey, timeOrNull, timeView } from '@/lib/platform/fields'
import type { Discount, Prisma } from '@/lib/platform/generated/client'
import { newId } from '@/lib/platform/ids'
import { parseInput } from '@/lib/platform/input'
import { containing, type List, listQuery, mapList, parseQuery, readList } from '@/lib/platform/paging'
import { requireLicenseAccess, requireOwnerOrAdmin, visibleCustomers } from '../access'
import { loadCurrentLicense } from '../catch-up'
import { refuseIfErased } from '../customers'
import { changeGate, type GateChange } from '../gate-change'
import { touchTerms } from '../segments'
import { countCodeGuess, redeemCode } from './redemption'
import { describeReduction, reductionInput, reductionView, toReduction, toReductionView } from './schemas'

const MAX_RUNNING_DISCOUNTS = 20

export const discountInput = reductionInput.extend({
  customer_id: idField,
  license_id: idField.nullable().default(null).describe("Null for each of the customer's licenses."),
  name: line(80).describe('Printed on invoices.'),
  covers_running_month: z.boolean().default(false).describe('Otherwise it counts from the next month of each license.'),
})

export const redemptionInput = z.strictObject({ code: line(40) })

export const discountQuery = listQuery.extend({
  customer_id: idField.optional(),
  loyalty: flagField.optional().describe('Only the discounts of tiers, or only the others.'),
})

export const discountView = reductionView
  .extend({
    id: z.string(),
    customer_id: z.string(),
    customer_name: z.string(),
    license_id: z.string().nullable(),
    name: z.string(),
    is_from_code: z.boolean(),
    is_loyalty: z.boolean().describe("The loyalty programme gives and ends it, for the customer's tier."),
    covers_running_month: z.boolean(),
    created_at: timeView,
    ended_at: timeView.nullable(),
  })
  .meta({ id: 'Discount' })
export type DiscountView = z.output<typeof discountView>

const include = { customer: { select: { name: true } } } as const

function toDiscountView(discount: Prisma.DiscountGetPayload<{ include: typeof include }>): DiscountView {
  return {
    id: discount.id,
    customer_id: discount.customerId,
    customer_name: discount.customer.name,
    license_id: discount.licenseId,
    name: discount.name,
    is_from_code: discount.codeId !== null,
    is_loyalty: discount.isLoyalty,
    ...toReductionView(discount),
    covers_running_month: discount.coversRunningMonth,
    created_at: discount.createdAt.toISOString(),
    ended_at: timeOrNull(discount.endedAt),
  }
}

export async function grantDiscount(context: Context, input: unknown): Promise<DiscountView> {
  requireStaff(context.caller, 'admin')
  const fields = parseInput(discountInput, input)
  const reduction = toReduction(fields)
  const { customer_id: customerId, license_id: licenseId, name } = fields

  return changeGate(context, async (step) => {
    const { tx, at } = step
    const customer = await tx.customer.findUnique({ where: { id: customerId } })
    if (!customer) throw fieldError('customer_id', 'There is no such customer.')
    await refuseIfErased(tx, customerId)
    if (licenseId && !(await tx.license.count({ where: { id: licenseId, customerId } }))) {
      throw fieldError('license_id', 'This customer has no such license.')
    }
    if (
      (await tx.discount.count({ where: { customerId, isLoyalty: false, endedAt: null } })) >= MAX_RUNNING_DISCOUNTS
    ) {
      throw new WayleaveError('conflict', `A customer can have ${MAX_RUNNING_DISCOUNTS} discounts. End one first.`)
    }
    const discount = await tx.discount.create({
      data: {
        id: newId('dsc'),
        customerId,
        licenseId,
        name,
        ...reduction,
        coversRunningMonth: fields.covers_running_month,
        createdAt: at,
      },
    })
    await recordChange(step, discount, 'granted', `Gave ${customer.name} ${describeReduction(discount)}: ${name}.`)
    return toDiscountView({ ...discount, customer })
  })
}

/** A month that has begun keeps it. */
export async function endDiscount(context: Context, discountId: string): Promise<DiscountView> {
  requireStaff(context.caller, 'admin')
  return changeGate(context, async (step) => {
    const old = await step.tx.discount.findUnique({ where: { id: lookupKey(discountId) }, include: { customer: true } })
    if (!old) throw new WayleaveError('not_found', 'There is no such discount.')
    if (old.endedAt) return toDiscountView(old)
    if (old.isLoyalty)
      throw new WayleaveError(
        'conflict',
        "This discount comes with the customer's tier. Change the loyalty programme instead.",
      )
    const discount = await step.tx.discount.update({ where: { id: old.id }, data: { endedAt: step.at }, include })
    await recordChange(step, discount, 'ended', `Ended the discount ${old.name} of ${old.customer.name}.`)
    return toDiscountView(discount)
  })
}

export async function applyDiscountCode(context: Context, licenseId: string, input: unknown): Promise<DiscountView> {
  const { id, customerId } = await requireLicenseAccess(context, licenseId, 'admin')
  requireOwnerOrAdmin(context.caller, customerId, 'use a code')
  const { code } = parseInput(redemptionInput, input)
  await countCodeGuess(context, customerId, code)
  return changeGate(context, async (step) => {
    const license = await loadCurrentLicense(step, id)
    if (license.status === 'ended') throw new WayleaveError('conflict', 'This license has ended.')
    const discountId = await redeemCode(step, license, code)
    return toDiscountView(await step.tx.discount.findUniqueOrThrow({ where: { id: discountId }, include }))
  })
}

/** Newest first. Staff see all; a lab sees its own. */
export async function listDiscounts({ db, caller }: Context, input?: unknown): Promise<List<DiscountView>> {
  const query = parseQuery(discountQuery, input)
  const where: Prisma.DiscountWhereInput = {
    customerId: visibleCustomers(caller, query.customer_id),
    isLoyalty: query.loyalty,
    ...(query.search && { OR: [{ name: containing(query.search) }, { customer: { name: containing(query.search) } }] }),
  }
  return mapList(
    await readList(query, { table: db.discount, where, find: (page) => db.discount.findMany({ ...page, include }) }),
    toDiscountView,
  )
}

/** Caps and credit are counted after discounts, and a pending license's invoice may be out of date. */
async function recordChange(
  step: GateChange,
  { id, customerId }: Discount,
  verb: string,
  summary: string,
): Promise<void> {
  const licenses = await step.tx.license.findMany({
    where: { customerId, status: { not: 'ended' } },
    select: { id: true },
  })
  for (const license of licenses) await touchTerms(step, license.id)
  await step.audit({ action: `discount.${verb}`, subjectId: id, customerId, summary })
}
