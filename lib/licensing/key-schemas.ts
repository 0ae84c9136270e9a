import { z } from 'zod'
import { normaliseRange } from '@/lib/platform/addresses'
import { idField, line, slugField, timeField, timeView, wholeNumber } from '@/lib/platform/fields'
import { listQuery } from '@/lib/platform/paging'
import { LICENSE_STATUSES } from './license-schemas'

export const KEY_STATUSES = ['active', 'expired', 'revoked'] as const
export const DEFAULT_KEY_MONTHS = 12
const MAX_RANGES = 1000
const MAX_OVERLAP_HOURS = 30 * 24

const rangeField = line(60).transform((text, check) => {
  const range = normaliseRange(text)
  if (range === null)
    check.addIssue({ code: 'custom', message: `“${text}” is not an address or a range like 192.0.2.0/24.` })
  return range ?? z.NEVER
})

const expiryField = timeField.nullish().describe(`Left out, ${DEFAULT_KEY_MONTHS} months from now. Null means never.`)

export const keyInput = z.strictObject({
  name: line(120),
  expires_at: expiryField,
  site: slugField.nullable().default(null).describe('Narrows the key to one site.'),
  address_ranges: z
    .array(rangeField)
    .max(MAX_RANGES, `Give at most ${MAX_RANGES} ranges.`)
    .transform((ranges) => [...new Set(ranges)])
    .prefault([])
    .describe('Narrows the key to these addresses or CIDR ranges.'),
})

export const rotationInput = z.strictObject({
  overlap_hours: wholeNumber(0, MAX_OVERLAP_HOURS).default(24).describe('How long the old key goes on working.'),
  expires_at: expiryField,
})

export const keyQuery = listQuery.extend({
  status: z.enum(KEY_STATUSES).optional(),
  license_id: idField.optional(),
  customer_id: idField.optional(),
})

export const licenseKeyQuery = keyQuery.omit({ license_id: true })

export const keyView = z
  .object({
    id: z.string(),
    name: z.string(),
    prefix: z.string(),
    status: z.enum(KEY_STATUSES),
    license_id: z.string(),
    license_status: z.enum(LICENSE_STATUSES).describe('A key works only while this is active too.'),
    plan_name: z.string(),
    customer_id: z.string(),
    customer_name: z.string(),
    site: z.string().nullable(),
    address_ranges: z.array(z.string()),
    replaced_by: z.string().nullable(),
    created_at: timeView,
    expires_at: timeView.nullable(),
    revoked_at: timeView.nullable(),
    last_used_at: timeView.nullable(),
  })
  .meta({ id: 'Key' })
export type KeyView = z.output<typeof keyView>

export const newKeyView = keyView.extend({ secret: z.string().describe('Shown this once.') })
export type NewKeyView = z.output<typeof newKeyView>
