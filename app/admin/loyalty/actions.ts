'use server'

import { readPercent, requireAmount } from '@/components/billing/read-money'
import { readAll, readText, readWholeNumber, readWords } from '@/components/forms/read'
import type { FormResult } from '@/components/forms/result'
import { runAction } from '@/components/forms/run-action'
import { updateProgramme } from '@/lib/billing/loyalty/editing'
import { MAX_CURRENCIES, type Tier } from '@/lib/billing/loyalty/schemas'
import { requestContext } from '@/lib/identity/request-context'
import { fieldError, isWayleaveError, WayleaveError } from '@/lib/platform/errors'
import { isCurrency } from '@/lib/pricing/money'

function requireNumber(data: FormData, name: string): number {
  const number = readWholeNumber(data, name)
  if (number === undefined) throw fieldError(name, 'Enter a whole number.')
  return number
}

function readCurrencies(data: FormData): string[] {
  const currencies = [...new Set(readWords(data, 'currencies').map((word) => word.toUpperCase()))]
  if (currencies.length === 0 || !currencies.every(isCurrency))
    throw fieldError('currencies', 'Use ISO 4217 currency codes, such as USD or EUR.')
  if (currencies.length > MAX_CURRENCIES) throw fieldError('currencies', `Use at most ${MAX_CURRENCIES} currencies.`)
  return currencies
}

/** Lowest first, so that a tier can be added between two others. */
function readTierRows(data: FormData): { key: string; tier: Omit<Tier, 'level'> }[] {
  const currencies = readCurrencies(data)
  const rows = readAll(data, 'tier_rows').map((key) => ({
    key,
    tier: {
      name: readText(data, `tiers.${key}.name`),
      minimum_paid: Object.fromEntries(
        currencies.map((currency) => [
          currency,
          requireAmount(data, `tiers.${key}.minimum_paid.${currency}`, currency),
        ]),
      ),
      discount_percent: readPercent(data, `tiers.${key}.discount_percent`) ?? '0',
      reward_percent: readPercent(data, `tiers.${key}.reward_percent`) ?? '0',
    },
  }))
  const minimumOf = ({ tier }: (typeof rows)[number]): number => Number(Object.values(tier.minimum_paid)[0])
  return rows.toSorted((one, other) => minimumOf(one) - minimumOf(other))
}

/** The domain names a tier by its place, and the form by its row's key. */
function withRowKeys(error: unknown, keys: string[]): unknown {
  if (!isWayleaveError(error) || !error.fields) return error
  const fields = Object.entries(error.fields).map(([path, problem]): [string, string] => [
    path.replace(/^tiers\.(\d+)/, (_, place: string) => `tiers.${keys[Number(place)]}`),
    problem,
  ])
  return new WayleaveError(error.code, error.message, { fields: Object.fromEntries(fields) })
}

export async function saveProgrammeAction(data: FormData): Promise<FormResult> {
  return runAction(async () => {
    const rows = readTierRows(data)
    const { enabled } = await updateProgramme(await requestContext(), {
      name: readText(data, 'name'),
      pending_days: requireNumber(data, 'pending_days'),
      expiry_months: requireNumber(data, 'expiry_months'),
      tiers: rows.map(({ tier }) => tier),
    }).catch((error: unknown) => {
      throw withRowKeys(
        error,
        rows.map(({ key }) => key),
      )
    })
    const message = enabled
      ? 'Saved. Months that have begun keep their discounts.'
      : 'Saved. It is not switched on yet.'
    return { message, goTo: '/admin/loyalty' }
  })
}

export async function switchProgrammeAction(enabled: boolean): Promise<FormResult> {
  return runAction(async () => {
    await updateProgramme(await requestContext(), { enabled })
    return `The programme is ${enabled ? 'on' : 'off'}.`
  })
}
