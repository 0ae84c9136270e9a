import { isDeepStrictEqual } from 'node:util'
import { z } from 'zod'
import { changeGate } from '@/lib/licensing/gate-change'
import { requireStaff } from '@/lib/platform/caller'
import type { Context } from '@/lib/platform/context'
import { fieldError } from '@/lib/platform/errors'
import { line, wholeNumber } from '@/lib/platform/fields'
import { parseInput } from '@/lib/platform/input'
import { amountField, currencyField, readPayable, toDecimal, toMicros } from '@/lib/pricing/money'
import { percentField, toPercent } from '@/lib/pricing/percent'
import { markAllForReview } from './due'
import { loadProgrammeSettings } from './programme'
import { reviewDueAccounts } from './review'
import { type Amounts, MAX_CURRENCIES, MAX_TIERS, type Programme, type Tier } from './schemas'

const tierInput = z.strictObject({
  level: z.int().optional().describe('Ignored, so that what was read can be sent back. The order counts.'),
  name: line(30),
  minimum_paid: z
    .record(z.string(), amountField)
    .describe('By currency, such as {"USD": "10000"}. With "0", any payment reaches it.'),
  discount_percent: percentField.prefault('0'),
  reward_percent: percentField.prefault('0').describe('Of the money paid on an invoice, before tax.'),
})
type TierInput = z.output<typeof tierInput>

export const programmeInput = z
  .strictObject({
    enabled: z.boolean(),
    name: line(40).describe('Printed on invoices, with the name of the tier.'),
    pending_days: wholeNumber(0, 365).describe('From payment until a reward can be spent.'),
    expiry_months: wholeNumber(1, 120).describe('From then until it expires.'),
    tiers: z.array(tierInput).max(MAX_TIERS, `Use at most ${MAX_TIERS} tiers.`).describe('All of them, lowest first.'),
  })
  .partial()

export async function getProgramme({ db, caller }: Context): Promise<Programme> {
  requireStaff(caller, 'viewer')
  return loadProgrammeSettings(db)
}

/** Changes the fields that are given. Months that have begun, and rewards that were earned, stay as they are. */
export async function updateProgramme(context: Context, input: unknown): Promise<Programme> {
  requireStaff(context.caller, 'admin')
  const fields = parseInput(programmeInput, input)
  const tiers = fields.tiers && readTiers(fields.tiers)

  const programme = await changeGate(context, async (step) => {
    const from = await loadProgrammeSettings(step.tx)
    const to: Programme = {
      enabled: fields.enabled ?? from.enabled,
      name: fields.name ?? from.name,
      pending_days: fields.pending_days ?? from.pending_days,
      expiry_months: fields.expiry_months ?? from.expiry_months,
      tiers: tiers ?? from.tiers,
    }
    if (to.enabled && to.tiers.length === 0) throw fieldError('tiers', 'Add a tier before you switch the programme on.')
    if (isDeepStrictEqual(from, to)) return to

    const { enabled: isEnabled, name, pending_days: pendingDays, expiry_months: expiryMonths } = to
    const row = { isEnabled, name, pendingDays, expiryMonths, tiers: to.tiers }
    await step.tx.loyaltyProgramme.upsert({ where: { id: 1 }, create: row, update: row })
    const movesMembers = from.name !== to.name || !isDeepStrictEqual(from.tiers, to.tiers)
    if (from.enabled !== to.enabled || (to.enabled && movesMembers)) await markAllForReview(step)
    const verb = from.enabled === to.enabled ? 'Saved' : `Switched ${to.enabled ? 'on' : 'off'}`
    const summary = `${verb} the loyalty programme.`
    await step.audit({ action: 'loyalty.updated', subjectId: 'publisher', summary, details: { from, to } })
    return to
  })
  // The first few now, so that a small install is up to date when this returns. The worker does the rest.
  await reviewDueAccounts(context)
  return programme
}

function readTiers(inputs: readonly TierInput[]): Tier[] {
  const tiers: Tier[] = []
  for (const [place, { name, minimum_paid, discount_percent, reward_percent }] of inputs.entries()) {
    const field = `tiers.${place}`
    if (tiers.some((tier) => tier.name.toLowerCase() === name.toLowerCase()))
      throw fieldError(`${field}.name`, 'Another tier has this name.')
    if (discount_percent === 0 && reward_percent === 0)
      throw fieldError(`${field}.discount_percent`, 'Give the tier a discount, rewards, or both.')
    const minimums = readMinimums(`${field}.minimum_paid`, minimum_paid)
    const below = tiers.at(-1)
    if (below) requireHigher(`${field}.minimum_paid`, minimums, below)
    tiers.push({
      level: place + 1,
      name,
      minimum_paid: minimums,
      discount_percent: toPercent(discount_percent),
      reward_percent: toPercent(reward_percent),
    })
  }
  return tiers
}

function readMinimums(field: string, typed: Amounts): Amounts {
  const given = Object.entries(typed)
  if (given.length === 0 || given.length > MAX_CURRENCIES)
    throw fieldError(field, `Give a minimum in 1 to ${MAX_CURRENCIES} currencies.`)
  const minimums: Amounts = {}
  for (const [code, amount] of given) {
    const { data: currency } = currencyField.safeParse(code)
    if (!currency) throw fieldError(field, `${code.slice(0, 20)} is not an ISO 4217 currency code, such as USD or EUR.`)
    if (currency in minimums) throw fieldError(field, `${currency} is given twice.`)
    minimums[currency] = toDecimal(toMicros(amount) && readPayable(`${field}.${currency}`, amount, currency), currency)
  }
  return minimums
}

function requireHigher(field: string, minimums: Amounts, below: Tier): void {
  const currenciesOf = (amounts: Amounts): string => Object.keys(amounts).sort().join(', ')
  if (currenciesOf(minimums) !== currenciesOf(below.minimum_paid))
    throw fieldError(field, `Use the same currencies in every tier: ${currenciesOf(below.minimum_paid)}.`)
  for (const [currency, minimum] of Object.entries(minimums)) {
    if (toMicros(minimum) <= toMicros(below.minimum_paid[currency] ?? '0'))
      throw fieldError(`${field}.${currency}`, `Use more than for ${below.name}: tiers go from lowest to highest.`)
  }
}
