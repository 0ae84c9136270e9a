import { z } from 'zod'
import { findBar, OBSTACLES, standingOn } from '@/lib/licensing/by-membership/standing'
import { LICENSE_PARTS } from '@/lib/licensing/license-schemas'
import type { CurrentPlan } from '@/lib/licensing/plan-schemas'
import { flagField, idField, slugField, timeOrNull, timeView } from '@/lib/platform/fields'
import type { Prisma } from '@/lib/platform/generated/client'
import { listQuery } from '@/lib/platform/paging'

const STATES = ['active', 'lapsed', 'unlinked'] as const
const FAULTS = ['unreachable', 'unreadable', 'client_refused', 'link_lost', 'revoked'] as const

export const subscriberQuery = listQuery.extend({
  state: z.enum(STATES).optional(),
  has_fault: flagField.optional().describe('Whether the last check failed.'),
  plan: slugField.optional(),
  customer_id: idField.optional(),
})

export const subscriberView = z
  .object({
    id: z.string(),
    state: z.enum(STATES),
    customer_id: z.string(),
    customer_name: z.string(),
    email: z.string(),
    subject: z.string().describe("The account's id in the membership system."),
    values: z.array(z.string()).describe('What the mapped field held in the last answer.'),
    plan: z.string().nullable().describe('The plan that the membership gives, or last gave.'),
    plan_name: z.string().nullable(),
    license_id: z.string().nullable().describe('The license that it gives or gave, or the one that is in the way.'),
    obstacle: z.enum(OBSTACLES).nullable().describe('What keeps the membership from giving its license.'),
    expires_at: timeView.nullable().describe('As the membership system states it.'),
    active_until: timeView.nullable().describe('The gate stops the license then, unless a check moves it on.'),
    linked_at: timeView,
    checked_at: timeView,
    answered_at: timeView.describe('The last check that got an answer.'),
    fault: z.enum(FAULTS).nullable().describe('Why the last check failed.'),
    fault_detail: z.string().nullable().describe('For staff only.'),
  })
  .meta({ id: 'Subscriber' })
export type SubscriberView = z.output<typeof subscriberView>

export const SUBSCRIBER_PARTS = {
  user: { select: { email: true } },
  customer: { include: { licenses: { include: LICENSE_PARTS } } },
} as const
export type SubscriberRow = Prisma.SubscriberGetPayload<{ include: typeof SUBSCRIBER_PARTS }>

export function toSubscriberView(
  row: SubscriberRow,
  plans: CurrentPlan[],
  at: Date,
  isForStaff: boolean,
): SubscriberView {
  const { customer, activeUntil } = row
  const plan = plans.find(({ slug }) => slug === row.plan)
  const state = row.userId === null ? 'unlinked' : activeUntil && activeUntil > at ? 'active' : 'lapsed'
  const bar = findBar(customer.licenses)
  const standing = bar ?? (plan && standingOn(customer.licenses, plan))
  const counts = state === 'active' || bar !== null || standing?.obstacle === null
  return {
    id: row.id,
    state,
    customer_id: customer.id,
    customer_name: customer.name,
    email: row.user?.email ?? customer.email,
    subject: row.subject,
    values: row.values,
    plan: row.plan,
    plan_name: plan?.current.name ?? null,
    license_id: (counts && standing?.license?.id) || null,
    obstacle: (counts && standing?.obstacle) || null,
    expires_at: timeOrNull(row.expiresAt),
    active_until: timeOrNull(activeUntil),
    linked_at: row.linkedAt.toISOString(),
    checked_at: row.checkedAt.toISOString(),
    answered_at: row.answeredAt.toISOString(),
    fault: row.fault,
    fault_detail: isForStaff ? row.faultDetail : null,
  }
}
