import { z } from 'zod'
import { requireCustomerId, requireLicenseAccess } from '@/lib/licensing/access'
import { changeGate } from '@/lib/licensing/gate-change'
import { loadLicense } from '@/lib/licensing/licenses'
import { loadTimeline } from '@/lib/licensing/load-timeline'
import { licenseLink, notifyCustomer } from '@/lib/licensing/notices'
import { priceOfLicense } from '@/lib/licensing/offer'
import { requireStaff } from '@/lib/platform/caller'
import type { Context } from '@/lib/platform/context'
import { fieldError, WayleaveError } from '@/lib/platform/errors'
import { line, timeView } from '@/lib/platform/fields'
import type { CreditEntry } from '@/lib/platform/generated/client'
import { parseInput } from '@/lib/platform/input'
import { containing, type List, listQuery, mapList, parseQuery, readList } from '@/lib/platform/paging'
import { currencyField, formatMicros, readPayable, signedAmountField, toDecimal } from '@/lib/pricing/money'
import { loadBooks } from './books'
import { addToBalance, addToCredit, loadBalance } from './entries'
import { creditLeftAt } from './spending'

export const creditAdjustmentInput = z.strictObject({
  amount: signedAmountField.describe('Below zero takes credit away, but never more than there is.'),
  description: line(200).describe('The customer reads this.'),
})
export const balanceAdjustmentInput = creditAdjustmentInput.extend({ currency: currencyField })

export const sumView = z.object({ currency: z.string(), amount: z.string().describe('The sum after the change.') })
type SumView = z.output<typeof sumView>

export const entryView = z
  .object({
    id: z.string(),
    currency: z.string(),
    amount: z.string(),
    description: z.string(),
    invoice_id: z.string().nullable(),
    created_at: timeView,
  })
  .meta({ id: 'Entry' })
export type EntryView = z.output<typeof entryView>

/** For goodwill, or to record that a balance was paid out by other means. */
export async function adjustBalance(context: Context, customerId: string, input: unknown): Promise<SumView> {
  requireStaff(context.caller, 'admin')
  const id = await requireCustomerId(context, customerId, 'admin')
  const { amount, currency, description } = parseInput(balanceAdjustmentInput, input)
  const amountMicros = readPayable('amount', amount, currency)

  return changeGate(context, async (step) => {
    const account = { customerId: id, currency }
    const sumMicros = refuseOverdraft(await loadBalance(step.tx, account), amountMicros, currency)
    await addToBalance(step, account, { amountMicros, description })
    const { name } = await step.tx.customer.findUniqueOrThrow({ where: { id } })
    const summary = describeChange(amountMicros, currency, `the balance of ${name}`, description)
    await step.audit({ action: 'balance.adjusted', subjectId: id, customerId: id, summary })
    await notifyCustomer(step, id, {
      subject: 'Your balance has changed',
      paragraphs: [summary, `${step.config.portalUrl}/dashboard/billing`],
    })
    return { currency, amount: toDecimal(sumMicros, currency) }
  })
}

/** Prepaid credit that is given, not sold: it has no invoice. */
export async function adjustCredit(context: Context, licenseId: string, input: unknown): Promise<SumView> {
  requireStaff(context.caller, 'admin')
  const { id, customerId } = await requireLicenseAccess(context, licenseId, 'admin')
  const { amount, description } = parseInput(creditAdjustmentInput, input)

  return changeGate(context, async (step) => {
    const license = await loadLicense(step.tx, id)
    const { currency, prepaid } = priceOfLicense(license)
    if (!prepaid || !license.startedAt || license.status === 'ended')
      throw new WayleaveError('conflict', 'Only a running prepaid license has credit.')
    const amountMicros = readPayable('amount', amount, currency)
    const nowMs = step.at.getTime()
    const sumMicros = refuseOverdraft(creditLeftAt(await loadBooks(step.tx, id, nowMs), nowMs), amountMicros, currency)
    await addToCredit(step, id, { amountMicros, description })
    const summary = describeChange(
      amountMicros,
      currency,
      `the prepaid credit of ${license.customer.name}`,
      description,
    )
    await step.audit({ action: 'credit.adjusted', subjectId: id, customerId, summary })
    await notifyCustomer(step, customerId, {
      subject: 'Your prepaid credit has changed',
      paragraphs: [summary, licenseLink(step.config.portalUrl, id)],
    })
    return { currency, amount: toDecimal(sumMicros, currency) }
  })
}

/** A debt needs an invoice. */
function refuseOverdraft(sumMicros: bigint, amountMicros: bigint, currency: string): bigint {
  if (amountMicros > 0n || sumMicros + amountMicros >= 0n) return sumMicros + amountMicros
  throw fieldError('amount', `There is only ${formatMicros(sumMicros, currency)} to take away.`, 'conflict')
}

function describeChange(micros: bigint, currency: string, target: string, description: string): string {
  const change =
    micros > 0n ? `Added ${formatMicros(micros, currency)} to` : `Took ${formatMicros(-micros, currency)} from`
  return `${change} ${target}: ${description}`
}

/** Newest first. */
export async function listBalanceEntries(
  context: Context,
  customerId: string,
  input?: unknown,
): Promise<List<EntryView>> {
  const { db } = context
  const id = await requireCustomerId(context, customerId, 'viewer')
  const query = parseQuery(listQuery, input)
  const where = { customerId: id, description: query.search ? containing(query.search) : undefined }
  const list = await readList(query, { table: db.balanceEntry, where, find: (page) => db.balanceEntry.findMany(page) })
  return mapList(list, (entry) => toEntryView(entry, entry.currency))
}

/** Newest first. Usage comes off when it is invoiced. */
export async function listCreditEntries(
  context: Context,
  licenseId: string,
  input?: unknown,
): Promise<List<EntryView>> {
  const { db, now } = context
  const { id } = await requireLicenseAccess(context, licenseId, 'viewer')
  const query = parseQuery(listQuery, input)
  const where = { licenseId: id, description: query.search ? containing(query.search) : undefined }
  const list = await readList(query, { table: db.creditEntry, where, find: (page) => db.creditEntry.findMany(page) })
  const { currency } = await loadTimeline(db, id, now())
  return mapList(list, (entry) => toEntryView(entry, currency))
}

function toEntryView(
  { id, amountMicros, description, invoiceId, createdAt }: Omit<CreditEntry, 'licenseId'>,
  currency: string,
): EntryView {
  return {
    id,
    currency,
    amount: toDecimal(amountMicros, currency),
    description,
    invoice_id: invoiceId,
    created_at: createdAt.toISOString(),
  }
}
