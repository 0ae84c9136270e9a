import { readChecked, readLines, readText, readWholeNumber } from '@/components/forms/read'
import { STARTER_PLANS } from '@/lib/licensing/starter-plans'
import { fieldError } from '@/lib/platform/errors'
import { isCurrency } from '@/lib/pricing/money'
import { readTypedAmount } from '@/lib/pricing/typed-amount'

/** The ticked plans by slug, in the API's spelling. Each plan's fields are named under its slug. */
export function readStarterPlans(data: FormData): Record<string, unknown> {
  const chosen = STARTER_PLANS.filter(({ slug }) => readChecked(data, `include-${slug}`))
  const currency = readText(data, 'currency').toUpperCase()
  if (chosen.length > 0 && !isCurrency(currency))
    throw fieldError('currency', 'Use a currency code, such as USD or EUR.')

  return Object.fromEntries(
    chosen.map(({ slug, plan }) => {
      const base = readTypedAmount(readText(data, `${slug}.price.base`), currency, 'fee')
      if ('problem' in base) throw fieldError(`${slug}.price.base`, base.problem)
      const edits = {
        name: readText(data, `${slug}.name`),
        allowed_paths: readLines(data, `${slug}.allowed_paths`),
        rate_limit: { ...plan.rate_limit, requests: readWholeNumber(data, `${slug}.rate_limit.requests`) },
        price: { currency, base: base.amount },
        terms: readText(data, 'terms'),
      }
      return [slug, { ...plan, ...edits }]
    }),
  )
}
