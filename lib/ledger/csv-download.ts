import { stringify } from 'csv-stringify/sync'

/**
 * A CSV download in which no cell can become a spreadsheet formula. Batches are read as the client takes them; a
 * failure midway breaks the connection, so that a short file cannot pass for a whole one.
 */
export async function csvDownload<Row extends object>(
  fileName: string,
  columns: string[],
  batches: AsyncGenerator<Row[], void>,
): Promise<Response> {
  const toCsv = (rows: Row[], header: boolean): Uint8Array =>
    Buffer.from(
      stringify(rows, {
        columns,
        header,
        record_delimiter: 'windows',
        quoted_match: /[\r\n;]/,
        escape_formulas: true,
        cast: { boolean: String },
      }),
    )
  // Before the answer begins, so that an early failure still gets an error of its own.
  const first = await batches.next()
  const body = new ReadableStream<Uint8Array>({
    start: (stream) => stream.enqueue(toCsv(first.done ? [] : first.value, true)),
    async pull(stream) {
      const next = await batches.next()
      if (next.done) stream.close()
      else stream.enqueue(toCsv(next.value, false))
    },
  })
  return new Response(body, {
    headers: {
      'content-type': 'text/csv; charset=utf-8',
      'content-disposition': `attachment; filename="${fileName}"`,
      'cache-control': 'no-store',
    },
  })
}
