import { z } from 'zod'
import { optionalLine } from '@/lib/platform/fields'
import { extensionInput } from '../extensions/checkout'

// UCP's objects are open, so whatever is not named here is dropped: prices, and payment credentials, among it.

const MAX_LINES = 100
const MAX_CODES = 10
const MAX_CHOICES = 10

const name = optionalLine(200)

function listOf<Item extends z.ZodType>(item: Item, most: number): z.ZodArray<Item> {
  return z.array(item).max(most, `Send at most ${most}.`)
}

const lineInput = z.object({
  item: z.object({
    id: name.describe("A variant's id from the catalog, or a product's."),
    quantity_unit: z.unknown().optional().describe('Leave it out: a license is sold whole.'),
  }),
  quantity: z.number().describe('Always 1.'),
})

const groupInput = z.object({ selected_option_id: name.nullish().describe('live, or live_and_bulk.') })
const methodInput = z.object({ type: name.nullish(), groups: listOf(groupInput, MAX_CHOICES).nullish() })

export const coreInput = z.object({
  line_items: listOf(lineInput, MAX_LINES).min(1, 'Send one line.').describe('One line: a checkout buys one license.'),
  buyer: z
    .object({ first_name: name.nullish(), last_name: name.nullish(), email: optionalLine(254).nullish() })
    .nullish()
    .describe("Only fills in the buyer's sign-up form."),
  signals: z.object({ 'dev.ucp.buyer_ip': name.nullish() }).nullish(),
})

export const discountsInput = z.object({
  discounts: z
    .object({ codes: listOf(name, MAX_CODES).nullish().describe('The first that can be used applies.') })
    .nullish(),
})

export const fulfillmentInput = z.object({
  fulfillment: z.object({ methods: listOf(methodInput, MAX_CHOICES).nullish() }).nullish(),
})

export const checkoutInput = z.looseObject({
  ...coreInput.shape,
  ...discountsInput.shape,
  ...fulfillmentInput.shape,
  ...extensionInput.shape,
})
export type CheckoutInput = z.output<typeof checkoutInput>

export const completionInput = z.looseObject({
  payment: z.looseObject({}).optional().describe('Ignored: the buyer pays at continue_url.'),
})
