import { requireInvoiceAccess } from '@/lib/billing/invoices/invoices'
import { csvDownload } from '@/lib/ledger/csv-download'
import { loadSiteDirectory } from '@/lib/licensing/site-directory'
import type { Context } from '@/lib/platform/context'
import type { Invoice } from '@/lib/platform/generated/client'
import { toDecimal } from '@/lib/pricing/money'
import { readBilledEvents } from './billed-events'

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
  const { currency } = invoice
  const sites = await loadSiteDirectory(context.db)
  for await (const events of readBilledEvents(context, invoice)) {
    // A batch has thousands of rows and few prices.
    const micros = [...new Set(events.map(({ price_micros }) => price_micros))]
    const prices = new Map(micros.map((digits) => [digits, toDecimal(BigInt(digits), currency)]))
    yield events.map(({ at, part_start, site_id, price_micros, price_path, ...event }) => ({
      ...event,
      at: at.toISOString(),
      period_start: part_start.toISOString(),
      site: sites.slugOf(site_id),
      price: prices.get(price_micros) ?? null,
      currency,
      priced_path: price_path,
    }))
  }
}
