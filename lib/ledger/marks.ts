import type { Session } from './session'

/** Lines of one journal, by their places: from the first up to, and without, the second. */
export type Span = [from: number, to: number]

export interface Mark {
  journalId: string
  span: Span
}

// The update changes nothing. It takes the row's lock, so a second shipper waits and then sees what the first did.
const LOCK = `INSERT INTO shipped_journals AS old (id, spans) VALUES ($1, '[]')
  ON CONFLICT (id) DO UPDATE SET spans = old.spans RETURNING spans`

/**
 * Notes that the span is in the ledger, and gives those that were before. One high-water mark would not do: the journal
 * of a process that is wrongly taken for dead is shipped by two, in any order.
 */
export async function markShipped(session: Session, { journalId, span }: Mark): Promise<Span[]> {
  const [row] = await session.read<{ spans: Span[] }>(LOCK, [journalId])
  const shipped = row?.spans ?? []
  const spans = JSON.stringify(joinSpans([...shipped, span]))
  await session.write('UPDATE shipped_journals SET spans = $2 WHERE id = $1', [journalId, spans])
  return shipped
}

function joinSpans(spans: Span[]): Span[] {
  const joined: Span[] = []
  for (const [from, to] of spans.toSorted((one, other) => one[0] - other[0])) {
    const last = joined.at(-1)
    if (last && from <= last[1]) last[1] = Math.max(last[1], to)
    else joined.push([from, to])
  }
  return joined
}
