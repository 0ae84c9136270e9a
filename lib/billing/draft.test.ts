import fc from 'fast-check'
import { expect, test } from 'vitest'
import type { RoundUsage } from '@/lib/ledger/billable-usage'
import { DAY_MS } from '@/lib/platform/clock'
import { sumOf, toMicros } from '@/lib/pricing/money'
import { priceMonth, totalOf } from '@/lib/pricing/month'
import { periodOfMonth } from '@/lib/pricing/periods'
import { partAt, type Segment } from '@/lib/pricing/timeline'
import { ANCHOR_MS, anyCurrency, anyDiscounts, anySegment, timelineOf } from '@/test/pricing'
import { type Books, type Cut, type Draft, draftInvoice } from './draft'

const anyStep = (currency: string) =>
  fc.record({
    afterMs: fc.integer({ min: 1, max: 40 * DAY_MS }),
    requests: fc.nat(3000),
    lateByMs: fc.oneof(fc.constant(0), fc.nat(90 * DAY_MS)),
    change: fc.option(anySegment(currency, 2000), { freq: 2 }),
  })

const anyLife = anyCurrency.chain((currency) =>
  fc.record({
    first: anySegment(currency, 2000),
    steps: fc.array(anyStep(currency), { maxLength: 25, size: 'max' }),
    discounts: anyDiscounts,
  }),
)

test("whatever changes or arrives late, a month's invoices add up to its price, and nothing is billed twice", () => {
  fc.assert(
    fc.property(anyLife, ({ first, steps, discounts }) => {
      const segments: Segment[] = [first]
      const usage: RoundUsage[] = []
      const issued: Draft[] = []
      let [nowMs, closedMonths] = [ANCHOR_MS, 0]
      const books = (): Books => ({
        timeline: timelineOf(segments, { discounts }),
        usage,
        invoicedLines: issued.flatMap(({ lines }) => lines.map((line) => ({ ...line, isForgiven: false }))),
        invoicedUsage: issued.flatMap((draft) => draft.usage),
        closedMonths,
        creditMicros: 0n,
        boughtCreditMicros: 0n,
      })
      const bill = (cut: Cut) => {
        const draft = draftInvoice(books(), cut)
        if (draft) issued.push(draft)
        expect(draftInvoice(books(), cut)).toBeNull()
      }
      const closeUpTo = (timeMs: number) => {
        for (; periodOfMonth(ANCHOR_MS, closedMonths).endMs <= timeMs; closedMonths += 1) {
          bill({
            asOfMs: periodOfMonth(ANCHOR_MS, closedMonths).endMs,
            usage: { months: closedMonths + 1, lastRound: closedMonths },
          })
        }
      }

      bill({ asOfMs: nowMs, usage: null })
      for (const { afterMs, requests, lateByMs, change } of steps) {
        nowMs += afterMs
        closeUpTo(nowMs)
        if (change) segments.push({ ...change, startMs: nowMs })
        bill({ asOfMs: nowMs, usage: null })
        const { startMs, segment } = partAt(books().timeline, Math.max(ANCHOR_MS, nowMs - lateByMs))
        const priceMicros = toMicros(segment.price.per_request)
        usage.push({
          partStartMs: startMs,
          pricePath: '',
          priceMicros,
          requests,
          bytes: requests * 1_000_003,
          round: closedMonths,
        })
      }
      closeUpTo(nowMs + 32 * DAY_MS)

      const { timeline, invoicedLines } = books()
      for (let month = 0; month < closedMonths; month++) {
        expect(totalOf(invoicedLines.filter((line) => line.month === month)), `month ${month}`).toBe(
          priceMonth(timeline, month, usage).totalMicros,
        )
      }
      const requestsOf = (rows: { requests: number }[]) => sumOf(rows.map(({ requests }) => BigInt(requests)))
      for (const billed of issued.flatMap((draft) => draft.usage)) {
        const named = usage.filter(
          ({ partStartMs, round }) =>
            partStartMs === billed.partStartMs && round >= billed.firstRound && round <= billed.lastRound,
        )
        expect(requestsOf(named)).toBe(BigInt(billed.requests))
      }
      expect(requestsOf(issued.flatMap((draft) => draft.usage))).toBeLessThanOrEqual(requestsOf(usage))
    }),
    { seed: 3, numRuns: 60 },
  )
})
