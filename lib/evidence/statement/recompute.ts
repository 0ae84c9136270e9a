import type { MonthWorkings } from '@/lib/billing/workings'
import { Arithmetic, counts, micros, sum } from './arithmetic'
import type { StatedInvoice, StatedLine } from './format'
import { type Rate, sumCounts } from './tally'

export interface Recomputed {
  /** From the events and the stated prices, not from the invoice's lines. */
  total: string
  /** Lines that no event or price bears on, and that go into the total as they stand. */
  attested: StatedLine[]
  /** Where the invoice says something else, each in a sentence. */
  problems: string[]
}

const ATTESTED_KINDS = ['prepaid', 'top_up']

export function recompute(invoice: StatedInvoice, rates: readonly Rate[]): Recomputed {
  const arithmetic = new Arithmetic(invoice.decimals)
  const attested = invoice.lines.filter(({ month, kind }) => month === null && ATTESTED_KINDS.includes(kind))
  const months = invoice.months.map((month) => checkMonth(arithmetic, month, invoice.lines, rates))
  const unexplained = invoice.lines.filter(
    (line) => !attested.includes(line) && !invoice.months.some(({ month }) => month === line.month),
  )

  const subtotal = sum([...months.map(({ amount }) => amount), ...attested.map(({ amount }) => micros(amount))])
  const tax = arithmetic.percentOf(subtotal, invoice.tax_rate)
  const sums = [
    ['subtotal', subtotal],
    ['tax', tax],
    ['total', subtotal + tax],
  ] as const
  const problems = [
    ...checkPeriods(invoice, rates),
    ...checkChargedOnce(invoice, rates),
    ...months.flatMap((month) => month.problems),
    ...unexplained.map(({ description }) => `The line "${description}" has no stated price behind it.`),
    ...sums
      .filter(([name, amount]) => micros(invoice[name]) !== amount)
      .map(([name, amount]) => `The ${name} is stated as ${invoice[name]}, but comes to ${arithmetic.print(amount)}.`),
  ]
  return { total: arithmetic.print(subtotal + tax), attested, problems }
}

function checkPeriods({ periods }: StatedInvoice, rates: readonly Rate[]): string[] {
  return [...new Set([...periods.map(({ start }) => start), ...rates.map(({ period }) => period)])].flatMap((start) => {
    const stated = sumCounts(periods.filter((period) => period.start === start))
    const found = sumCounts(rates.filter(({ period }) => period === start))
    if (stated.requests === found.requests && stated.bytes === found.bytes) return []
    const billed = `The period from ${start} is billed for ${stated.requests} requests of ${stated.bytes} bytes`
    return [`${billed}, but its events are ${found.requests} of ${found.bytes} bytes.`]
  })
}

function checkChargedOnce({ months }: StatedInvoice, rates: readonly Rate[]): string[] {
  const charges = months.flatMap((month) => month.charges)
  const problems = rates.flatMap((rate) => {
    const kinds = charges
      .filter((charge) => counts(charge, rate))
      .map(({ kind }) => (kind === 'summed' ? 'requests' : kind))
    const events = `The requests at ${rate.price} in the period from ${rate.period}`
    if (new Set(kinds).size < kinds.length) return [`${events} are charged for twice.`]
    return micros(rate.price) !== 0n && !kinds.includes('requests') ? [`${events} have no charge at that price.`] : []
  })
  return new Set(months.map(({ month }) => month)).size < months.length ? ['A month is priced twice.'] : problems
}

/** Each line must be what its charge comes to now, less what earlier invoices said of it. */
function checkMonth(
  arithmetic: Arithmetic,
  workings: MonthWorkings,
  allLines: readonly StatedLine[],
  rates: readonly Rate[],
): { amount: bigint; problems: string[] } {
  const dues = arithmetic.priceMonth(workings, rates)
  const lines = allLines.filter(({ month }) => month === workings.month)
  const keys = new Set([...dues, ...workings.invoiced_before, ...lines].map(({ key }) => key))
  const problems: string[] = []
  let total = 0n
  for (const key of keys) {
    const [due, ...repeats] = dues.filter((one) => one.key === key)
    const before = workings.invoiced_before.find((one) => one.key === key)
    const stated = lines.filter((line) => line.key === key)
    const name = stated[0] ? `The line "${stated[0].description}"` : `The charge "${key}", which has no line,`
    const differs = (what: string, said: string | number, found: string | number): number =>
      problems.push(`${name} is stated with ${what} of ${said}, but comes to ${found}.`)

    const amount = (due?.amount ?? 0n) - micros(before?.amount ?? '0')
    const statedAmount = sum(stated.map((line) => micros(line.amount)))
    total += amount
    if (repeats.length > 0) problems.push(`${name} is priced twice.`)
    if (amount !== statedAmount) differs('an amount', arithmetic.print(statedAmount), arithmetic.print(amount))
    if (!due) continue

    const statedQuantity = stated.reduce((all, line) => all + line.quantity, 0)
    const quantity = due.quantity === null ? statedQuantity : due.quantity - (before?.quantity ?? 0)
    if (quantity !== statedQuantity) differs('a quantity', statedQuantity, quantity)
    for (const { kind, unit_price } of stated) {
      if (kind !== due.kind) differs('a kind', kind, due.kind)
      if (due.unit !== null && micros(unit_price) !== due.unit)
        differs('a price', unit_price, arithmetic.print(due.unit))
    }
  }
  return { amount: total, problems }
}
