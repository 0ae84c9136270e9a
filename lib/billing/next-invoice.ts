import { monthAt } from '@/lib/pricing/periods'
import { runningAtMs } from '@/lib/pricing/timeline'
import { endOfMonth } from './closing'
import { type Books, type Draft, draftInvoice } from './draft'

/** The first invoice that the worker would issue by the running month's end, if there were no more requests. */
export function foreseeInvoice(stored: Books, nowMs: number): { draft: Draft; closesMs: number } | null {
  const { timeline, closedMonths } = stored
  const runningMonth = monthAt(timeline.anchorMs, runningAtMs(timeline, nowMs))
  const books = nowMs < endOfMonth(timeline, closedMonths) ? withFeesDueBy(stored, nowMs) : stored

  for (let month = Math.min(closedMonths, runningMonth); month <= runningMonth; month += 1) {
    const endMs = endOfMonth(timeline, month)
    const feeTimes = [nowMs, ...timeline.segments.map(({ startMs }) => startMs).filter((atMs) => atMs > nowMs)]
    for (const cut of [
      ...feeTimes.filter((atMs) => atMs < endMs).map((asOfMs) => ({ asOfMs, usage: null })),
      { asOfMs: endMs, usage: { months: month + 1, lastRound: Number.POSITIVE_INFINITY } },
    ]) {
      const draft = draftInvoice({ ...books, closedMonths: Math.max(closedMonths, month) }, cut)
      if (draft) return { draft, closesMs: cut.asOfMs }
    }
  }
  return null
}

/** A start or an upgrade gets an invoice of its own within seconds. Until then, its fee must not show on the next. */
function withFeesDueBy(books: Books, asOfMs: number): Books {
  const lines = draftInvoice(books, { asOfMs, usage: null })?.lines ?? []
  return { ...books, invoicedLines: [...books.invoicedLines, ...lines.map((line) => ({ ...line, isForgiven: false }))] }
}
