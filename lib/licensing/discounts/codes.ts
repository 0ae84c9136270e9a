import { z } from 'zod'
import { requireStaff } from '@/lib/platform/caller'
import type { Context } from '@/lib/platform/context'
import type { Transaction } from '@/lib/platform/database'
import { fieldError, WayleaveError } from '@/lib/platform/errors'
import { lookupKey, slugField, timeField, timeOrNull, timeView, wholeNumber } from '@/lib/platform/fields'
import type { Prisma } from '@/lib/platform/generated/client'
import { newId } from '@/lib/platform/ids'
import { parseInput } from '@/lib/platform/input'
import { containing, type List, listQuery, parseQuery, readList } from '@/lib/platform/paging'
import { changeGate } from '../gate-change'
import { COUNTS_AS_USE, normaliseCode } from './redemption'
import { describeReduction, reductionInput, reductionView, toReduction, toReductionView } from './schemas'

export const discountCodeInput = reductionInput.extend({
  code: z
    .string()
    .overwrite(normaliseCode)
    .regex(/^[A-Z0-9_-]{3,40}$/, 'Use 3 to 40 letters, digits, hyphens or underscores.'),
  plans: z.array(slugField).max(200).default([]).describe('Empty means every plan.'),
  max_uses: wholeNumber(1, 1_000_000).nullable().default(null).describe('A customer can use a code once.'),
  expires_at: timeField.nullable().default(null),
})

export const discountCodeView = reductionView
  .extend({
    id: z.string(),
    code: z.string(),
    status: z.enum(['active', 'expired', 'used_up', 'disabled']),
    plans: z.array(z.string()),
    uses: z.int(),
    max_uses: z.int().nullable(),
    expires_at: timeView.nullable(),
    created_at: timeView,
  })
  .meta({ id: 'DiscountCode' })
export type DiscountCodeView = z.output<typeof discountCodeView>

const WITH_USES = { _count: { select: { discounts: { where: COUNTS_AS_USE } } } } as const
type CodeRow = Prisma.DiscountCodeGetPayload<{ include: typeof WITH_USES }>

function statusOf(code: CodeRow, nowMs: number): DiscountCodeView['status'] {
  if (code.disabledAt) return 'disabled'
  if (code.expiresAt && code.expiresAt.getTime() <= nowMs) return 'expired'
  return code.maxUses !== null && code._count.discounts >= code.maxUses ? 'used_up' : 'active'
}

async function viewerOf(db: Transaction, nowMs: number): Promise<(code: CodeRow) => DiscountCodeView> {
  const plans = await db.plan.findMany({ select: { id: true, slug: true }, orderBy: { id: 'asc' } })
  return (code) => ({
    id: code.id,
    code: code.code,
    status: statusOf(code, nowMs),
    ...toReductionView(code),
    plans: plans.filter(({ id }) => code.planIds.includes(id)).map(({ slug }) => slug),
    uses: code._count.discounts,
    max_uses: code.maxUses,
    expires_at: timeOrNull(code.expiresAt),
    created_at: code.createdAt.toISOString(),
  })
}

export async function createDiscountCode(context: Context, input: unknown): Promise<DiscountCodeView> {
  requireStaff(context.caller, 'admin')
  const fields = parseInput(discountCodeInput, input)
  const reduction = toReduction(fields)
  return changeGate(context, async ({ tx, at, audit }) => {
    if (fields.expires_at && fields.expires_at <= at) throw fieldError('expires_at', 'Choose a time in the future.')
    if (await tx.discountCode.count({ where: { code: fields.code } }))
      throw fieldError('code', 'This code exists already.', 'conflict')
    const plans = await tx.plan.findMany({ where: { slug: { in: fields.plans } } })
    const unknown = fields.plans.find((slug) => !plans.some((plan) => plan.slug === slug))
    if (unknown) throw fieldError('plans', `There is no plan ${unknown}.`)

    const code = await tx.discountCode.create({
      data: {
        id: newId('code'),
        code: fields.code,
        ...reduction,
        planIds: plans.map(({ id }) => id),
        maxUses: fields.max_uses,
        expiresAt: fields.expires_at,
        createdAt: at,
      },
      include: WITH_USES,
    })
    await audit({
      action: 'discount_code.created',
      subjectId: code.id,
      summary: `Made the code ${code.code}: ${describeReduction(code)}.`,
    })
    return (await viewerOf(tx, at.getTime()))(code)
  })
}

/** Nobody can use it any more. Those who have keep their discount. */
export async function disableDiscountCode(context: Context, codeId: string): Promise<DiscountCodeView> {
  requireStaff(context.caller, 'admin')
  return changeGate(context, async ({ tx, at, audit }) => {
    const code = await tx.discountCode.findUnique({ where: { id: lookupKey(codeId) }, include: WITH_USES })
    if (!code) throw new WayleaveError('not_found', 'There is no such code.')
    if (!code.disabledAt) {
      await tx.discountCode.update({ where: { id: code.id }, data: { disabledAt: at } })
      await audit({ action: 'discount_code.disabled', subjectId: code.id, summary: `Disabled the code ${code.code}.` })
    }
    return (await viewerOf(tx, at.getTime()))({ ...code, disabledAt: at })
  })
}

export async function listDiscountCodes(
  { db, caller, now }: Context,
  input?: unknown,
): Promise<List<DiscountCodeView>> {
  requireStaff(caller, 'viewer')
  const query = parseQuery(listQuery, input)
  const where: Prisma.DiscountCodeWhereInput = query.search ? { code: containing(query.search) } : {}
  const list = await readList(query, {
    table: db.discountCode,
    where,
    find: (page) => db.discountCode.findMany({ ...page, include: WITH_USES }),
  })
  return { ...list, data: list.data.map(await viewerOf(db, now())) }
}
