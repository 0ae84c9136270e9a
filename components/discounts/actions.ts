'use server'

import { readPercent, requireAmount } from '@/components/billing/read-money'
import { readAll, readChecked, readOptional, readText, readWholeNumber } from '@/components/forms/read'
import type { FormResult } from '@/components/forms/result'
import { runAction } from '@/components/forms/run-action'
import { requestContext } from '@/lib/identity/request-context'
import { createDiscountCode, disableDiscountCode } from '@/lib/licensing/discounts/codes'
import { applyDiscountCode, endDiscount, grantDiscount } from '@/lib/licensing/discounts/discounts'
import { DAY_MS } from '@/lib/platform/clock'
import { fieldError } from '@/lib/platform/errors'
import { dayField } from '@/lib/platform/fields'
import { isCurrency } from '@/lib/pricing/money'

function readReduction(data: FormData): Record<string, unknown> {
  const months = readWholeNumber(data, 'months')
  if (readText(data, 'kind') === 'percent') {
    const percent_off = readPercent(data, 'percent_off')
    if (percent_off === undefined) throw fieldError('percent_off', 'Enter a percentage, such as 20.')
    return { percent_off, months }
  }
  const currency = readText(data, 'currency').toUpperCase()
  if (!isCurrency(currency)) throw fieldError('currency', 'Use a currency code, such as USD or EUR.')
  return { amount_off: requireAmount(data, 'amount_off', currency), currency, months }
}

/** The form asks for a code's last day, so it expires when the next begins. */
function readExpiry(data: FormData): string | undefined {
  const day = readOptional(data, 'expires_at')
  if (day === undefined) return undefined
  if (!dayField.safeParse(day).success) throw fieldError('expires_at', 'Use a date, such as 2030-01-31.')
  return new Date(Date.parse(day) + DAY_MS).toISOString()
}

export async function grantDiscountAction(data: FormData): Promise<FormResult> {
  return runAction(async () => {
    const { name, summary } = await grantDiscount(await requestContext(), {
      customer_id: readOptional(data, 'customer_id'),
      license_id: readOptional(data, 'license_id'),
      name: readText(data, 'name'),
      ...readReduction(data),
      covers_running_month: readChecked(data, 'covers_running_month'),
    })
    return `Gave the discount ${name}: ${summary}.`
  })
}

export async function endDiscountAction(id: string): Promise<FormResult> {
  return runAction(async () => `Ended the discount ${(await endDiscount(await requestContext(), id)).name}.`)
}

export async function createCodeAction(data: FormData): Promise<FormResult> {
  return runAction(async () => {
    const { code, summary } = await createDiscountCode(await requestContext(), {
      code: readText(data, 'code'),
      ...readReduction(data),
      plans: readAll(data, 'plans'),
      max_uses: readWholeNumber(data, 'max_uses'),
      expires_at: readExpiry(data),
    })
    return `Made the code ${code}: ${summary}.`
  })
}

export async function disableCodeAction(id: string): Promise<FormResult> {
  return runAction(async () => `Disabled the code ${(await disableDiscountCode(await requestContext(), id)).code}.`)
}

export async function applyCodeAction(licenseId: string, data: FormData): Promise<FormResult> {
  return runAction(async () => {
    const { name, summary } = await applyDiscountCode(await requestContext(), licenseId, {
      code: readText(data, 'code'),
    })
    return `${name} gives you ${summary}.`
  })
}
