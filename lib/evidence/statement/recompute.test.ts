import fc from 'fast-check'
import { expect, test } from 'vitest'
import { type Books, type Draft, draftInvoice, type InvoicedLine } from '@/lib/billing/draft'
import { totalsOf } from '@/lib/billing/line-view'
import type { RoundUsage } from '@/lib/ledger/billable-usage'
import { DAY_MS } from '@/lib/platform/clock'
import { currencyDecimals, minorUnitMicros, toDecimal } from '@/lib/pricing/money'
import { monthAt } from '@/lib/pricing/periods'
import { partAt } from '@/lib/pricing/timeline'
import { ANCHOR_MS, anyCurrency, anyDiscounts, anySegment, timelineOf } from '@/test/pricing'
import type { StatedInvoice } from './format'
import { recompute } from './recompute'

const RUNS = Number(process.env.SIMULATED_LIVES ?? 25)

const anyUse = fc.record({
  lateByMs: fc.nat(45 * DAY_MS),
  /** A gate whose clock is ahead names a part that never came to be. */
  strayMs: fc.constantFrom(0, 0, 0, 1),
  pricePath: fc.constantFrom('', '/a b/', '/dear/*', 'origin'),
  priceMicros: fc.constantFrom(0n, 1n, 4999n, 1_250_000n),
  requests: fc.integer({ min: 1, max: 2500 }),
  bytes: fc.nat(),
})

const anyHistory = anyCurrency.chain((currency) =>
  fc.record({
    discounts: anyDiscounts,
    first: anySegment(currency, 2000),
    turns: fc.array(
      fc.record({
        days: fc.integer({ min: 1, max: 30 }),
        uses: fc.array(anyUse, { maxLength: 3 }),
        terms: fc.option(anySegment(currency, 2000), { freq: 2 }),
        isForgiven: fc.boolean(),
      }),
      { minLength: 4, maxLength: 8 },
    ),
  }),
)

function stated({ currency, lines, usage, workings }: Draft): StatedInvoice {
  const money = (micros: bigint) => toDecimal(micros, currency)
  const sums = totalsOf(lines, currency, { taxName: 'Tax', taxRatePpm: 88_750 })
  return {
    decimals: currencyDecimals(currency),
    lines: lines.map((line) => ({ ...line, unit_price: money(line.unitMicros), amount: money(line.amountMicros) })),
    subtotal: money(sums.subtotalMicros),
    tax_rate: '8.875',
    tax: money(sums.taxMicros),
    total: money(sums.totalMicros),
    periods: usage.map((part) => ({ ...part, start: new Date(part.partStartMs).toISOString() })),
    months: workings,
  } as unknown as StatedInvoice
}

function expectAgreement(draft: Draft, usage: RoundUsage[]) {
  const rates = draft.usage.flatMap(({ partStartMs, firstRound, lastRound }) =>
    usage
      .filter((row) => row.partStartMs === partStartMs && firstRound <= row.round && row.round <= lastRound)
      .map((row) => ({
        ...row,
        period: new Date(partStartMs).toISOString(),
        price: toDecimal(row.priceMicros, draft.currency),
        priced_path: row.pricePath,
      })),
  )
  expect(recompute(stated(draft), rates).problems).toEqual([])
  for (const [place, line] of draft.lines.entries()) {
    if (line.kind === 'prepaid') continue
    const dearer = { ...line, amountMicros: line.amountMicros + minorUnitMicros(draft.currency) }
    expect(recompute(stated({ ...draft, lines: draft.lines.with(place, dearer) }), rates).problems).not.toEqual([])
  }
}

test("the verifier's own arithmetic agrees with billing's, and notices one minor unit more on any priced line", () => {
  fc.assert(
    fc.property(anyHistory, ({ discounts, first, turns }) => {
      const [segments, usage, invoicedLines] = [[first], [] as RoundUsage[], [] as InvoicedLine[]]
      const invoicedUsage: Draft['usage'] = []
      let [nowMs, closedMonths] = [ANCHOR_MS, 0]
      for (const [round, { days, uses, terms, isForgiven }] of turns.entries()) {
        nowMs += days * DAY_MS + 7
        if (terms) segments.push({ ...terms, startMs: nowMs })
        const timeline = timelineOf(segments, { discounts })
        for (const { lateByMs, strayMs, ...use } of uses)
          usage.push({
            ...use,
            round,
            partStartMs: partAt(timeline, Math.max(ANCHOR_MS, nowMs - lateByMs)).startMs + strayMs,
          })
        const credit = { creditMicros: 5_000_000n, boughtCreditMicros: 0n }
        const books: Books = { timeline, usage, invoicedLines, invoicedUsage, closedMonths, ...credit }
        const months = monthAt(ANCHOR_MS, nowMs)
        const draft = draftInvoice(books, {
          asOfMs: nowMs,
          usage: months > closedMonths ? { months, lastRound: round } : null,
        })
        closedMonths = months
        if (!draft) continue
        expectAgreement(draft, usage)
        invoicedLines.push(...draft.lines.map((line) => ({ ...line, isForgiven })))
        invoicedUsage.push(...draft.usage)
      }
    }),
    { seed: 5, numRuns: RUNS },
  )
})
