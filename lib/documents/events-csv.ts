import { requireInvoiceAccess } from '@/lib/billing/invoices/invoices'
import { pathOfUrl } from '@/lib/evidence/receipts/format'
import { requireSeal } from '@/lib/evidence/seals'
import { readSealedEvents } from '@/lib/evidence/statement/chunks'
import { csvDownload } from '@/lib/ledger/csv-download'
import type { Context } from '@/lib/platform/context'
import type { Invoice } from '@/lib/platform/generated/client'

const COLUMNS = [
  'id',
  'at',
  'period_start',
  'site',
  'method',
  'path',
  'status',
  'bytes',
  'price',
  'currency',
  'priced_path',
  'key_id',
  'address',
  'user_agent',
] as const
type Row = Record<(typeof COLUMNS)[number], string | number | null>

/** The requests behind an invoice's usage lines, as a CSV download. */
export async function exportInvoiceEvents(context: Context, invoiceId: string): Promise<Response> {
  const invoice = await requireInvoiceAccess(context, invoiceId, 'viewer')
  return csvDownload(`invoice-${invoice.number}-events.csv`, [...COLUMNS], rowsOf(context, invoice))
}

async function* rowsOf(context: Context, invoice: Invoice): AsyncGenerator<Row[], void> {
  for await (const events of readSealedEvents(context, await requireSeal(context, invoice))) {
    // A statement never says who asked. The ledger does, for as long as it keeps that.
    const { rows } = await context.pool.query<{ id: string; address: string; user_agent: string }>(
      'SELECT id, address, user_agent FROM events WHERE id = ANY($1) AND at BETWEEN $2 AND $3 AND license_id = $4',
      // A chunk is in the order of time.
      [events.map(({ id }) => id), events[0]?.at, events.at(-1)?.at, invoice.licenseId],
    )
    const askers = new Map(rows.map((row) => [row.id, row]))
    yield events.map((event) => ({
      ...event,
      period_start: event.period,
      path: pathOfUrl(event.url),
      currency: invoice.currency,
      address: askers.get(event.id)?.address ?? null,
      user_agent: askers.get(event.id)?.user_agent ?? null,
    }))
  }
}
