import { MINUTE_MS } from '@/lib/platform/clock'
import { waitFor } from '@/test/wait'
import type { Install } from './install'
import { type Labs, PAYING, PRICE_MICROS } from './market'

/** A billable event. */
export interface Billed {
  path: string
  license_id: string
  bytes: number
}

export async function readLedger({ pool }: Install, sinceMs: number): Promise<Billed[]> {
  const billable = 'SELECT path, license_id, bytes::int FROM events WHERE billable AND at >= $1'
  return (await pool.query<Billed>(billable, [new Date(sinceMs)])).rows
}

const UNFINISHED = `
SELECT (SELECT count(*)::int FROM licenses WHERE closed_months < $1) + (SELECT count(*)::int FROM pending_seals WHERE $2) AS count,
  EXISTS (SELECT FROM licenses WHERE closed_months < $1 AND billing_error IS NOT NULL AND bill_at > $3)
    OR EXISTS (SELECT FROM pending_seals WHERE $2 AND attempt_at > $3) AS is_put_off`

/** A closing or a seal that failed is tried again some minutes later. The clock is moved through those. */
export async function waitForClosing({ pool, clock }: Install, months: number, andSeals = false): Promise<void> {
  await waitFor(`the workers to close month ${months}`, async () => {
    const asked = [months, andSeals, new Date(clock.now())]
    const [left] = (await pool.query<{ count: number; is_put_off: boolean }>(UNFINISHED, asked)).rows
    if (left?.is_put_off) clock.moveTo(clock.now() + MINUTE_MS)
    return left?.count === 0
  })
}

// An event's path names its round, and a round is a month. So nothing here rests on the product's roll-ups or periods.
const MISMATCHES = `
WITH ledger AS (
  SELECT license_id, substring(path FROM '^/round-(\\d+)/')::int AS month, count(*) AS requests
  FROM events WHERE billable AND at >= $4 GROUP BY 1, 2
), invoiced AS (
  SELECT license_id, month, sum(quantity) AS requests, sum(amount_micros) AS micros
  FROM invoice_lines line JOIN invoices ON id = invoice_id WHERE line.kind = 'requests' GROUP BY 1, 2
)
SELECT format('in month %s of %s the ledger has %s requests, and the invoices %s for %s millionths',
  month, license_id, coalesce(ledger.requests, 0), coalesce(invoiced.requests, 0), coalesce(micros, 0)) AS problem
FROM ledger FULL JOIN invoiced USING (license_id, month)
WHERE license_id = ANY($1) AND month >= $5 AND month < $2
  AND (ledger.requests, ledger.requests * $3) IS DISTINCT FROM (invoiced.requests, micros)
UNION ALL SELECT format('the lines of %s do not add up to its subtotal', number) FROM invoices
WHERE subtotal_micros <> (SELECT coalesce(sum(amount_micros), 0) FROM invoice_lines WHERE invoice_id = id)
UNION ALL SELECT 'the invoice numbers have a gap' FROM invoices HAVING count(*) <> max(sequence)`

export interface Months {
  first: number
  /** When the first began. */
  sinceMs: number
  /** The first that has not been closed. */
  end: number
}

export async function checkInvoices({ pool }: Install, labs: Labs, months: Months): Promise<string[]> {
  const asked = [PAYING.map((name) => labs[name].id), months.end, PRICE_MICROS, new Date(months.sinceMs), months.first]
  const { rows } = await pool.query<{ problem: string }>(MISMATCHES, asked)
  return rows.map(({ problem }) => `Invoices differ from the ledger: ${problem}.`)
}
