import { z } from 'zod'
import { billView } from '@/lib/billing/line-view'
import { idField, timeView } from '@/lib/platform/fields'
import { listQuery } from '@/lib/platform/paging'
import { ADJUSTMENT_STATUSES, ADJUSTMENT_TYPES } from './adjustments'

/** Only an order's last delivery can be in one of these. */
export const UNDELIVERED = ['pending', 'given_up', 'withheld'] as const

export const WEBHOOK_STATES = [...UNDELIVERED, 'delivered', 'none'] as const
export type WebhookState = (typeof WEBHOOK_STATES)[number]

export const orderQuery = listQuery.extend({
  webhook: z.enum(WEBHOOK_STATES).optional(),
  customer_id: idField.optional(),
  license_id: idField.optional(),
})

export const resendInput = z.strictObject({
  webhook: z.enum(['given_up', 'withheld']).describe('Every order that is in this state.'),
})
export const resentView = z.object({ orders: z.int() })

const adjustmentView = z.object({
  id: z.string(),
  type: z.enum(ADJUSTMENT_TYPES),
  status: z.enum(ADJUSTMENT_STATUSES),
  occurred_at: timeView,
  amount: z.string().nullable().describe('Below zero for what goes back to the buyer.'),
  description: z.string(),
})

export const orderView = z
  .object({
    id: z.string(),
    checkout_id: z.string(),
    permalink_url: z.string(),
    platform: z.string().describe("The URL of the platform's profile."),
    is_signed: z.boolean().describe('The platform signed the request that opened the checkout.'),
    version: z.string().describe('Of UCP.'),
    customer_id: z.string(),
    customer_name: z.string(),
    license_id: z.string(),
    plan: z.string(),
    plan_name: z.string(),
    bought_nothing: z.boolean().describe('The customer had the license already, or an earlier order has its invoice.'),
    invoice_id: z.string().nullable(),
    invoice_number: z.string().nullable(),
    bill: billView.describe("The license's first invoice, or what is known of it until there is one."),
    adjustments: z.array(adjustmentView),
    webhook: z.enum(WEBHOOK_STATES).describe('Of its last delivery. It is none if the platform has no webhook.'),
    placed_at: timeView,
  })
  .meta({ id: 'Order' })
export type OrderView = z.output<typeof orderView>

const attemptView = z.object({
  number: z.int(),
  at: timeView,
  outcome: z.enum(['delivered', 'failed', 'under_way', 'unknown']).describe('It is unknown if its worker died.'),
  http_status: z.int().nullable(),
  problem: z.string().nullable(),
  duration_ms: z.int().nullable(),
})

export const orderDeliveryView = z
  .object({
    id: z.string(),
    status: z.enum([...UNDELIVERED, 'delivered', 'superseded']),
    origin: z.string().describe("Of the platform's webhook."),
    webhook_id: z.string(),
    webhook_timestamp: z.int(),
    body: z.string(),
    created_at: timeView,
    next_attempt_at: timeView.nullable(),
    attempts: z.array(attemptView).describe('The last 50, newest first.'),
  })
  .meta({ id: 'OrderDelivery' })
export type OrderDeliveryView = z.output<typeof orderDeliveryView>
