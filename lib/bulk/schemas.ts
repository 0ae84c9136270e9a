import { z } from 'zod'
import { idField, line, slugField, timeView, wholeNumber } from '@/lib/platform/fields'
import { listQuery } from '@/lib/platform/paging'
import { amountField } from '@/lib/pricing/money'
import { MAX_FILE_LINES, MAX_FILES } from './limits'

export const STATUSES = ['queued', 'building', 'ready', 'failed', 'expired', 'deleted'] as const
/** Those of a delivery that has files, or is getting them. */
export const STORED = ['queued', 'building', 'ready'] as const
export const LIMIT_NAMES = ['quota', 'cap', 'credit'] as const

const maxCostField = amountField.describe('The most that the whole delivery may cost, after discounts and before tax.')

export const orderInput = z.strictObject({
  license_id: idField.optional().describe('Not needed with a credential that leads to one such license.'),
  since: line(200).nullish().describe('A cursor from an earlier delivery. Left out, everything.'),
  site: slugField.nullish().describe("Left out, the cursor's site, or else every site."),
  max_posts: wholeNumber(1, MAX_FILES * MAX_FILE_LINES)
    .nullish()
    .describe('The cursor then goes on from there.'),
  max_cost: maxCostField.nullish(),
})

export const acceptInput = z.strictObject({ max_cost: maxCostField })

export const deliveryQuery = listQuery.extend({
  status: z.enum(STATUSES).optional(),
  customer_id: idField.optional(),
  license_id: idField.optional(),
})

export const fileQuery = listQuery

export const costView = z
  .object({
    total: z.string().describe('What the whole delivery adds to the bill, after discounts and before tax.'),
    lines: z.array(z.object({ description: z.string(), quantity: z.int(), amount: z.string() })),
    new_posts: z.int().describe('Those still to be billed. Content that the license has paid for is not among them.'),
    new_bytes: z.int(),
    is_accepted: z.boolean().describe('Whether max_cost covers the total, or nothing is left to bill.'),
    quota_left: z.int().nullable().describe('Each of these three is null if the license has no such limit.'),
    cap_left: z.string().nullable(),
    credit_left: z.string().nullable(),
    limited_by: z.enum(LIMIT_NAMES).nullable().describe('What would refuse a file. Null if all of them fit.'),
    files_that_fit: z.int().describe('Counted from the first.'),
    posts_that_fit: z.int().describe('The max_posts of an order like this one that would fit whole.'),
  })
  .meta({ id: 'BulkCost' })
export type CostView = z.output<typeof costView>

export const deliveryView = z
  .object({
    id: z.string(),
    license_id: z.string(),
    plan_name: z.string(),
    customer_id: z.string(),
    customer_name: z.string(),
    site: z.string().nullable().describe('Its slug, or its id once it is deleted. Null for every site.'),
    status: z.enum(STATUSES),
    error: z.string().nullable(),
    since: z.string().nullable(),
    cursor: z.string().nullable().describe('For the next order, once every file has been downloaded.'),
    has_more: z.boolean().describe('It was cut off. Order again from its cursor for the rest.'),
    expected_posts: z.int().nullable().describe('Known soon after building begins.'),
    posts: z.int(),
    removals: z.int(),
    bytes: z.int(),
    currency: z.string(),
    max_cost: z.string().nullable(),
    billed_posts: z.int(),
    billed_cost: z.string(),
    manifest_url: z.string().nullable(),
    created_at: timeView,
    ready_at: timeView.nullable(),
    expires_at: timeView.nullable(),
  })
  .meta({ id: 'BulkDelivery' })
export type DeliveryView = z.output<typeof deliveryView>

export const fullDeliveryView = deliveryView
  .extend({
    cost: costView.nullable().describe('As of now. Null unless it is ready and its terms still hold.'),
    obstacle: z.string().nullable().describe('Why a ready delivery has no cost.'),
  })
  .meta({ id: 'FullBulkDelivery' })
export type FullDeliveryView = z.output<typeof fullDeliveryView>

export const fileFacts = z.object({
  name: z.string(),
  url: z.string(),
  bytes: z.int(),
  sha256: z.string(),
  posts: z.int(),
  removals: z.int(),
  cursor: z.string().describe('For the next order, if only this file and those before it are downloaded.'),
})
export type FileFacts = z.output<typeof fileFacts>

export const fileView = fileFacts.extend({ metered_at: timeView.nullable() }).meta({ id: 'BulkFile' })
export type FileView = z.output<typeof fileView>
