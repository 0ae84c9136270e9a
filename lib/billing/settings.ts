import { z } from 'zod'
import { requireStaff } from '@/lib/platform/caller'
import { change } from '@/lib/platform/change'
import type { Context } from '@/lib/platform/context'
import type { Transaction } from '@/lib/platform/database'
import { line, optionalLine, optionalProse, wholeNumber } from '@/lib/platform/fields'
import type { BillingSettings } from '@/lib/platform/generated/client'
import { parseInput } from '@/lib/platform/input'
import { percentField, toPercent } from '@/lib/pricing/percent'

export const CREDIT_NOTE_PREFIX = 'CN'

export const billingSettingsInput = z
  .strictObject({
    legal_name: optionalLine(200).describe("Empty takes the publisher's name."),
    address: optionalProse(500),
    tax_id: optionalLine(60),
    tax_name: line(30).describe('Such as VAT or GST.'),
    default_tax_rate: percentField.describe('For customers with no rate of their own.'),
    bank_instructions: optionalProse(1000),
    invoice_prefix: z
      .string()
      .trim()
      .toUpperCase()
      .regex(/^[A-Z0-9]{1,12}$/, 'Use 1 to 12 letters or digits.')
      .refine((prefix) => prefix !== CREDIT_NOTE_PREFIX, `${CREDIT_NOTE_PREFIX} is for credit notes.`),
    invoice_footer: optionalProse(1000),
    payment_days: wholeNumber(0, 180).describe(
      'Until an invoice is due. One that is charged to a card is due at once.',
    ),
    grace_days: wholeNumber(0, 90).describe('From the due date until the license answers 402.'),
  })
  .partial()

export const billingSettingsView = z
  .object({
    legal_name: z.string(),
    address: z.string(),
    tax_id: z.string(),
    tax_name: z.string(),
    default_tax_rate: z.string(),
    bank_instructions: z.string(),
    invoice_prefix: z.string(),
    invoice_footer: z.string(),
    payment_days: z.int(),
    grace_days: z.int(),
  })
  .meta({ id: 'BillingSettings' })
export type BillingSettingsView = z.output<typeof billingSettingsView>

export function loadBillingSettings(db: Transaction): Promise<BillingSettings> {
  return db.billingSettings.findUniqueOrThrow({ where: { id: 1 } })
}

function toView(settings: BillingSettings): BillingSettingsView {
  return {
    legal_name: settings.legalName,
    address: settings.address,
    tax_id: settings.taxId,
    tax_name: settings.taxName,
    default_tax_rate: toPercent(settings.defaultTaxRatePpm),
    bank_instructions: settings.bankInstructions,
    invoice_prefix: settings.invoicePrefix,
    invoice_footer: settings.invoiceFooter,
    payment_days: settings.paymentDays,
    grace_days: settings.graceDays,
  }
}

export async function getBillingSettings({ db, caller }: Context): Promise<BillingSettingsView> {
  requireStaff(caller, 'viewer')
  return toView(await loadBillingSettings(db))
}

/** Changes the fields that are given. Invoices already issued keep what they say. */
export async function updateBillingSettings(context: Context, input: unknown): Promise<BillingSettingsView> {
  requireStaff(context.caller, 'admin')
  const fields = parseInput(billingSettingsInput, input)
  return change(context, async ({ tx, audit }) => {
    const from = toView(await loadBillingSettings(tx))
    const data = {
      legalName: fields.legal_name,
      address: fields.address,
      taxId: fields.tax_id,
      taxName: fields.tax_name,
      defaultTaxRatePpm: fields.default_tax_rate,
      bankInstructions: fields.bank_instructions,
      invoicePrefix: fields.invoice_prefix,
      invoiceFooter: fields.invoice_footer,
      paymentDays: fields.payment_days,
      graceDays: fields.grace_days,
    }
    const to = toView(await tx.billingSettings.update({ where: { id: 1 }, data }))
    const summary =
      from.bank_instructions === to.bank_instructions
        ? 'Saved the billing settings.'
        : 'Saved the billing settings, with new bank instructions.'
    await audit({ action: 'billing_settings.updated', subjectId: 'publisher', summary, details: { from, to } })
    return to
  })
}
