import { sumOf, toMicros } from '@/lib/pricing/money'
import { priceMonth } from '@/lib/pricing/month'
import { type Part, partAt, runningAtMs } from '@/lib/pricing/timeline'
import type { Books } from './draft'

/** What usage has cost in the months that are not yet invoiced, up to `month`: this is still to come off the credit. */
function uninvoicedUsageMicros({ timeline, usage, closedMonths }: Books, month: number): bigint {
  const months = Array.from({ length: Math.max(0, month + 1 - closedMonths) }, (_, place) => closedMonths + place)
  return sumOf(months.map((one) => priceMonth(timeline, one, usage).usageMicros))
}

export function creditLeftAt(books: Books, nowMs: number): bigint {
  const { timeline, creditMicros } = books
  return creditMicros - uninvoicedUsageMicros(books, partAt(timeline, runningAtMs(timeline, nowMs)).month)
}

/** How much of a spending limit is used. */
export interface Spending {
  limitMicros: bigint
  spentMicros: bigint
  /** A limit is seldom met to the cent. It is reached once the next request, at the dearest price used so far, would pass it. */
  isReached: boolean
}

export function spendingOfCap(books: Books, part: Part, capMicros: bigint): Spending {
  return spendingOf(
    books,
    part,
    capMicros,
    ({ timeline, usage }) => priceMonth(timeline, part.month, usage).usageMicros,
  )
}

export function spendingOfCredit(books: Books, part: Part): Spending {
  return spendingOf(books, part, books.creditMicros, (one) => uninvoicedUsageMicros(one, part.month))
}

function spendingOf(books: Books, part: Part, limitMicros: bigint, spentIn: (books: Books) => bigint): Spending {
  const { per_request, per_gb } = part.segment.price
  const prices = books.usage
    .filter(({ partStartMs }) => partStartMs === part.startMs)
    .map(({ priceMicros }) => priceMicros)
  const priceMicros = prices.reduce((dearest, price) => (price > dearest ? price : dearest), toMicros(per_request))
  const next = { partStartMs: part.startMs, pricePath: '', priceMicros, requests: 1, bytes: 0, round: 0 }
  const spentMicros = spentIn(books)
  const withNextMicros = spentIn({ ...books, usage: [...books.usage, next] })
  // The figures are rounded, so a price of less than a cent may not show in them.
  const isEveryRequestPriced = priceMicros > 0n || toMicros(per_gb) > 0n
  const isReached =
    withNextMicros > spentMicros ? withNextMicros > limitMicros : isEveryRequestPriced && spentMicros >= limitMicros
  return { limitMicros, spentMicros, isReached }
}
