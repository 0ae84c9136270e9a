import { stringify } from 'csv-stringify/sync'
import type { Context } from '@/lib/platform/context'
import { parseQuery } from '@/lib/platform/paging'
import { type RequestView, readRequests, requestFilters, requestView, selectRequests } from './requests'

const BATCH_ROWS = 2000
const COLUMNS = Object.keys(requestView.shape)

function toCsv(rows: RequestView[], header: boolean): Uint8Array {
  return Buffer.from(
    stringify(rows, {
      columns: COLUMNS,
      header,
      record_delimiter: 'windows',
      quoted_match: /[\r\n;]/,
      escape_formulas: true,
      cast: { boolean: String },
    }),
  )
}

/**
 * Every request that `listRequests` would match, as a CSV download. Rows are read as the client takes them; a failure
 * midway breaks the connection, so that a short file cannot pass for a whole one.
 */
export async function exportRequests(context: Context, input?: unknown): Promise<Response> {
  const selection = await selectRequests(context, parseQuery(requestFilters, input))
  let batch = await readRequests(context, selection, BATCH_ROWS)
  const body = new ReadableStream<Uint8Array>({
    start: (stream) => stream.enqueue(toCsv(batch, true)),
    async pull(stream) {
      batch = batch.length < BATCH_ROWS ? [] : await readRequests(context, selection, BATCH_ROWS, batch.at(-1))
      if (batch.length === 0) stream.close()
      else stream.enqueue(toCsv(batch, false))
    },
  })
  return new Response(body, {
    headers: {
      'content-type': 'text/csv; charset=utf-8',
      'content-disposition': `attachment; filename="requests-${selection.from}-to-${selection.to}.csv"`,
      'cache-control': 'no-store',
    },
  })
}
