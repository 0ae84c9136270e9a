import { z } from 'zod'
import { wholeNumber } from '@/lib/platform/fields'

/** Months between two audits. */
export const AUDIT_MONTHS = { monthly: 1, quarterly: 3, half_yearly: 6, yearly: 12 } as const
export const AUDIT_FREQUENCIES = ['never', 'monthly', 'quarterly', 'half_yearly', 'yearly'] as const

/** The terms that no gate can enforce. The permitted uses are the plan's `uses`. */
export const contractView = z
  .object({
    attribution_required: z.boolean(),
    derivative_outputs_permitted: z.boolean(),
    sublicensing_permitted: z.boolean(),
    retention_days: z.int().nullable(),
    audit_frequency: z.enum(AUDIT_FREQUENCIES),
  })
  .meta({ id: 'Contract' })
export type Contract = z.output<typeof contractView>

export const contractInput = z.strictObject({
  attribution_required: z.boolean().default(false),
  derivative_outputs_permitted: z.boolean().default(true),
  sublicensing_permitted: z.boolean().default(false),
  retention_days: wholeNumber(0, 36_500)
    .nullable()
    .default(null)
    .describe('How long a copy may be kept. Null for no limit.'),
  audit_frequency: z.enum(AUDIT_FREQUENCIES).default('never'),
})
