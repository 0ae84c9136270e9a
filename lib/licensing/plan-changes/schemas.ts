import { z } from 'zod'
import { idField, slugField, timeOrNull, timeView, wholeNumber } from '@/lib/platform/fields'
import type { Prisma } from '@/lib/platform/generated/client'
import { listQuery } from '@/lib/platform/paging'

const KINDS = ['upgrade', 'downgrade', 'new_version'] as const
const STATUSES = ['requested', 'needs_card', 'scheduled', 'done', 'declined', 'cancelled'] as const

export const planChangeInput = z.strictObject({
  plan: slugField,
  plan_version: wholeNumber(1, 2 ** 31 - 1)
    .optional()
    .describe('The version that was previewed. Refused if there is a newer one.'),
  at_once: z
    .boolean()
    .default(false)
    .describe("Makes a downgrade immediate and prorated too, instead of at the period's end."),
})

export const planChangeRequestInput = z.strictObject({
  plan: slugField,
  plan_version: wholeNumber(1, 2 ** 31 - 1),
  accept_terms: z.literal(true, 'Accept the terms to change your plan.'),
})

export const planChangeQuery = listQuery.extend({
  status: z.enum(STATUSES).optional(),
  kind: z.enum(KINDS).optional(),
  license_id: idField.optional(),
})

export const planChangeView = z
  .object({
    id: z.string(),
    license_id: z.string(),
    customer_id: z.string(),
    customer_name: z.string(),
    kind: z.enum(KINDS),
    status: z.enum(STATUSES),
    plan: z.string(),
    plan_name: z.string(),
    plan_version: z.int(),
    terms_accepted_by: z.string().nullable(),
    reason: z.string().nullable().describe('Why it was declined.'),
    created_at: timeView,
    effective_at: timeView.nullable(),
  })
  .meta({ id: 'PlanChange' })
export type PlanChangeView = z.output<typeof planChangeView>

export const CHANGE_PARTS = {
  planVersion: { omit: { terms: true }, include: { plan: true } },
  license: { select: { customer: { select: { id: true, name: true } } } },
} as const
export type PlanChangeRow = Prisma.PlanChangeGetPayload<{ include: typeof CHANGE_PARTS }>

export const OPEN_CHANGES = {
  where: { status: { in: ['requested', 'needs_card', 'scheduled'] } },
  include: CHANGE_PARTS,
  orderBy: { id: 'asc' },
} satisfies Prisma.License$planChangesArgs

export function toPlanChangeView(change: PlanChangeRow): PlanChangeView {
  return {
    id: change.id,
    license_id: change.licenseId,
    customer_id: change.license.customer.id,
    customer_name: change.license.customer.name,
    kind: change.kind,
    status: change.status,
    plan: change.planVersion.plan.slug,
    plan_name: change.planVersion.name,
    plan_version: change.planVersion.version,
    terms_accepted_by: change.acceptedByEmail,
    reason: change.reason,
    created_at: change.createdAt.toISOString(),
    effective_at: timeOrNull(change.effectiveAt),
  }
}
