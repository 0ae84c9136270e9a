import { z } from 'zod'
import { requireCustomerId, requireOwnerOrAdmin } from '@/lib/licensing/access'
import { WAYS_TO_PAY } from '@/lib/licensing/collectors'
import { refuseIfErased } from '@/lib/licensing/customers'
import { hasStaffRole } from '@/lib/platform/caller'
import { change } from '@/lib/platform/change'
import type { Config } from '@/lib/platform/config'
import type { Context } from '@/lib/platform/context'
import type { Transaction } from '@/lib/platform/database'
import { fieldError } from '@/lib/platform/errors'
import { optionalLine, optionalProse } from '@/lib/platform/fields'
import { parseInput } from '@/lib/platform/input'
import { toDecimal } from '@/lib/pricing/money'
import { percentField, toPercent } from '@/lib/pricing/percent'
import { savedCardOf } from './payments/charge-start'
import { loadWaysToPay, wayToPayView } from './payments/ways'
import { loadBillingSettings } from './settings'

const PUBLISHERS_FIELDS = ['tax_rate', 'tax_note', 'pays_by_transfer'] as const

export const billingProfileInput = z
  .strictObject({
    legal_name: optionalLine(200).describe("Empty takes the customer's name."),
    address: optionalProse(500),
    tax_id: optionalLine(60),
    tax_rate: percentField.nullable().describe("Null takes the publisher's default."),
    tax_note: optionalLine(300).describe('Printed under the totals, such as a reverse-charge statement.'),
    pays_by_transfer: z
      .boolean()
      .describe('Invoices this customer for bank transfer although a provider is connected.'),
  })
  .partial()

export const billingProfileView = z
  .object({
    customer_id: z.string(),
    legal_name: z.string(),
    address: z.string(),
    tax_id: z.string(),
    tax_rate: z.string().nullable(),
    tax_note: z.string(),
    pays_by_transfer: z.boolean(),
    tax_name: z.string(),
    effective_tax_rate: z.string(),
    pays_by: z.enum(WAYS_TO_PAY).describe('That of the first of ways_to_pay.'),
    ways_to_pay: z
      .array(wayToPayView)
      .describe('For each currency of its licenses and open invoices, newest first; with none, of the plans on sale.'),
    card: z.string().nullable().describe('The saved card, such as "Visa ending 4242".'),
    balances: z
      .array(z.object({ currency: z.string(), amount: z.string() }))
      .describe('Taken off the next invoice in that currency; or, below zero, added to it.'),
  })
  .meta({ id: 'BillingProfile' })
export type BillingProfileView = z.output<typeof billingProfileView>

async function loadProfile(db: Transaction, config: Config, customerId: string): Promise<BillingProfileView> {
  const customer = await db.customer.findUniqueOrThrow({ where: { id: customerId } })
  const settings = await loadBillingSettings(db)
  const sums = await db.balanceEntry.groupBy({
    by: ['currency'],
    where: { customerId },
    _sum: { amountMicros: true },
    orderBy: { currency: 'asc' },
  })
  const ways = await loadWaysToPay({ tx: db, config }, customer)
  return {
    customer_id: customerId,
    legal_name: customer.legalName,
    address: customer.address,
    tax_id: customer.taxId,
    tax_rate: customer.taxRatePpm === null ? null : toPercent(customer.taxRatePpm),
    tax_note: customer.taxNote,
    pays_by_transfer: customer.paysByTransfer,
    tax_name: settings.taxName,
    effective_tax_rate: toPercent(customer.taxRatePpm ?? settings.defaultTaxRatePpm),
    pays_by: ways[0]?.way ?? 'transfer',
    ways_to_pay: ways,
    card: await savedCardOf({ tx: db, config }, customer),
    balances: sums.flatMap(({ currency, _sum }) =>
      _sum.amountMicros ? [{ currency, amount: toDecimal(_sum.amountMicros, currency) }] : [],
    ),
  }
}

export async function getBillingProfile(context: Context, customerId: string): Promise<BillingProfileView> {
  return loadProfile(context.db, context.config, await requireCustomerId(context, customerId, 'viewer'))
}

/** Changes the fields that are given. A lab's owners state who it is; the publisher sets its tax and how it pays. */
export async function updateBillingProfile(
  context: Context,
  customerId: string,
  input: unknown,
): Promise<BillingProfileView> {
  const id = await requireCustomerId(context, customerId, 'admin')
  requireOwnerOrAdmin(context.caller, id, 'change its billing details')
  const fields = parseInput(billingProfileInput, input)
  const reserved = PUBLISHERS_FIELDS.find((field) => fields[field] !== undefined)
  if (reserved && !hasStaffRole(context.caller, 'admin'))
    throw fieldError(reserved, 'Only the publisher sets this.', 'forbidden')

  return change(context, async ({ tx, config, audit }) => {
    await refuseIfErased(tx, id)
    const from = await loadProfile(tx, config, id)
    const { name } = await tx.customer.update({
      where: { id },
      data: {
        legalName: fields.legal_name,
        address: fields.address,
        taxId: fields.tax_id,
        taxRatePpm: fields.tax_rate,
        taxNote: fields.tax_note,
        paysByTransfer: fields.pays_by_transfer,
      },
    })
    const to = await loadProfile(tx, config, id)
    await audit({
      action: 'customer.billing_updated',
      subjectId: id,
      customerId: id,
      summary: `Changed the billing details of ${name}.`,
      details: { from, to },
    })
    return to
  })
}
