import { readAll, readChecked, readOptional, readText } from '@/components/forms/read'
import { WayleaveError } from '@/lib/platform/errors'
import { patternField } from '@/lib/platform/fields'
import { isCurrency } from '@/lib/pricing/money'
import { PRICE_PARTS } from '@/lib/pricing/price'
import { type AmountKind, readTypedAmount } from '@/lib/pricing/typed-amount'

/** Reads `PriceFields`, in the API's spelling. Every amount at fault is named at once. */
export function readPrice(data: FormData): Record<string, unknown> {
  const currency = readText(data, 'price.currency').toUpperCase()
  const price = {
    currency,
    interval: readOptional(data, 'price.interval'),
    prepaid: readChecked(data, 'price.prepaid'),
  }
  // No amount can be read without it, and the domain says what is wrong with it.
  if (!isCurrency(currency)) return price

  const problems: Record<string, string> = {}
  function amountOf(name: string, kind: AmountKind): string | undefined {
    const typed = readTypedAmount(readText(data, name), currency, kind)
    if ('amount' in typed) return typed.amount
    problems[name] = typed.problem
    return undefined
  }
  const parts = PRICE_PARTS.map((part) => [part, amountOf(`price.${part}`, part === 'base' ? 'fee' : 'rate')])

  // Checked here, because the domain counts entries and would miss the rows that were removed or left blank.
  const paths = new Map<string, string | undefined>()
  for (const row of readAll(data, 'path_price_rows')) {
    const [pathName, amountName] = [`price.paths.${row}.path`, `price.paths.${row}.per_request`]
    const path = readText(data, pathName)
    const hasAmount = readText(data, amountName) !== ''
    if (!path && !hasAmount) continue
    const problem = paths.has(path)
      ? 'Give each path one price.'
      : patternField.safeParse(path).error?.issues[0]?.message
    if (problem) problems[pathName] = problem
    if (!hasAmount) problems[amountName] = 'Enter a price, or 0 to make these paths free.'
    paths.set(path, amountOf(amountName, 'rate'))
  }

  if (Object.keys(problems).length > 0)
    throw new WayleaveError('invalid_request', 'Check the price.', { fields: problems })
  return {
    ...price,
    ...Object.fromEntries(parts),
    paths: [...paths].map(([path, per_request]) => ({ path, per_request })),
  }
}
